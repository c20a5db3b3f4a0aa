// Parquet has checksums for pages, but none for the footer, which gives their types and places. Our
// files have one among their key-value metadata: the footer's length and CRC-32 in hexadecimal, taken
// while zeros stand in their place. Another program that writes a new footer may copy the entry, and
// then the length no longer agrees, so the entry is ignored.
import { Buffer } from "node:buffer";
import { zlib } from "../../builtins.js";

const KEY = "lazarr:footer:1";
const BLANK = "0".repeat(16);
/** Thrift puts the value's field header and its length between the key and the value. */
const GAP = 2;

/** Goes last in the key-value metadata, for `sealFooter` to fill in. */
export const CHECKSUM_ENTRY = { key: KEY, value: BLANK };

const hex = (value: number) => value.toString(16).padStart(8, "0");

function valueIn(footer: Uint8Array): Buffer | undefined {
  const bytes = Buffer.from(footer.buffer, footer.byteOffset, footer.length);
  const found = bytes.lastIndexOf(KEY);
  const start = found + KEY.length + GAP;
  return found < 0 ? undefined : bytes.subarray(start, start + BLANK.length);
}

/** `footer` is the file's metadata, without the length and the magic number that follow it. */
export function sealFooter(footer: Uint8Array): void {
  valueIn(footer)?.write(hex(footer.length) + hex(zlib().crc32(footer)));
}

/** False only if the footer has a checksum, and does not match it. */
export function isSoundFooter(footer: Uint8Array): boolean {
  const stated = valueIn(footer)?.toString("latin1");
  if (!stated?.startsWith(hex(footer.length))) return true;
  const blanked = new Uint8Array(footer);
  valueIn(blanked)?.write(BLANK);
  return stated.endsWith(hex(zlib().crc32(blanked)));
}
