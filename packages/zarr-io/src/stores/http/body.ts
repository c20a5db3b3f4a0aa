import { LazarrError } from "#kernels";
import {
  type ByteRange,
  boundsOf,
  checkSize,
  joinBytes,
  lengthOf,
  type ReadRequest,
  type SizeLimit,
} from "../store.js";
import type { Answer } from "./exchange.js";

export const rangeHeader = (range: ByteRange) =>
  "suffixLength" in range
    ? `bytes=-${range.suffixLength}`
    : `bytes=${range.offset}-${range.offset + range.length - 1}`;

/** Keeps only a range of a body, which spares memory where a server ignores `Range`. */
async function readPart(
  body: Answer["body"],
  range: ByteRange,
  allocate?: ReadRequest["allocate"],
): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let dropped = 0;
  let seen = 0;
  await body((part) => {
    parts.push(part);
    seen += part.length;
    const [start] = boundsOf(range, seen);
    while (parts.length > 0 && dropped + parts[0].length <= start) {
      dropped += (parts.shift() as Uint8Array).length;
    }
    // A body that ends with the range is read to its end, which lets the connection live on.
    return "offset" in range && seen > range.offset + range.length ? "enough" : undefined;
  });
  const [start, end] = boundsOf(range, seen);
  const trimmed = parts.map((part) => {
    const kept = part.subarray(Math.max(start - dropped, 0), Math.max(end - dropped, 0));
    dropped += part.length;
    return kept;
  });
  return joinBytes(trimmed, allocate);
}

/** Copies each part away as it comes, so that its memory can serve for the next. */
async function readInto(
  bytes: Uint8Array,
  { body, length }: Answer,
  limit?: SizeLimit,
): Promise<Uint8Array> {
  let size = 0;
  await body(
    (part) => {
      checkSize(size + part.length, limit);
      bytes.set(part, size);
      size += part.length;
    },
    { isCopied: true },
  );
  if (size < (length ?? 0)) throw new LazarrError("IO", "the answer is shorter than it says");
  return bytes.subarray(0, size);
}

/** The bytes that `request` asked for, from an answer with the status 200 or 206. */
export async function readAnswer(answer: Answer, request: ReadRequest): Promise<Uint8Array> {
  const { status, headers, body } = answer;
  const { range, limit, allocate = (length: number) => new Uint8Array(length) } = request;
  if (status === 206) {
    const length = checkedPartLength(headers["content-range"], range);
    if (length === answer.length) return readInto(allocate(length), answer);
    return readPart(body, { offset: 0, length }, allocate);
  }
  if (range !== undefined) return readPart(body, range, allocate);
  if (answer.length !== undefined) {
    checkSize(answer.length, limit);
    return readInto(allocate(answer.length), answer);
  }
  if (request.allocate && limit) return readInto(allocate(limit.bytes), answer, limit);

  const parts: Uint8Array[] = [];
  let size = 0;
  await body((part) => {
    size += part.length;
    checkSize(size, limit);
    parts.push(part);
  });
  return joinBytes(parts, allocate);
}

/**
 * The length of a partial answer. Its Content-Range is checked, since bytes from the wrong place could decode to wrong
 * numbers.
 */
function checkedPartLength(header: string | undefined, range: ByteRange | undefined): number {
  if (range !== undefined) {
    const length = lengthOf(range);
    if (header === undefined) return length;
    const [, first, last, size] = /^bytes (\d+)-(\d+)\/(\d+|\*)$/i.exec(header.trim()) ?? [];
    const [start, end] = boundsOf(range, size === "*" ? Number(last) + 1 : Number(size));
    if (Number(first) === start && Number(last) + 1 >= end) return end - start;
  }
  throw new LazarrError("IO", "the server sent another range of bytes than was asked for");
}
