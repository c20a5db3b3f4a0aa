import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { temporaryFolder } from "../../support/temporary.js";

/** Runs one of the scripts here in a process and a folder of its own. `end` is its code or signal. */
export function runScenario(name, argument, cwd = temporaryFolder(), command = [process.execPath]) {
  const script = fileURLToPath(new URL(`${name}.js`, import.meta.url));
  const options = { cwd, timeout: 170_000, killSignal: "SIGKILL" };
  return new Promise((resolve) =>
    execFile(
      command[0],
      [...command.slice(1), script, argument],
      options,
      (error, stdout, stderr) =>
        resolve({ end: error?.signal ?? error?.code ?? 0, stdout, stderr }),
    ),
  );
}
