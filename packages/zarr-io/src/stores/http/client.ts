import { LazarrError } from "#kernels";
import { follow } from "#kernels/runtime";
import { Limiter, STORE_LANES } from "../../concurrency.js";
import { counted } from "../../counts.js";
import type { RequestSettings } from "../settings.js";
import { lengthOf, type ReadRequest } from "../store.js";
import { rangeHeader } from "./body.js";
import { readContent, readStart } from "./encodings.js";
import { exchangeWith, type Method, type RawAnswer } from "./exchange.js";
import { proxyFor } from "./proxies.js";
import { redirectOf } from "./redirects.js";
import { describeReply, type Reply } from "./replies.js";
import { clock, isTransient, Retries } from "./retries.js";
import { TunnelRefused } from "./sockets.js";

/** A request as it goes to one server. */
export interface Outgoing {
  readonly method: Method;
  readonly url: URL;
  /** With names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body: readonly Uint8Array[] | undefined;
}

/** Adds credentials to a request. `first` is its URL before any redirect. */
export type Signer = (request: Outgoing, first: URL) => Outgoing;

export interface HttpRequest extends ReadRequest {
  readonly method?: Method;
  readonly url: string;
  readonly headers?: Record<string, string>;
  readonly body?: readonly Uint8Array[];
  /** Overrides the number of retries in the settings. */
  readonly retries?: number;
  /** Called before each attempt, since credentials and signatures expire. */
  readonly signer?: (signal: AbortSignal | undefined) => Promise<Signer | undefined>;
  /** What is wrong with a reply whose status says success, if anything. It is then tried again. */
  readonly faultIn?: (reply: Reply) => string | undefined;
  /** Whether to leave an answer's body unread. */
  readonly skips?: (answer: RawAnswer) => boolean;
}

/** What a client takes from the call or the thread that it is made for. */
export interface ClientContext {
  /** How many requests may be in flight, in place of the number in the settings. */
  readonly slots?: number;
  /** Ends the requests that have no signal of their own. */
  readonly signal?: AbortSignal;
}

/** An attempt that may succeed if it is repeated, unless it `isLasting`. */
interface Failure {
  readonly problem: string;
  readonly reply?: Reply;
  readonly isLasting?: boolean;
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const ERROR_BODY_BYTES = 16_384;
const LASTING_CODE = /ENOTFOUND|CERT|SSL|TLS|UNABLE_TO|SELF_SIGNED|INVALID_ARG/;
/** These belong to a connection and not to a request, and undici refuses them. */
const CONNECTION_HEADERS = /^(connection|keep-alive|transfer-encoding|upgrade|expect)$/;

/** Requests with bounded concurrency, time-outs, redirects, and retries that back off. */
export class HttpClient {
  readonly #settings: RequestSettings;
  readonly #headers: Record<string, string>;
  readonly #limiter: Limiter;
  readonly #signal: AbortSignal | undefined;

  constructor(settings: RequestSettings, { slots, signal }: ClientContext = {}) {
    this.#settings = settings;
    this.#headers = Object.fromEntries(
      Object.entries(settings.headers).filter(([name]) => !CONNECTION_HEADERS.test(name)),
    );
    this.#limiter = new Limiter(slots ?? settings.concurrency ?? STORE_LANES);
    this.#signal = signal;
  }

  /** Sends a request, with retries, and resolves to the final reply, even if that is a refusal. */
  send(given: HttpRequest): Promise<Reply> {
    // A request keeps its slot while it backs off, which eases the load on a struggling server.
    return this.#limiter.run(async () => {
      const { counts, signal = this.#signal } = given;
      const request = { ...given, signal, allocate: oneBuffer(given) };
      const retries = new Retries(request.retries ?? this.#settings.retries);
      for (let attempt = 1; ; attempt++) {
        signal?.throwIfAborted();
        const sign = await request.signer?.(signal);
        if (counts && attempt > 1) counts.retries++;
        const outcome = await counted(counts, () => this.#attempt(request, sign));
        if (!("problem" in outcome)) return outcome;
        const { problem, reply, isLasting } = outcome;
        const wait = isLasting ? undefined : retries.waitAfter(reply);
        if (wait === undefined) {
          throw new LazarrError("IO", attempt > 1 ? `${problem} (${attempt} attempts)` : problem);
        }
        await clock.wait(wait, signal);
      }
    });
  }

  async #attempt(request: HttpRequest, sign: Signer | undefined): Promise<Reply | Failure> {
    const { method = "GET", range, body } = request;
    const headers = { ...this.#headers, ...request.headers };
    if (range !== undefined) headers.range = rangeHeader(range);
    // Without this, Google takes the gzip off an object that is labelled with that encoding.
    else if (request.isGzip) headers["accept-encoding"] ??= "gzip";

    const first = new URL(request.url);
    let outgoing: Outgoing = { method, url: first, headers, body };
    for (let redirects = 0; ; redirects++) {
      const reply = await this.#exchange(sign?.(outgoing, first) ?? outgoing, request);
      if ("problem" in reply) return reply;
      const next = redirectOf(method, outgoing.url, reply, redirects);
      if (next === undefined) return failureIn(reply, request) ?? reply;
      // Any of the user's headers may be a secret that is meant for the first server alone.
      const isElsewhere = next.origin !== outgoing.url.origin;
      const kept = Object.entries(outgoing.headers).filter(
        ([name]) => !isElsewhere || headers[name] !== this.#headers[name],
      );
      outgoing = { method, url: next, headers: Object.fromEntries(kept), body };
    }
  }

  async #exchange({ url, ...outgoing }: Outgoing, request: HttpRequest): Promise<Reply | Failure> {
    const { signal } = request;
    const { timeout } = this.#settings;
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(), Math.min(timeout, LONGEST_TIMER_MS));
    const unfollow = follow(signal, stop);
    let isOver = false;
    try {
      const onProgress = () => timer.refresh();
      const answer = await exchangeWith(url, { ...outgoing, signal: stop.signal, onProgress });
      const { status, headers } = answer;
      if (request.skips?.(answer)) return { status, headers, body: EMPTY, isSkipped: true };
      const body = await bodyOf(answer, request);
      isOver = headers["content-encoding"] === undefined;
      return { status, headers, body };
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof LazarrError) throw error;
      if (stop.signal.aborted) return { problem: `the request timed out after ${timeout} ms` };
      return connectionFailure(error, url);
    } finally {
      clearTimeout(timer);
      unfollow();
      // This closes the connection only if some of the answer is still to come.
      if (!isOver) stop.abort();
    }
  }
}

const EMPTY = new Uint8Array(0);

async function bodyOf(answer: RawAnswer, request: HttpRequest): Promise<Uint8Array> {
  if (request.method === "HEAD") return answer.body(() => undefined).then(() => EMPTY);
  const hasContent = answer.status === 200 || answer.status === 206;
  return hasContent ? readContent(answer, request) : readStart(answer, ERROR_BODY_BYTES);
}

function failureIn(reply: Reply, { faultIn }: HttpRequest): Failure | undefined {
  if (isTransient(reply)) return { problem: describeReply(reply), reply };
  const problem = reply.status < 300 ? faultIn?.(reply) : undefined;
  return problem === undefined ? undefined : { problem, reply };
}

function connectionFailure(error: unknown, url: URL): Failure {
  if (error instanceof TunnelRefused) {
    return { problem: error.message, isLasting: error.status < 500 && error.status !== 429 };
  }
  // The error's message can quote the URL, so only its code is passed on.
  const { code = "a network error" } = error as NodeJS.ErrnoException;
  const name = code === "UND_ERR_SOCKET" ? "ECONNRESET" : code;
  const route = proxyFor(url) ? " through the proxy" : "";
  return { problem: `the connection${route} failed: ${name}`, isLasting: LASTING_CODE.test(code) };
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
