// Where a redirect leads, and whether it may be followed.
import { LazarrError } from "#kernels";
import type { Method } from "./exchange.js";
import type { Reply } from "./replies.js";

/** Only these say that the same request is to be sent again, whatever its method. */
const REPEATING = [307, 308];
const FOR_READS = [301, 302, 303, ...REPEATING];
const MOST_REDIRECTS = 10;
const AMAZON_S3 =
  /(^|\.)s3(-[a-z\d-]+)?(\.dualstack)?(\.[a-z]{2}(-[a-z]+)+-\d+)?\.amazonaws\.com(\.cn)?$/;

/** Whether two URLs are of one service: they have the same host, or both are Amazon's S3. */
export function isSameService(from: URL, to: URL): boolean {
  if (from.protocol === "https:" && to.protocol !== "https:") return false;
  return from.hostname === to.hostname || [from, to].every((url) => AMAZON_S3.test(url.hostname));
}

/** The URL to ask next, or undefined if the reply is final. `earlier` counts the redirects so far. */
export function redirectOf(
  method: Method,
  from: URL,
  { status, headers: { location } }: Reply,
  earlier: number,
): URL | undefined {
  const isRead = method === "GET" || method === "HEAD";
  if (!location || !(isRead ? FOR_READS : REPEATING).includes(status)) return undefined;
  const next = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (next === undefined || !/^https?:$/.test(next.protocol) || earlier === MOST_REDIRECTS) {
    throw new LazarrError("IO", "the server's redirects lead nowhere");
  }
  if (isRead || isSameService(from, next)) return next;
  throw new LazarrError(
    "IO",
    `the server redirects a write to ${next.origin}. If that is right, give it as storage.endpoint`,
  );
}
