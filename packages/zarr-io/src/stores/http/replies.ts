// What a server's reply says, for messages.
import { LazarrError } from "#kernels";
import { http } from "../../builtins.js";
import type { HeaderFields } from "./exchange.js";

export interface Reply {
  readonly status: number;
  readonly headers: HeaderFields;
  /** The body. For a failure, it is only the start of the body. */
  readonly body: Uint8Array;
  /** Set where the body was left unread, since it was a whole object in place of a range. */
  readonly isSkipped?: boolean;
  /** A sentence for the user, about what may have caused a refusal. */
  readonly advice?: string;
}

export const textOf = ({ body }: Reply) => new TextDecoder().decode(body);

/** S3's or Azure's name for an error. The rest of such a body can echo the credentials. */
export const errorCodeOf = (reply: Reply): string | undefined =>
  /<Error[ >].*?<Code>([A-Za-z]{1,60})<\/Code>/s.exec(textOf(reply))?.[1] ??
  /^[A-Za-z]{1,60}$/.exec(reply.headers["x-ms-error-code"] ?? "")?.[0];

export function describeReply(reply: Reply): string {
  const name = errorCodeOf(reply) ?? http().STATUS_CODES[reply.status] ?? "";
  const text = `the ${reply.status === 407 ? "proxy" : "server"} answered ${reply.status} ${name}`;
  return reply.advice === undefined ? text.trim() : `${text.trim()}. ${reply.advice}`;
}

export const refusal = (reply: Reply) =>
  new LazarrError(reply.status === 404 ? "NOT_FOUND" : "IO", describeReply(reply));
