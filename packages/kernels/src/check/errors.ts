import { inspect } from "node:util";
import { type ErrorCode, LazarrError } from "#native";

export const invalid = (message: string) => new LazarrError("INVALID_ARGUMENT", message);

export const hasCode = (error: unknown, code: ErrorCode): error is LazarrError =>
  error instanceof LazarrError && error.code === code;

/** A user's value as it should appear in a message: short, quoted and on one line. */
export const quote = (value: unknown): string =>
  typeof value === "string"
    ? JSON.stringify(value.length > 200 ? `${value.slice(0, 200)}…` : value)
    : inspect(value, { depth: 1, maxArrayLength: 8, breakLength: Infinity, compact: true });

/** Says where a `LazarrError` arose. Any other error, the user's own for one, passes unchanged. */
export function within(place: string, error: unknown): unknown {
  if (!(error instanceof LazarrError)) return error;
  return new LazarrError(error.code, `${place}: ${error.message}`, { cause: error.cause });
}
