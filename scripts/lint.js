// Checks the format and style of all code, and the direction of imports. With --write, formats it.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { importFaults } from "./imports.js";
import { pythonEnvironment } from "./python.js";
import { fail, root, run } from "./shell.js";

/** @param {string[]} patterns */
function sourceFiles(...patterns) {
  const list = ["ls-files", "-z", "--cached", "--others", "--exclude-standard", ...patterns];
  const paths = execFileSync("git", list, { cwd: root, encoding: "utf8" }).split("\0");
  return paths.filter((path) => path !== "" && existsSync(join(root, path)));
}

const write = process.argv.includes("--write");
const tools = pythonEnvironment("lint");

const formatCpp = write ? ["-i"] : ["--dry-run", "--Werror"];
run(join(tools, "clang-format"), [...formatCpp, ...sourceFiles("*.cpp", "*.hpp")]);

const ruff = ["--quiet", "--no-cache", "--line-length=100"];
run(join(tools, "ruff"), ["format", ...ruff, ...(write ? [] : ["--diff"])]);
run(join(tools, "ruff"), ["check", ...ruff]);

const biome = join(root, "node_modules/.bin/biome");
run(biome, ["check", "--error-on-warnings", ...(write ? ["--write"] : [])]);

const code = sourceFiles("src", "packages").filter((path) => /\.(ts|cpp|hpp)$/.test(path));
const faults = importFaults(
  new Map(code.map((path) => [path, readFileSync(join(root, path), "utf8")])),
);
if (faults.length > 0) fail(`imports break the rules of scripts/imports.js:\n${faults.join("\n")}`);
