import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { pythonPath } from "../../support/requirements.js";

export const scriptPath = (name) => fileURLToPath(new URL(`../python/${name}.py`, import.meta.url));

/** Runs one of ../python's scripts, and gives the JSON that it prints. NaN comes as "NaN". */
export async function runPython(name, ...parameters) {
  const command = ["-B", scriptPath(name), ...parameters];
  const { stdout } = await promisify(execFile)(pythonPath(), command, { maxBuffer: 1 << 28 });
  return JSON.parse(stdout.replace(/(?<=[[ ])NaN\b/g, '"NaN"'), (_, value) =>
    value === "NaN" ? NaN : value,
  );
}
