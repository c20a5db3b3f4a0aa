// Errors on their way from one thread to another. A cloned error would lose its class and its code.

import { type ErrorCode, LazarrError } from "#kernels";

export interface ThreadFailure {
  readonly kind: "failure";
  readonly code: ErrorCode | undefined;
  readonly name: string;
  readonly message: string;
  readonly stack: string | undefined;
  readonly cause: ThreadFailure | undefined;
}

/** A chain of causes may lead back to its start. */
const MOST_CAUSES = 4;

export function failureOf(error: unknown, causes = MOST_CAUSES): ThreadFailure {
  const { name, message, stack, cause } =
    error instanceof Error ? error : { ...new Error(), name: "Error", message: String(error) };
  return {
    kind: "failure",
    code: error instanceof LazarrError ? error.code : undefined,
    name: String(name),
    message: String(message),
    stack: stack && String(stack),
    cause: cause === undefined || causes === 0 ? undefined : failureOf(cause, causes - 1),
  };
}

export function errorOf({ code, name, message, stack, cause }: ThreadFailure): Error {
  const options = cause && { cause: errorOf(cause) };
  const error = code ? new LazarrError(code, message, options) : new Error(message, options);
  if (name !== error.name) Object.assign(error, { name });
  error.stack = stack ?? String(error);
  return error;
}
