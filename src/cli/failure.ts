// How a command that fails ends: with one line on standard error, and an exit code.
import { constants } from "node:os";
import { CommanderError } from "commander";

const FAILED = 1;
const MISUSED = 2;

/** Why a command stopped early. */
class Interruption extends Error {
  readonly exitCode: number;

  constructor(signal: "SIGINT" | "SIGTERM", advice: string) {
    super(`stopped by ${signal}. ${advice}`);
    this.exitCode = 128 + constants.signals[signal];
  }
}

/** Aborts at the first SIGINT or SIGTERM, so that the run can tidy up. A second one kills. */
export function interruptionSignal(advice: string): AbortSignal {
  const controller = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    process.once(signal, () => controller.abort(new Interruption(signal, advice)));
  }
  return controller.signal;
}

export function complain(message: string): void {
  const line = message
    .replace(/^error: /, "")
    .replace(/mode: "(overwrite|resume)"/g, "--$1")
    .replace(/the option (index|axis|memory)\b/g, "--$1")
    .replace(/overlap: "first" or "last"/g, "--overlap first or last")
    .replace("; try { nearest: true }", "; try a range, written with two dots")
    .replace(/\p{Cc}+/gu, " ");
  process.stderr.write(`lazarr: ${line.trim()}\n`);
}

/** Says what went wrong, and returns the exit code. */
export function reportFailure(error: unknown): number {
  // Commander has printed its own message already. It also throws this error after --help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : MISUSED;
  complain(error instanceof Error ? error.message : String(error));
  if (error instanceof Interruption) return error.exitCode;
  return Object(error).code === "INVALID_ARGUMENT" ? MISUSED : FAILED;
}
