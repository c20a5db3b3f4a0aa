// Packs a tarball with an addon for each platform, or for those that are named. Installing it runs no
// script and no compiler. Run `npm run pack:all`, which builds the rest of the package first.
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import { ADDON } from "./addon.js";
import { crossCompile, PLATFORMS, zigPath } from "./cross.js";
import { root } from "./shell.js";

/** Zig links these into each addon. Their licences are in its own folder. */
const LINKED = {
  "libc++": "lib/libcxx/LICENSE.TXT",
  "libc++abi": "lib/libcxxabi/LICENSE.TXT",
  libunwind: "lib/libunwind/LICENSE.TXT",
  zig: "LICENSE",
  "mingw-w64": "lib/libc/mingw/COPYING",
};

const { values, positionals: asked } = parseArgs({
  options: { destination: { type: "string", default: root } },
  allowPositionals: true,
});
const staging = fs.mkdtempSync(join(tmpdir(), "lazarr-pack-"));
process.on("exit", () => fs.rmSync(staging, { recursive: true, force: true }));

/**
 * @param {string} from
 * @param {string} path within the package
 */
function add(from, path) {
  fs.mkdirSync(dirname(join(staging, path)), { recursive: true });
  fs.copyFileSync(from, join(staging, path));
}

/** @param {string[]} args */
const pack = (...args) =>
  JSON.parse(
    String(
      execFileSync("npm", ["pack", "--json", "--ignore-scripts", ...args], {
        cwd: root,
        maxBuffer: 1e8,
      }),
    ),
  )[0];

// The addon that was built here is left out, since the package would prefer it to the others.
for (const { path } of pack("--dry-run").files) {
  if (path !== relative(root, ADDON)) add(join(root, path), path);
}

for (const platform of asked.length > 0 ? asked : Object.keys(PLATFORMS)) {
  add(await crossCompile(platform), `dist/addons/${platform}/lazarr.node`);
}
for (const [name, path] of Object.entries(LINKED)) {
  add(join(dirname(zigPath()), path), `dist/third-party/${name}/LICENSE`);
}
const { scripts, devDependencies, ...manifest } = JSON.parse(
  fs.readFileSync(join(root, "package.json"), "utf8"),
);
fs.writeFileSync(join(staging, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
const destination = resolve(values.destination);
console.log(join(destination, pack("--pack-destination", destination, staging).filename));
