// The names by which the packages import each other. They are written once, as the `paths` of
// tsconfig.base.json, and the bundler, the tests and the check of imports read them from here.
import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { root } from "./shell.js";

/** @type {{ compilerOptions: { paths: Record<string, [string]> } }} */
const { compilerOptions } = JSON.parse(readFileSync(join(root, "tsconfig.base.json"), "utf8"));

/** The source file, relative to the root, for each name such as `#kernels` or `lazarr`. */
export const IMPORT_MAP = new Map(
  Object.entries(compilerOptions.paths).map(([name, [source]]) => [name, posix.normalize(source)]),
);
