import { LazarrError } from "#kernels";
import { type ByteRange, boundsOf, checkSize, joinBytes, type ReadRequest } from "./store.js";

export type Body = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export const rangeHeader = (range: ByteRange) =>
  "suffixLength" in range
    ? `bytes=-${range.suffixLength}`
    : `bytes=${range.offset}-${range.offset + range.length - 1}`;

/** Keeps only a range of a body, which spares memory where a server ignores `Range`. */
export async function readPart(
  body: Body,
  range: ByteRange,
  allocate?: ReadRequest["allocate"],
): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let dropped = 0;
  let seen = 0;
  for await (const part of body) {
    parts.push(part);
    seen += part.length;
    const [start] = boundsOf(range, seen);
    while (parts.length > 0 && dropped + parts[0].length <= start) {
      dropped += (parts.shift() as Uint8Array).length;
    }
    // A body that ends with the range is read to its end, which lets the connection live on.
    if ("offset" in range && seen > range.offset + range.length) break;
  }
  const [start, end] = boundsOf(range, seen);
  const trimmed = parts.map((part) => {
    const kept = part.subarray(Math.max(start - dropped, 0), Math.max(end - dropped, 0));
    dropped += part.length;
    return kept;
  });
  return joinBytes(trimmed, allocate);
}

/** The bytes that `request` asked for, from an answer with the status 200 or 206. */
export async function readAnswer(response: Response, body: Body, request: ReadRequest) {
  const { range, limit, allocate } = request;
  if (response.status === 206) {
    const length = checkedPartLength(response.headers.get("content-range"), range);
    return readPart(body, { offset: 0, length }, allocate);
  }
  if (range !== undefined) return readPart(body, range, allocate);

  if (!response.headers.has("content-encoding")) {
    checkSize(Number(response.headers.get("content-length")), limit);
  }
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const part of body) {
    size += part.length;
    checkSize(size, limit);
    parts.push(part);
  }
  return joinBytes(parts, allocate);
}

/** Bytes from the wrong place could decode to wrong numbers, so the server's word is checked. */
function checkedPartLength(header: string | null, range: ByteRange | undefined): number {
  if (range !== undefined) {
    const length = "suffixLength" in range ? range.suffixLength : range.length;
    if (header === null) return length;
    const [, first, last, size] = /^bytes (\d+)-(\d+)\/(\d+|\*)$/i.exec(header.trim()) ?? [];
    const [start, end] = boundsOf(range, size === "*" ? Number(last) + 1 : Number(size));
    if (Number(first) === start && Number(last) + 1 >= end) return end - start;
  }
  throw new LazarrError("IO", "the server sent another range of bytes than was asked for");
}
