// Undoes Content-Encoding. Some stores keep objects compressed, and send them so unasked.
import { finished, type Transform } from "node:stream";
import type { ZlibOptions } from "node:zlib";
import { zlib } from "../../builtins.js";
import type { ReadRequest } from "../store.js";
import { readAnswer } from "./body.js";
import type { Answer, RawAnswer } from "./exchange.js";

const GZIP = /^(x-)?gzip$/;
const GZIP_MAGIC = [0x1f, 0x8b, 0x08];
/** Enough of a gzip stream to give its first bytes, unless it has a very long header. */
const START_BYTES = 512;

/** A codec may put a checksum of its own after the stream. */
const CHECKSUM_BYTES = 4;

const codingOf = ({ headers }: Answer) => (headers["content-encoding"] ?? "").toLowerCase();

function decoderFor(coding: string): (() => Transform) | undefined {
  if (GZIP.test(coding) || coding === "deflate") return zlib().createUnzip;
  return coding === "br" ? zlib().createBrotliDecompress : undefined;
}

function decoded(answer: RawAnswer): Answer {
  const createDecoder = decoderFor(codingOf(answer));
  if (createDecoder === undefined) return answer;
  const body: Answer["body"] = (take) =>
    new Promise<void>((resolve, reject) => {
      const decoder = createDecoder();
      let resume: (() => void) | undefined;
      finished(decoder, (error) => (error ? reject(error) : resolve()));
      decoder.on("drain", () => resume?.());
      decoder.on("data", (part: Uint8Array) => {
        try {
          if (decoder.destroyed || take(part) !== "enough") return;
          resolve();
        } catch (error) {
          reject(error);
        }
        decoder.destroy();
      });
      answer
        .body((part) => {
          if (decoder.destroyed) return "enough";
          if (!decoder.write(part)) resume = answer.pause();
          return undefined;
        })
        .then(
          () => decoder.end(),
          (error) => decoder.destroy(error),
        );
    });
  return { status: answer.status, headers: answer.headers, length: undefined, body };
}

/** Undefined if the stream is damaged. */
function gunzipped(bytes: Uint8Array, options: ZlibOptions): Uint8Array | undefined {
  try {
    return zlib().gunzipSync(bytes, options);
  } catch {
    return undefined;
  }
}

/** The content of the gzip stream `bytes`, if that is itself a whole and sound gzip stream. */
function innerGzip(bytes: Uint8Array, { limit }: ReadRequest): Uint8Array | undefined {
  const finishFlush = zlib().constants.Z_SYNC_FLUSH;
  const start = gunzipped(bytes.subarray(0, START_BYTES), { finishFlush });
  if (!start?.subarray(0, 3).every((byte, at) => byte === GZIP_MAGIC[at])) return undefined;
  const bounded = { maxOutputLength: limit?.bytes };
  const inner = gunzipped(bytes, bounded);
  if (inner === undefined) return undefined;
  // A chunk's values may begin like gzip by chance, but they will not have the right checksum too.
  const isSound =
    gunzipped(inner, bounded) ?? gunzipped(inner.subarray(0, -CHECKSUM_BYTES), bounded);
  return isSound && inner;
}

/**
 * The bytes that `request` asked for, from an answer with the status 200 or 206. Some servers put
 * `Content-Encoding: gzip` on an object that is gzip already, and send it unchanged. Others do
 * compress it again, and only its content tells which.
 */
export async function readContent(answer: RawAnswer, request: ReadRequest): Promise<Uint8Array> {
  const isPartOfWhole = request.range !== undefined && answer.status === 200;
  if (!request.isGzip || isPartOfWhole || !GZIP.test(codingOf(answer))) {
    return readAnswer(decoded(answer), request);
  }
  const bytes = await readAnswer(answer, request);
  const inner = request.range === undefined ? innerGzip(bytes, request) : undefined;
  if (inner === undefined || request.allocate === undefined) return inner ?? bytes;
  const own = request.allocate(inner.length);
  own.set(inner);
  return own;
}

/** The start of a body that is not an object's content, such as that of an error. */
export const readStart = (answer: RawAnswer, length: number) =>
  readAnswer({ ...decoded(answer), status: 200 }, { range: { offset: 0, length } });
