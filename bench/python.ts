import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The repository's root. This file runs from build/bench/. */
export const root = fileURLToPath(new URL("../..", import.meta.url));

/** The interpreter of the environment that scripts/requirements/<name>.txt describes, installed. */
export function pythonOf(name = "peers"): string {
  execFileSync(process.execPath, [join(root, "scripts/python.js"), name], {
    stdio: ["ignore", 2, 2],
  });
  return join(root, ".cache", `python-${name}`, "bin/python");
}
