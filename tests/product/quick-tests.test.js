import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { QUICK_TESTS, quickTestsFor } from "../../scripts/quick-tests.js";
import { root } from "../../scripts/shell.js";

const filesIn = (folder) =>
  readdirSync(join(root, folder), { recursive: true }).map((path) => `${folder}/${path}`);

const sources = [
  "src",
  "packages/native/cpp",
  ...readdirSync(join(root, "packages")).map((name) => `packages/${name}/src`),
]
  .flatMap(filesIn)
  .filter((path) => /\.(ts|[ch]pp)$/.test(path));

test("every source file has quick tests", () => {
  expect(sources.length).toBeGreaterThan(500);
  expect(quickTestsFor(sources).unknown).toEqual([]);
});

test("every quick test exists", () => {
  const files = filesIn("tests").filter((path) => path.endsWith(".test.js"));
  const starts = QUICK_TESTS.flatMap(([, tests]) => tests.split(" "));
  const isStale = (start) => !files.some((path) => path.startsWith(`tests/${start}`));
  expect(starts.filter(isStale)).toEqual([]);
});

test("a test file stands for itself, and its helpers are reported as not covered", () => {
  expect(quickTestsFor(["tests/zarr/s3.test.js", "tests/support/errors.js"])).toEqual({
    tests: ["tests/zarr/s3.test.js"],
    unknown: ["tests/support/errors.js"],
  });
});
