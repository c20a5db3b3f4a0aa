// Parquet's hybrid of run lengths and bit packing, which holds levels and dictionary codes.
// hyparquet's own decoder trusts a run's length, so a damaged one can use up all memory.
import { corrupt } from "../../errors.js";

const truncated = () => corrupt("a page ends before its last value");

/** Fills `output` with values of `width` bits. */
export function readRuns(bytes: Uint8Array, width: number, output: Uint8Array | Int32Array): void {
  if (!(width <= 31)) throw corrupt(`a page cannot have codes of ${width} bits`);
  if (width === 0) {
    output.fill(0);
    return;
  }
  const mask = 2 ** width - 1;
  let offset = 0;
  for (let done = 0; done < output.length; ) {
    let header = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 0x80) {
      if (offset >= bytes.length || scale > 2 ** 28) throw truncated();
      byte = bytes[offset++];
      header += (byte & 0x7f) * scale;
    }
    const length = Math.floor(header / 2);
    const isPacked = header % 2 === 1;
    const end = Math.min(done + (isPacked ? 8 * length : length), output.length);
    const needed = Math.ceil(((isPacked ? end - done : 1) * width) / 8);
    if (offset + needed > bytes.length) throw truncated();
    if (isPacked) {
      for (let shift = 0, at = offset; done < end; done++) {
        let value = bytes[at] >>> shift;
        let bits = 8 - shift;
        for (let next = at + 1; bits < width; bits += 8) value |= bytes[next++] << bits;
        output[done] = value & mask;
        at += (shift + width) >>> 3;
        shift = (shift + width) & 7;
      }
      offset += length * width;
    } else {
      let value = 0;
      for (let byte = 0; byte < needed; byte++) value += bytes[offset++] * 256 ** byte;
      if (value > mask) throw corrupt(`a page has a code of more than ${width} bits`);
      output.fill(value, done, end);
      done = end;
    }
  }
}
