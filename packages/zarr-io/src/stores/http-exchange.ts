// One request and its response. `fetch` would do, but it copies each byte several times over.
import type { IncomingMessage } from "node:http";
import { finished, pipeline, type Readable } from "node:stream";
import { LazarrError } from "#kernels";
import { http, https, zlib } from "../builtins.js";
import { freeSpentBuffers } from "./spent-buffers.js";

export type HeaderFields = Readonly<Record<string, string | undefined>>;

export interface Exchange {
  readonly method: string;
  readonly headers: HeaderFields;
  readonly body: readonly Uint8Array[] | undefined;
  readonly followsRedirects: boolean;
  readonly signal: AbortSignal;
  /** Called whenever some bytes have gone out or come in. */
  readonly onProgress: () => void;
}

export interface Answer {
  readonly status: number;
  readonly headers: HeaderFields;
  /** Of `body`, if the server has told. */
  readonly length: number | undefined;
  /**
   * Hands over each part as it comes, until the end or until `take` has had "enough". With
   * `isCopied`, a part may be freed as soon as `take` returns.
   */
  readonly body: (
    take: (part: Uint8Array) => "enough" | undefined,
    options?: { isCopied: boolean },
  ) => Promise<void>;
}

const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 10;
/** An upload goes out in slices, so that a slow one can be told from one that has stalled. */
const UPLOAD_SLICE = 1 << 20;

function send(url: URL, exchange: Exchange): Promise<IncomingMessage> {
  const { method, body, signal, onProgress } = exchange;
  const length = body?.reduce((sum, part) => sum + part.length, 0);
  const headers = {
    "user-agent": "lazarr",
    ...(method === "PUT" && { "content-length": length ?? 0 }),
    ...exchange.headers,
  };
  return new Promise((resolve, reject) => {
    const { request: start } = url.protocol === "https:" ? https() : http();
    const request = start(url, { method, headers, signal }, (response) => {
      // The caller frees the body once it has the answer, which a refusal can bring early.
      if (!request.writableFinished) response.once("close", () => request.destroy());
      resolve(response);
    });
    request.on("error", reject);
    for (const part of body ?? []) {
      for (let at = 0; at < part.length; at += UPLOAD_SLICE) {
        request.write(part.subarray(at, at + UPLOAD_SLICE), onProgress);
      }
    }
    request.end();
  });
}

function answerOf(response: IncomingMessage, { method, onProgress }: Exchange): Answer {
  const headers = response.headers as HeaderFields;
  // Some stores keep objects compressed, and send them so unasked.
  const coding = method === "HEAD" ? "" : (headers["content-encoding"] ?? "").toLowerCase();
  const isZipped = /^(x-)?gzip$|^deflate$/.test(coding);
  const decoder = isZipped
    ? zlib().createUnzip()
    : coding === "br"
      ? zlib().createBrotliDecompress()
      : undefined;
  // `body` reports an error to its reader. If there is none, the error must not go uncaught.
  decoder?.on("error", () => {});
  const stream: Readable = decoder ? pipeline(response, decoder, () => {}) : response;
  const stated = decoder || method === "HEAD" ? undefined : headers["content-length"];

  // By events, since iterating joins the parts that are waiting, which copies them once more.
  const body: Answer["body"] = (take, options) =>
    new Promise((resolve, reject) => {
      function onData(part: Uint8Array): void {
        onProgress();
        try {
          if (take(part) !== "enough") return;
          resolve();
        } catch (error) {
          reject(error);
        }
        stream.off("data", onData).destroy();
      }
      finished(stream, (error) => {
        stream.off("data", onData);
        stopFreeing?.();
        if (error) reject(error);
        else resolve();
      });
      stream.on("data", onData);
      const stopFreeing = options?.isCopied && !decoder ? freeSpentBuffers(response) : undefined;
    });
  const length = stated === undefined ? undefined : Number(stated);
  return { status: response.statusCode ?? 0, headers, length, body };
}

/** Rejects with Node's own error if the connection fails. */
export async function exchangeWith(address: string, first: Exchange): Promise<Answer> {
  let [url, exchange] = [new URL(address), first];
  for (let redirects = 0; ; redirects++) {
    const response = await send(url, exchange);
    exchange.onProgress();
    const { location } = response.headers;
    if (!exchange.followsRedirects || !REDIRECTS.includes(response.statusCode ?? 0) || !location) {
      return answerOf(response, exchange);
    }
    response.destroy();
    const next = URL.canParse(location, url.href) ? new URL(location, url) : undefined;
    if (next === undefined || !/^https?:$/.test(next.protocol) || redirects === MAX_REDIRECTS) {
      throw new LazarrError("IO", "the server's redirects lead nowhere");
    }
    // Any of the user's headers may be a secret that is meant for the first server alone.
    if (next.origin !== url.origin) {
      const { range } = exchange.headers;
      exchange = { ...exchange, headers: range === undefined ? {} : { range } };
    }
    url = next;
  }
}
