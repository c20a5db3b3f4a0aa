// node scripts/sanitize.js [--all] [--build-only] [address | thread] [test files...]
// Runs tests on builds of the addon with sanitizers. See docs/testing.md.
import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { buildForTests } from "./native-builds.js";
import { fail, root, run } from "./shell.js";

const BUILD = join(root, "packages/native/build");

/** The tests that spend their time in native code, and need no Python. */
const ADDRESS_TESTS = [
  ...["tests/kernels/", "tests/cases/cases", "tests/zarr/boxes", "tests/zarr/damage"],
  ...["tests/graph/elementwise", "tests/graph/beyond-memory", "tests/graph/sharing"],
  ...["tests/native/", "tests/fuzz/codecs", "tests/fuzz/shards", "tests/fuzz/programs"],
  "tests/zarr/uncached",
  "tests/graph/selections",
  "tests/graph/apply",
];
const MORE_ADDRESS_TESTS = [
  "tests/graph/",
  "tests/fuzz/",
  "tests/zarr/writing",
  "tests/zarr/codecs",
];
const THREAD_TESTS = [
  ...["tests/native/threads", "tests/native/buffers"],
  ...["tests/graph/sharing", "tests/graph/threads", "tests/zarr/uncached"],
];
const MORE_THREAD_TESTS = [
  "tests/graph/running",
  "tests/graph/modules",
  "tests/graph/expressions",
  "tests/zarr/writing",
];

/**
 * Node is not instrumented, so a sanitizer's library must be loaded before it starts.
 * @param {string} name
 */
function library(name) {
  const path = execFileSync(process.env.CXX ?? "c++", [`-print-file-name=lib${name}.so`]);
  return path.includes("/") ? String(path).trim() : fail(`GCC's lib${name}.so is missing.`);
}

/**
 * @param {string} addon
 * @param {string} simd
 * @param {string[]} tests
 * @param {Record<string, string>} variables
 */
function testWith(addon, simd, tests, variables) {
  buildForTests(BUILD, addon);
  if (values["build-only"]) return;
  const environment = Object.entries({
    ...variables,
    LAZARR_ADDON: join(BUILD, "tests", `${addon}.node`),
    LAZARR_SIMD: simd,
    NODE_OPTIONS: `--require ${JSON.stringify(join(root, "tests/native/preload.cjs"))}`,
  });
  // Not by its shell script, since a shell crashes under ThreadSanitizer.
  const vitest = ["node", "node_modules/vitest/vitest.mjs", "run"];
  const settings = environment.map(([name, value]) => `${name}=${value}`);
  run("env", [...settings, ...vitest, "--project=main*", `--project=${simd}`, ...tests]);
}

const { values, positionals } = parseArgs({
  options: { all: { type: "boolean" }, "build-only": { type: "boolean" } },
  allowPositionals: true,
});
const [kind, ...chosen] = positionals;
if (![undefined, "address", "thread"].includes(kind)) fail("name address or thread, or neither.");
/**
 * @param {string[]} usual
 * @param {string[]} more
 */
const testsOf = (usual, more) =>
  chosen.length > 0 ? chosen : values.all ? [...usual, ...more] : usual;

/** @type {{ active: string, supported: string[] }} */
const simd = createRequire(import.meta.url)(join(BUILD, "lazarr.node")).simdTargets();

for (const target of kind === "thread" ? [] : values.all ? simd.supported : [simd.active]) {
  testWith(`address-${target}`, target, testsOf(ADDRESS_TESTS, MORE_ADDRESS_TESTS), {
    LD_PRELOAD: `${library("asan")}:${library("ubsan")}`,
    // Node's own leaks would drown ours, which the tests of failed allocations count instead.
    ASAN_OPTIONS: "detect_leaks=0:allocator_may_return_null=1:malloc_context_size=8",
    UBSAN_OPTIONS: "print_stacktrace=1",
    LAZARR_FAULTS: join(BUILD, "tests/faults.node"),
  });
}
if (kind !== "address") {
  testWith("thread", simd.active, testsOf(THREAD_TESTS, MORE_THREAD_TESTS), {
    LD_PRELOAD: library("tsan"),
    // Only our own code's accesses count. Node orders its own by atomics that cannot be seen.
    TSAN_OPTIONS: "halt_on_error=1:ignore_interceptors_accesses=1:detect_deadlocks=0",
  });
}
