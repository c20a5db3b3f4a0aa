import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { pythonPath } from "../../support/requirements.js";

/** Runs Python in this folder, and gives the JSON that it prints. */
export async function runPython(...parameters) {
  const options = { cwd: import.meta.dirname, maxBuffer: 1 << 28 };
  const command = ["-B", "-W", "ignore", ...parameters.map(String)];
  return JSON.parse((await promisify(execFile)(pythonPath(), command, options)).stdout);
}
