import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { IMPORT_MAP } from "./scripts/import-map.js";

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const addon = createRequire(import.meta.url)("./packages/native/build/lazarr.node");

// A request that is refused tries the environment's credentials, and no test may find this machine's.
for (const name of Object.keys(process.env)) {
  if (/^(AWS_|AZURE_STORAGE_|GOOGLE_|STORAGE_EMULATOR_|LAZARR_CREDENTIALS)/.test(name)) {
    delete process.env[name];
  }
}
Object.assign(process.env, {
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_CONFIG_FILE: path("tests/absent/config"),
  AWS_SHARED_CREDENTIALS_FILE: path("tests/absent/credentials"),
});

const project = (name, test) => ({ extends: true, test: { name, ...test } });

// Only the addons of scripts/sanitize.js can be made to fail, and they swell the resident size.
const unsuited = process.env.LAZARR_ADDON ? "**/soak.test.js" : "**/*.faults.test.js";
// The other files share processes, so as to load and compile the library once. These replace a
// module, measure the heap or need warnings that come once.
const isolated = [
  "tests/fuzz/netcdf.fuzz.test.js",
  "tests/graph/depth.test.js",
  "tests/kernels/aborts.test.js",
  "tests/labels/warnings.test.js",
];
const exclude = ["**/*.simd.test.js", unsuited, ...isolated];

const targets = addon.simdTargets().supported.slice(process.env.LAZARR_WIDEST_ONLY ? -1 : 0);

export default defineConfig({
  resolve: {
    alias: [...IMPORT_MAP].map(([name, source]) => ({
      find: new RegExp(`^${name}$`),
      replacement: path(source),
    })),
  },
  test: {
    pool: "forks",
    isolate: false,
    maxWorkers: "100%",
    testTimeout: process.env.LAZARR_FUZZ_RUNS ? 1_800_000 : 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000 } },
    // A file named *.simd.test.js runs once for each instruction set that this CPU has.
    projects: [
      project("main", { include: ["tests/**/*.test.js"], exclude }),
      project("main-isolated", { include: isolated, isolate: true }),
      ...targets.map((target) =>
        project(target, {
          include: ["tests/**/*.simd.test.js"],
          env: { LAZARR_SIMD: target },
          setupFiles: ["tests/support/check-target.js"],
        }),
      ),
    ],
  },
});
