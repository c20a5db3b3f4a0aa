// Virtual environments under .cache/, for the formatter, the interop tests and the benchmark peers.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { root, run } from "./shell.js";

/**
 * Installs `scripts/requirements/<name>.txt`, unless that is done, and returns the `bin` folder.
 * @param {string} name
 */
export function pythonEnvironment(name) {
  const folder = join(root, ".cache", `python-${name}`);
  const requirements = join(root, "scripts/requirements", `${name}.txt`);
  const stamp = join(folder, "installed.txt");
  if (!existsSync(stamp) || !readFileSync(stamp).equals(readFileSync(requirements))) {
    run("python3", ["-m", "venv", folder]);
    const pip = ["-m", "pip", "install", "--quiet", "--upgrade", "--requirement", requirements];
    run(join(folder, "bin/python"), pip);
    writeFileSync(stamp, readFileSync(requirements));
  }
  return join(folder, "bin");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const name of process.argv.slice(2)) pythonEnvironment(name);
}
