// What dist/ needs, beside the compilers' output, to be fit to publish.
import { cpSync, existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { THIRD_PARTY } from "./addon.js";
import { root } from "./shell.js";

/** Within the native package's node_modules. */
const BORROWED = [
  "zstd-napi/deps/zstd/LICENSE",
  "zstd-napi/deps/zstd/lib",
  ...["LICENSE", "lz4.c", "lz4.h", "lz4hc.c", "lz4hc.h"].map(
    (name) => `lmdb/dependencies/lz4/lib/${name}`,
  ),
  ...["LICENSE.md", "napi.h", "napi-inl.h", "napi-inl.deprecated.h"].map(
    (name) => `node-addon-api/${name}`,
  ),
  "node-api-headers/LICENSE",
  "node-api-headers/include",
];

export function copyThirdParty() {
  rmSync(THIRD_PARTY, { recursive: true, force: true });
  for (const path of BORROWED) {
    const from = join(root, "packages/native/node_modules", path);
    cpSync(from, join(THIRD_PARTY, path), { recursive: true, dereference: true });
  }
}

/**
 * Removes what earlier builds left: the declarations of deleted sources, and old parts of the bundle.
 * @param {string[]} bundled the files of the current bundle, relative to the root
 */
export function removeOrphans(bundled) {
  for (const path of readdirSync(join(root, "dist"), { recursive: true, encoding: "utf8" })) {
    if (!/\.(js|d\.ts)$/.test(path) || bundled.includes(`dist/${path}`)) continue;
    const hasSource =
      path.endsWith(".d.ts") && existsSync(join(root, path.replace(/d\.ts$/, "ts")));
    if (!hasSource) rmSync(join(root, "dist", path));
  }
}
