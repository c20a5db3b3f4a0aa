/** What kind of thing went wrong. */
export type ErrorCode =
  | "INVALID_ARGUMENT"
  | "NOT_FOUND"
  | "UNSUPPORTED"
  | "CORRUPT_DATA"
  | "ALREADY_EXISTS"
  | "MEMORY_LIMIT"
  | "OVERFLOW"
  | "CONFLICT"
  | "IO";

/** Every error that lazarr raises. Branch on `code`; the message is for people. */
export class LazarrError extends Error {
  /** Always "LazarrError". */
  override readonly name = "LazarrError";
  /** What kind of thing went wrong. */
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(printable(message), options);
    this.code = code;
  }
}

/** Spells out control characters, so that a name from a store cannot drive a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
