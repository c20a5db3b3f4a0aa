// Reads the fields of a binary structure in turn.

import { Buffer } from "node:buffer";
import { LazarrError } from "#kernels";
import { corrupt } from "../../errors.js";

/** The error for a field that reaches past the end of the cursor's bytes. */
export class CutShort extends LazarrError {
  /** How many bytes would have been enough. */
  readonly needed: number;

  constructor(what: string, needed: number) {
    super("CORRUPT_DATA", `${what} is cut short, so the file is truncated or damaged`);
    this.needed = needed;
  }
}

/** Text has no stated encoding. What is not UTF-8 is read as Latin-1, which loses nothing. */
export function textOf(bytes: Uint8Array): string {
  const own = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.findLastIndex(Boolean) + 1);
  const text = own.toString();
  return text.includes("\uFFFD") && !Buffer.from(text).equals(own) ? own.toString("latin1") : text;
}

/** The text before the first zero. */
export const terminatedText = (bytes: Uint8Array) =>
  textOf(bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes);

export class Cursor {
  readonly bytes: Uint8Array;
  /** For messages, such as "an object header". */
  readonly what: string;
  readonly #isBigEndian: boolean;
  at = 0;

  constructor(bytes: Uint8Array, what: string, isBigEndian = false) {
    this.bytes = bytes;
    this.what = what;
    this.#isBigEndian = isBigEndian;
  }

  get left(): number {
    return this.bytes.length - this.at;
  }

  /** Throws unless so many bytes are left. Call it before making room for a count that the file gives. */
  need(length: number): void {
    this.check(length >= 0);
    if (length > this.left) throw new CutShort(this.what, this.at + length);
  }

  take(length: number): Uint8Array {
    this.skip(length);
    return this.bytes.subarray(this.at - length, this.at);
  }

  /** Also skips the padding up to a multiple of `unit`. */
  takePadded(length: number, unit: number): Uint8Array {
    return this.take(Math.ceil(length / unit) * unit).subarray(0, length);
  }

  skip(length: number): this {
    this.need(length);
    this.at += length;
    return this;
  }

  /** An unsigned integer of so many bytes. Beyond 2^53 it is rounded. */
  uint(width: number): number {
    const { bytes, at } = this;
    this.skip(width);
    let value = 0;
    for (let place = 0; place < width; place++)
      value = 256 * value + bytes[this.#isBigEndian ? at + place : at + width - 1 - place];
    return value;
  }

  /** As `uint`, but undefined if all bits are set, which stands for no value. */
  optional(width: number): number | undefined {
    const value = this.uint(width);
    return value >= 256 ** width - 1 ? undefined : value;
  }

  list<Item>(count: number, read: () => Item): Item[] {
    this.need(count);
    return Array.from({ length: count }, read);
  }

  check(isSound: boolean): void {
    if (!isSound) throw corrupt(`${this.what} is damaged`);
  }
}
