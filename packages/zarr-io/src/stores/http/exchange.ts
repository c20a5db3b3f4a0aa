// One request and its response, by undici's `dispatch`. `fetch` copies each byte several times over.
import type { Dispatcher } from "undici";
import { totalLength } from "../store.js";
import { Connection } from "./connections.js";
import { spentBufferFreer } from "./spent-buffers.js";

/** With names in lower case. */
export type HeaderFields = Readonly<Record<string, string | undefined>>;

export type Method = "GET" | "HEAD" | "PUT" | "POST" | "DELETE";

export interface Exchange {
  readonly method: Method;
  readonly headers: HeaderFields;
  readonly body: readonly Uint8Array[] | undefined;
  readonly signal: AbortSignal;
  /** Called whenever some bytes have gone out or come in. */
  readonly onProgress: () => void;
}

type Take = (part: Uint8Array) => "enough" | undefined;

export interface Answer {
  readonly status: number;
  readonly headers: HeaderFields;
  /** The length of `body` in bytes, if the server has stated it. */
  readonly length: number | undefined;
  /**
   * Calls `take` with each part of the body as it arrives, until the end or until `take` returns "enough". With
   * `isCopied`, a part may be freed as soon as `take` returns. Parts that arrive before `body` is called are kept.
   */
  readonly body: (take: Take, options?: { isCopied: boolean }) => Promise<void>;
}

export interface RawAnswer extends Answer {
  /** Holds back further parts until the returned function is called. */
  readonly pause: () => () => void;
}

/** An upload goes out in slices, so that a slow one can be told from one that has stalled. */
const UPLOAD_SLICE = 1 << 20;

function headerFields(given: Record<string, string | string[] | undefined>): HeaderFields {
  for (const name in given) {
    const value = given[name];
    if (Array.isArray(value)) given[name] = name === "content-encoding" ? value.join() : value[0];
  }
  return given as HeaderFields;
}

/** Turns undici's calls about one request into an `Answer`, and gives its connection back. */
class Receiver implements Dispatcher.DispatchHandler {
  readonly #connection: Connection;
  readonly #exchange: Exchange;
  readonly #onAnswer: (answer: RawAnswer) => void;
  readonly #abort = () => this.#end({ error: this.#exchange.signal.reason });
  readonly #early: Uint8Array[] = [];
  /** Settles the promise that the caller is waiting on: first that of the answer, and then that of its body. */
  #waiting: { resolve?: () => void; reject: (error: unknown) => void };
  #take: Take | undefined;
  #outcome: { readonly error: unknown } | "whole" | "enough" | undefined;
  #isSent: boolean;

  constructor(
    connection: Connection,
    exchange: Exchange,
    resolve: (answer: RawAnswer) => void,
    reject: (error: unknown) => void,
  ) {
    this.#connection = connection;
    this.#exchange = exchange;
    this.#onAnswer = resolve;
    this.#waiting = { reject };
    this.#isSent = totalLength(exchange.body ?? []) === 0;
    exchange.signal.addEventListener("abort", this.#abort);
  }

  *upload(): Generator<Uint8Array> {
    for (const part of this.#exchange.body ?? []) {
      for (let at = 0; at < part.length && !this.#outcome; at += UPLOAD_SLICE) {
        yield part.subarray(at, at + UPLOAD_SLICE);
        this.#exchange.onProgress();
      }
    }
    this.#isSent = true;
  }

  /** undici tells its two kinds of handler apart by this method. */
  onRequestStart(): void {}

  onResponseStart(
    controller: Dispatcher.DispatchController,
    status: number,
    given: Record<string, string | string[] | undefined>,
  ): void {
    if (this.#outcome) return;
    this.#exchange.onProgress();
    if (status < 200) return;
    const headers = headerFields(given);
    const stated = this.#exchange.method === "HEAD" ? undefined : headers["content-length"];
    this.#onAnswer({
      status,
      headers,
      length: stated === undefined ? undefined : Number(stated),
      body: (take, options) => this.#body(take, options?.isCopied ?? false),
      pause: () => {
        controller.pause();
        // After the end, the connection may be serving another request.
        return () => this.#outcome ?? controller.resume();
      },
    });
  }

  onResponseData(_: unknown, part: Uint8Array): void {
    if (this.#outcome) return;
    this.#exchange.onProgress();
    if (this.#take === undefined) this.#early.push(part);
    else this.#hand(part, this.#take);
  }

  onResponseEnd(): void {
    this.#end("whole");
  }

  onResponseError(_: unknown, error: Error): void {
    this.#end({ error });
  }

  #body(take: Take, isCopied: boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject };
      if (!this.#early.splice(0).every((part) => this.#hand(part, take))) return;
      if (this.#outcome) return this.#tell(this.#outcome);
      const onCopied = isCopied ? spentBufferFreer(this.#connection.socket) : undefined;
      this.#take = (part) => {
        const verdict = take(part);
        onCopied?.(part);
        return verdict;
      };
    });
  }

  /** Returns whether more is wanted. */
  #hand(part: Uint8Array, take: Take): boolean {
    let outcome: "enough" | { error: unknown } | undefined;
    try {
      if (take(part) === "enough") outcome = "enough";
    } catch (error) {
      outcome = { error };
    }
    if (outcome === undefined) return true;
    this.#tell(outcome);
    this.#end(outcome);
    return false;
  }

  #end(outcome: "whole" | "enough" | { error: unknown }): void {
    if (this.#outcome) return;
    this.#outcome = outcome;
    this.#exchange.signal.removeEventListener("abort", this.#abort);
    // The caller frees its upload once it has the answer, which a refusal can bring early.
    const isSent = this.#isSent && !this.#connection.socket?.writableLength;
    if (outcome === "whole" && isSent) this.#connection.release();
    else this.#connection.close();
    this.#tell(outcome);
  }

  #tell(outcome: "whole" | "enough" | { error: unknown }): void {
    if (typeof outcome === "string") this.#waiting.resolve?.();
    else this.#waiting.reject(outcome.error);
  }
}

/**
 * Rejects with the socket's or undici's own error if the connection fails. The caller must read the
 * answer's body at once, or else abort.
 */
export function exchangeWith(url: URL, exchange: Exchange): Promise<RawAnswer> {
  return new Promise((resolve, reject) => {
    exchange.signal.throwIfAborted();
    const length = totalLength(exchange.body ?? []);
    const headers: Record<string, string | undefined> = {
      "user-agent": "lazarr",
      ...exchange.headers,
    };
    if (length > 0) headers["content-length"] = String(length);
    const connection = Connection.to(url);
    const receiver = new Receiver(connection, exchange, resolve, reject);
    // undici takes any iterable, though its types do not say so.
    const body = length > 0 ? (receiver.upload() as unknown as Uint8Array) : null;
    const path = url.pathname + url.search;
    connection.dispatch({ method: exchange.method, path, headers, body }, receiver);
  });
}
