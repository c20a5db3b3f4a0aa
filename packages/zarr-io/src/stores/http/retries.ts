// Which failures are tried again, how often, and after how long.
import { setTimeout as sleep } from "node:timers/promises";
import { follow } from "#kernels/runtime";
import { DEFAULT_RETRIES } from "../settings.js";
import { errorCodeOf, type Reply } from "./replies.js";

const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 30_000;
/** S3 can ask to slow down for a minute, while it divides a prefix among more of its servers. */
const THROTTLED_WAIT_MS = 120_000;

const THROTTLING_CODES = ["SlowDown", "SlowDownRead", "SlowDownWrite", "ServerBusy"];
/** These come with the status 400 or 409. */
const TRANSIENT_CODES = [
  ...["RequestTimeout", "IncompleteBody", "OperationAborted", "ConditionalRequestConflict"],
  "PendingCopyOperation",
];

export function isTransient(reply: Reply): boolean {
  const { status } = reply;
  if (status === 400 || status === 409) return TRANSIENT_CODES.includes(errorCodeOf(reply) ?? "");
  return status === 408 || status === 429 || (status >= 500 && status !== 501);
}

const isThrottled = (reply: Reply) =>
  reply.status === 429 || THROTTLING_CODES.includes(errorCodeOf(reply) ?? "");

/** Waits between retries. It is an object so that tests can replace `wait`. */
export const clock = {
  async wait(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
    const wake = new AbortController();
    const unfollow = follow(signal, wake);
    await sleep(milliseconds, undefined, { signal: wake.signal })
      .catch(() => signal?.throwIfAborted())
      .finally(unfollow);
  },
};

/** The wait after so many failures. It doubles, and is random so that clients fall out of step. */
export const backOffMs = (failures: number) =>
  Math.min(FIRST_WAIT_MS * 2 ** (failures - 1), LONGEST_WAIT_MS) * (0.5 + Math.random() / 2);

/** Counts the failures of one request. */
export class Retries {
  readonly #allowed: number;
  #failures = 0;
  /** The failures that were not throttling. */
  #faults = 0;
  #throttledMs = 0;

  constructor(allowed: number) {
    this.#allowed = allowed;
  }

  /** The milliseconds to wait after a failure, or undefined to give up. */
  waitAfter(reply: Reply | undefined): number | undefined {
    this.#failures++;
    const retryAfter = reply?.headers["retry-after"] ?? "";
    const asked = 1000 * Number(retryAfter) || Date.parse(retryAfter) - Date.now() || 0;
    const wait = Math.min(Math.max(backOffMs(this.#failures), asked), LONGEST_WAIT_MS);
    // Someone who allows fewer retries than the default wants a quick failure, even if throttled.
    if (this.#allowed < DEFAULT_RETRIES || reply === undefined || !isThrottled(reply)) {
      return ++this.#faults <= this.#allowed ? wait : undefined;
    }
    if (this.#throttledMs >= THROTTLED_WAIT_MS && this.#failures > this.#allowed) return undefined;
    this.#throttledMs += wait;
    return wait;
  }
}
