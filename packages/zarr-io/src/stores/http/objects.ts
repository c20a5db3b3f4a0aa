// Reads objects from a web server or a bucket: whole or by range, and absent only if they really are.
import { LazarrError } from "#kernels";
import { conflict } from "../../errors.js";
import { nameOf } from "../paths.js";
import type { Findings } from "../recipe.js";
import { Forbidden, type ReadRequest, type RequestContext } from "../store.js";
import type { HttpRequest } from "./client.js";
import type { Answer } from "./exchange.js";
import { ReadableKeys } from "./readable-keys.js";
import { describeReply, errorCodeOf, type Reply, refusal } from "./replies.js";
import { stampIn, totalSizeIn } from "./version.js";

/** "denied" is a refusal that a server also gives for an absent key, to those who may not list. */
export type Meaning = "absent" | "denied" | "other";

export interface ObjectServer {
  /** Whether it is known not to understand a range that is counted from the end. */
  readonly lacksSuffixRanges?: boolean;
  /** Sends a GET or HEAD request for an object's content. */
  read(key: string, request: Omit<HttpRequest, "url">): Promise<Reply>;
  /** What a reply that is not a success says about the key. */
  meaningOf(reply: Reply): Meaning;
}

export function usualMeaningOf(reply: Reply): Meaning {
  const code = errorCodeOf(reply);
  if (reply.status === 403) return (code ?? "AccessDenied") === "AccessDenied" ? "denied" : "other";
  const lacksBucket = code === "NoSuchBucket" || code === "ContainerNotFound";
  return reply.status === 404 && !lacksBucket ? "absent" : "other";
}

const FIRST_BYTE = { offset: 0, length: 1 };
/** A body up to this size is read, even if it is not wanted, which lets the connection live on. */
const SMALL_BYTES = 64 << 10;
const MOST_ATTEMPTS = 5;

const hasObject = ({ status }: Reply) => status === 200 || status === 206 || status === 416;

const isFromAzure = ({ headers }: Reply | Answer) => "x-ms-request-id" in headers;

const isLargeWhole = ({ status, length = 0 }: Answer) => status === 200 && length > SMALL_BYTES;

/** Whether to skip the body of an answer to `FIRST_BYTE`. One byte of an encoded object cannot be decoded. */
const isNotWorthReading = (answer: Answer) =>
  isLargeWhole(answer) || (answer.status < 300 && "content-encoding" in answer.headers);

/**
 * Whether a server has ignored a suffix range, but takes other ranges. One that takes no ranges at all neither is Azure
 * nor sends Accept-Ranges, and its answer must be read whole.
 */
const ignoresOnlySuffix = (answer: Answer) =>
  isLargeWhole(answer) &&
  answer.headers["content-encoding"] === undefined &&
  (isFromAzure(answer) || answer.headers["accept-ranges"] === "bytes");

export class ObjectReader {
  readonly readable: ReadableKeys;
  readonly #server: ObjectServer;
  readonly #forbiddenIsAbsent: boolean;
  #lacksSuffixRanges: boolean;

  /** `earlier` are the findings of another thread. */
  constructor(server: ObjectServer, forbiddenIsAbsent = false, earlier?: Findings) {
    this.#server = server;
    this.#forbiddenIsAbsent = forbiddenIsAbsent;
    this.#lacksSuffixRanges = earlier?.lacksSuffixRanges ?? server.lacksSuffixRanges ?? false;
    this.readable = new ReadableKeys(earlier?.readable ?? []);
  }

  get findings(): Findings {
    return { readable: this.readable.all, lacksSuffixRanges: this.#lacksSuffixRanges };
  }

  async get(key: string, request: ReadRequest): Promise<Uint8Array | undefined> {
    const { range, onStamp } = request;
    const reply = await (range !== undefined && "suffixLength" in range
      ? this.#suffix(key, request, range.suffixLength)
      : this.#server.read(key, request));
    if (!hasObject(reply)) return this.#absence(key, reply, request);
    this.readable.add(key);
    this.#lacksSuffixRanges ||= isFromAzure(reply);
    // A range that starts past the object's end is refused with 416.
    if (reply.status === 416) return new Uint8Array(0);
    const stamp = onStamp && stampIn(reply);
    if (stamp !== undefined) onStamp?.(stamp);
    return reply.body;
  }

  async sizeOf(key: string): Promise<number | undefined> {
    const [reply, size] = await this.#measure(key, {});
    return size ?? this.#absence(key, reply, {});
  }

  /**
   * Asks for an object's size, which is undefined if the reply is a refusal. GET is tried first, since a presigned URL
   * does not allow HEAD.
   */
  async #measure(key: string, { signal, counts }: RequestContext): Promise<[Reply, number?]> {
    const skips = isNotWorthReading;
    let reply = await this.#server.read(key, { range: FIRST_BYTE, skips, signal, counts });
    if (reply.status === 416) return [reply, 0];
    if (hasObject(reply) && totalSizeIn(reply) === undefined) {
      reply = await this.#server.read(key, { method: "HEAD", signal, counts });
    }
    if (!hasObject(reply)) return [reply];
    const size = totalSizeIn(reply);
    if (size === undefined) throw new LazarrError("IO", "the server does not tell the file's size");
    return [reply, size];
  }

  /**
   * Reads the last `length` bytes of an object. Azure answers a suffix range with the whole object or with an error, so
   * there the object is measured first.
   */
  async #suffix(key: string, request: ReadRequest, length: number): Promise<Reply> {
    if (!this.#lacksSuffixRanges) {
      const reply = await this.#server.read(key, { ...request, skips: ignoresOnlySuffix });
      if (!reply.isSkipped && reply.status !== 400 && reply.status !== 416) return reply;
    }
    for (let attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
      const [first, size] = await this.#measure(key, request);
      if (size === undefined) return first;
      if (size === 0) return { ...first, status: 416 };
      this.#lacksSuffixRanges = true;
      const range = { offset: Math.max(size - length, 0), length: Math.min(length, size) };
      const reply = await this.#server.read(key, { ...request, range });
      // If the object has changed its size in between, those bytes are not its end.
      if (reply.status !== 416 && (totalSizeIn(reply) ?? size) === size) return reply;
    }
    throw conflict("it keeps changing while it is read");
  }

  /** Resolves if the refusal means that there is no such key. */
  async #absence(key: string, reply: Reply, request: RequestContext): Promise<undefined> {
    const meaning = this.#server.meaningOf(reply);
    if (meaning === "absent") return undefined;
    if (meaning === "other") throw refusal(reply);
    const known = this.readable.nearest(key);
    if (!this.#forbiddenIsAbsent) {
      // .zattrs is asked for along with .zarray, and its refusal is reported only if that was read.
      const mayBeAbsent = (known !== undefined && known !== key) || nameOf(key) === ".zattrs";
      const advice =
        ". A bucket without list rights answers so for absent keys; if this is one, pass " +
        "storage: { forbiddenIsAbsent: true }";
      throw new Forbidden("IO", describeReply(reply) + (mayBeAbsent ? advice : ""));
    }
    if (known === undefined || (await this.#isStillReadable(known, request))) return undefined;
    const advice = `It now refuses ${nameOf(known)} too, which it gave before, so access has been lost`;
    throw new LazarrError("IO", describeReply({ ...reply, advice }));
  }

  async #isStillReadable(key: string, { signal, counts }: RequestContext): Promise<boolean> {
    const request = { range: FIRST_BYTE, skips: isNotWorthReading, signal, counts };
    const ask = async () => hasObject(await this.#server.read(key, request));
    // A check may be shared with another run, whose abort must not end this one.
    return this.readable.check(key, ask).catch((error) => {
      if (error instanceof LazarrError || signal?.aborted) throw error;
      return ask();
    });
  }
}
