// Virtual environments under .cache/, for the formatter, the interop tests and the benchmark peers.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { fail, isInstalled, root, run } from "./shell.js";

/**
 * The places where a version of Python may be: on the PATH, or among pyenv's.
 * @param {string} version
 */
function candidatesFor(version) {
  const { status, stdout } = spawnSync("pyenv", ["prefix", version], { encoding: "utf8" });
  return [`python${version}`, ...(status === 0 ? [join(stdout.trim(), "bin/python")] : [])];
}

/**
 * Any Python 3, unless the requirements have a line such as `# python: 3.9 3.8`.
 * @param {string} requirements
 */
function interpreterFor(requirements) {
  const versions = /^# python: (.+)$/m.exec(readFileSync(requirements, "utf8"))?.[1].split(" ");
  if (versions === undefined) return "python3";
  return (
    versions.flatMap(candidatesFor).find(isInstalled) ??
    fail(`${requirements} needs Python ${versions.join(" or ")}, on the PATH or from pyenv.`)
  );
}

/**
 * Installs `scripts/requirements/<name>.txt`, unless that is done, and returns the `bin` folder.
 * @param {string} name
 */
export function pythonEnvironment(name) {
  const folder = join(root, ".cache", `python-${name}`);
  const requirements = join(root, "scripts/requirements", `${name}.txt`);
  const stamp = join(folder, "installed.txt");
  if (!existsSync(stamp) || !readFileSync(stamp).equals(readFileSync(requirements))) {
    run(interpreterFor(requirements), ["-m", "venv", folder]);
    const pip = ["-m", "pip", "install", "--quiet", "--upgrade", "--requirement", requirements];
    run(join(folder, "bin/python"), pip);
    writeFileSync(stamp, readFileSync(requirements));
  }
  return join(folder, "bin");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const name of process.argv.slice(2)) pythonEnvironment(name);
}
