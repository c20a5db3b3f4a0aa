import { setTimeout as sleep } from "node:timers/promises";
import { LazarrError } from "#kernels";
import { follow } from "#kernels/runtime";
import { http } from "../builtins.js";
import { Limiter, STORE_LANES } from "../concurrency.js";
import { counted } from "../counts.js";
import { rangeHeader, readAnswer, readPart } from "./http-body.js";
import { exchangeWith, type HeaderFields } from "./http-exchange.js";
import type { StorageSettings } from "./settings.js";
import { Forbidden, lengthOf, type ReadRequest } from "./store.js";

export interface HttpRequest extends ReadRequest {
  readonly method?: "GET" | "HEAD" | "PUT" | "DELETE";
  readonly url: string;
  readonly headers?: Record<string, string>;
  readonly body?: readonly Uint8Array[];
  /** In place of the number in the settings. */
  readonly retries?: number;
}

export interface Reply {
  readonly status: number;
  readonly headers: HeaderFields;
  /** Of a failure, only the start. */
  readonly body: Uint8Array;
}

/** Gives the headers to send. It is called for each attempt, as signatures expire. */
export type Signer = (request: HttpRequest, headers: Record<string, string>) => HeaderFields;

const FIRST_BACKOFF_MS = 100;
const LONGEST_BACKOFF_MS = 30_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const ERROR_BODY = { offset: 0, length: 16_384 };
const LASTING_FAILURE = /ENOTFOUND|CERT|SSL|TLS|UNABLE_TO/;

const isTransient = (status: number) =>
  status === 408 || status === 429 || (status >= 500 && status !== 501);

/** Requests with bounded concurrency, time-outs, and retries that back off. */
export class HttpClient {
  readonly #settings: StorageSettings;
  readonly #limiter: Limiter;
  readonly #sign: Signer | undefined;

  /** `slots` is how many requests may be in flight. */
  constructor(
    settings: StorageSettings,
    slots = settings.concurrency ?? STORE_LANES,
    sign?: Signer,
  ) {
    this.#settings = settings;
    this.#limiter = new Limiter(slots);
    this.#sign = sign;
  }

  /** Resolves to any reply that is final, a refusal too. */
  send(request: HttpRequest): Promise<Reply> {
    // A request keeps its slot while it backs off, which eases the load on a struggling server.
    return this.#limiter.run(async () => {
      const { counts, retries = this.#settings.retries } = request;
      const retried = { ...request, allocate: oneBuffer(request) };
      for (let attempt = 1; ; attempt++) {
        request.signal?.throwIfAborted();
        if (counts && attempt > 1) counts.retries++;
        const outcome = await counted(counts, () => this.#attempt(retried));
        const replied = typeof outcome !== "string";
        if (replied && !isTransient(outcome.status)) return outcome;
        const problem = replied ? describeReply(outcome) : outcome;
        if (attempt > retries || (!replied && LASTING_FAILURE.test(problem))) {
          throw new LazarrError("IO", attempt > 1 ? `${problem} (${attempt} attempts)` : problem);
        }
        await backOff(
          attempt,
          replied ? outcome.headers["retry-after"] : undefined,
          request.signal,
        );
      }
    });
  }

  /** The reply's body, or undefined if it says that there is no such key. */
  contentOf(reply: Reply): Uint8Array | undefined {
    const { status } = reply;
    if (status === 200 || status === 206) return reply.body;
    if (status === 416) return new Uint8Array(0); // The range starts past the object's end.
    if (status === 404 && errorCodeOf(reply) !== "NoSuchBucket") return undefined;
    if (status !== 403 || (errorCodeOf(reply) ?? "AccessDenied") !== "AccessDenied") {
      throw refusal(reply);
    }
    if (this.#settings.forbiddenIsAbsent) return undefined;
    const advice =
      "A bucket without list rights answers so for absent keys; if this is one, pass " +
      "storage: { forbiddenIsAbsent: true }";
    throw new Forbidden("IO", `${describeReply(reply)}. ${advice}`);
  }

  /** A reply, or what went wrong on the way. */
  async #attempt(request: HttpRequest): Promise<Reply | string> {
    const { method = "GET", url, range, signal } = request;
    const plain = { ...this.#settings.headers, ...request.headers };
    if (range !== undefined) plain.range = rangeHeader(range);
    const headers = this.#sign?.(request, plain) ?? plain;

    const { timeout } = this.#settings;
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(), Math.min(timeout, LONGEST_TIMER_MS));
    const unfollow = follow(signal, stop);
    let finished = false;
    try {
      const answer = await exchangeWith(url, {
        method,
        headers,
        body: request.body,
        followsRedirects: this.#sign === undefined,
        signal: stop.signal,
        onProgress: () => timer.refresh(),
      });
      const body = await (answer.status === 200 || answer.status === 206
        ? readAnswer(answer, request)
        : readPart(answer.body, ERROR_BODY));
      finished = true;
      return { status: answer.status, headers: answer.headers, body };
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof LazarrError) throw error;
      if (stop.signal.aborted) return `the request timed out after ${timeout} ms`;
      // The error's message can quote the URL, so only its code is passed on.
      return `the connection failed: ${(error as NodeJS.ErrnoException).code ?? "a network error"}`;
    } finally {
      clearTimeout(timer);
      unfollow();
      if (!finished) stop.abort();
    }
  }
}

/** Gives all attempts the same memory, with room for the longest answer that is allowed. */
function oneBuffer({ allocate, range, limit }: ReadRequest): ReadRequest["allocate"] {
  const longest = range === undefined ? limit?.bytes : lengthOf(range);
  if (allocate === undefined || longest === undefined) return allocate;
  let room: Uint8Array | undefined;
  return (length) => {
    room ??= allocate(longest);
    return room.subarray(0, length);
  };
}

async function backOff(attempt: number, retryAfter: string | undefined, signal?: AbortSignal) {
  const own = FIRST_BACKOFF_MS * 2 ** (attempt - 1) * (0.5 + Math.random() / 2);
  const asked = 1000 * Number(retryAfter) || Date.parse(retryAfter ?? "") - Date.now() || 0;
  const wake = new AbortController();
  const unfollow = follow(signal, wake);
  await sleep(Math.min(Math.max(own, asked), LONGEST_BACKOFF_MS), undefined, {
    signal: wake.signal,
  })
    .catch(() => signal?.throwIfAborted())
    .finally(unfollow);
}

/** S3's name for an error. The rest of such a body can echo the credentials. */
export const errorCodeOf = ({ body }: Reply): string | undefined =>
  /<Error>.*?<Code>([A-Za-z]{1,60})<\/Code>/s.exec(new TextDecoder().decode(body))?.[1];

function describeReply(reply: Reply): string {
  const name = errorCodeOf(reply) ?? http().STATUS_CODES[reply.status] ?? "";
  return `the server answered ${reply.status} ${name}`.trim();
}

export const refusal = (reply: Reply) =>
  new LazarrError(reply.status === 404 ? "NOT_FOUND" : "IO", describeReply(reply));
