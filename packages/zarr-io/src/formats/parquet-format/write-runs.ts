// Encodes levels and dictionary codes in Parquet's hybrid of run lengths and bit packing.

/** Runs that are shorter than this on average take less room when they are packed. */
const LEAST_MEAN_RUN = 16;
/** A run's header and its value. */
const MOST_RUN_BYTES = 9;

function putVarint(bytes: Uint8Array, offset: number, value: number): number {
  let [at, rest] = [offset, value];
  for (; rest >= 0x80; rest >>>= 7) bytes[at++] = rest | 0x80;
  bytes[at] = rest;
  return at + 1;
}

function putRun(bytes: Uint8Array, offset: number, length: number, value: number, width: number) {
  let at = putVarint(bytes, offset, 2 * length);
  for (let shift = 0; shift < width; shift += 8) bytes[at++] = value >>> shift;
  return at;
}

/** `length` times one value. */
export function oneRun(length: number, value: number, width: number): Uint8Array {
  const bytes = new Uint8Array(MOST_RUN_BYTES);
  return bytes.subarray(0, putRun(bytes, 0, length, value, width));
}

/** Undefined if the runs are too short to be worth it. */
function asRuns(codes: Int32Array, width: number): Uint8Array | undefined {
  const most = Math.ceil(codes.length / LEAST_MEAN_RUN);
  const bytes = new Uint8Array(most * MOST_RUN_BYTES);
  let offset = 0;
  for (let start = 0, runs = 0; start < codes.length; runs++) {
    if (runs === most) return undefined;
    const code = codes[start];
    let end = start + 1;
    while (end < codes.length && codes[end] === code) end++;
    offset = putRun(bytes, offset, end - start, code, width);
    start = end;
  }
  return bytes.subarray(0, offset);
}

/** Room for one packed run of `count` values, with its header written. */
function packedRun(count: number, width: number): { bytes: Uint8Array; start: number } {
  const groups = Math.ceil(count / 8);
  const room = new Uint8Array(MOST_RUN_BYTES + groups * width);
  const start = putVarint(room, 0, 2 * groups + 1);
  return { bytes: room.subarray(0, start + groups * width), start };
}

/** Codes of `width` bits, which is at most 24. */
export function encodeCodes(codes: Int32Array, width: number): Uint8Array {
  const runs = asRuns(codes, width);
  if (runs) return runs;
  const { bytes, start } = packedRun(codes.length, width);
  let [at, held, bits] = [start, 0, 0];
  for (let index = 0; index < codes.length; index++) {
    held |= codes[index] << bits;
    for (bits += width; bits >= 8; bits -= 8, held >>>= 8) bytes[at++] = held;
  }
  if (bits > 0) bytes[at] = held;
  return bytes;
}

/** One bit for each flag of 0 or 1, the first in the lowest, as both Parquet and Arrow have them. */
export function packFlags(flags: Uint8Array): Uint8Array {
  const bits = new Uint8Array(Math.ceil(flags.length / 8));
  const view = new DataView(flags.buffer, flags.byteOffset, flags.length);
  const whole = flags.length >>> 3;
  for (let index = 0; index < whole; index++) {
    // The product has the lowest bit of each of four bytes side by side in its top byte.
    const low = Math.imul(view.getUint32(8 * index, true), 0x01020408) >>> 24;
    const high = Math.imul(view.getUint32(8 * index + 4, true), 0x01020408) >>> 24;
    bits[index] = low | (high << 4);
  }
  for (let index = 8 * whole; index < flags.length; index++) {
    bits[whole] |= flags[index] << (index & 7);
  }
  return bits;
}

/** The levels of an optional column. */
export function encodeLevels(present: Uint8Array): Uint8Array {
  const { bytes, start } = packedRun(present.length, 1);
  bytes.set(packFlags(present), start);
  return bytes;
}
