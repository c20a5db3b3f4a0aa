// A variable may be shorter than its unlimited dimension, and then the rest is missing.
//
// HDF5's own fill value usually stands there. A file that was written with filling off has none, so
// its last chunks end in zeros or in stray bytes, and netCDF's library supplies the missing values.

import { Buffer } from "node:buffer";
import { arrayType, type DType, positionsIn, type Shape, wholeBox } from "#kernels";
import { asElement, type Scalar, toScalar } from "../../../metadata/fill-value.js";
import { Numeral } from "../../../metadata/json.js";
import type { SourceFile } from "../../source-file.js";
import { type Chunking, type NumberFormat, swapped } from "../model.js";
import { readWhole } from "../whole.js";

const DEFAULT_FILLS: Partial<Record<string, Scalar>> = {
  int8: -127,
  uint8: 255,
  int16: -32767,
  uint16: 65535,
  int32: -2147483647,
  uint32: 4294967295,
  int64: -9223372036854775806n,
  uint64: 18446744073709551614n,
  float32: 15 * 2 ** 119,
  float64: 15 * 2 ** 119,
};

interface Short extends NumberFormat {
  /** The variable's own shape, which is shorter than its dimensions. */
  readonly shape: Shape;
  readonly chunks: Chunking;
  /** Its attribute _FillValue. */
  readonly stated: unknown;
}

/** The fill value, and chunks that hold it beyond the variable's end. Undefined for a type that netCDF lacks. */
export function padded(file: SourceFile, short: Short) {
  const { shape, chunks, stated } = short;
  const [dtype, otherwise] = [short.dtype as DType, DEFAULT_FILLS[short.dtype]];
  if (otherwise === undefined) return undefined;
  const value = toScalar(stated instanceof Numeral ? stated.text : stated);
  const fill = (value === undefined ? undefined : asElement(value, dtype)) ?? otherwise;
  const one = new (arrayType(dtype))(1);
  one[0] = fill;
  const element = swapped(new Uint8Array(one.buffer), short);

  async function read(index: readonly number[], held: Shape): Promise<Uint8Array> {
    const alone = { ...chunks, at: () => chunks.at(index) };
    const { buffer } = await readWhole(file, chunks.shape, element.length, alone);
    const bytes = Buffer.from(buffer);
    const last = held.length - 1;
    const rowBytes = chunks.shape[last] * element.length;
    let start = 0;
    for (const row of positionsIn(wholeBox(chunks.shape.slice(0, last)))) {
      const isHeld = row.every((at, axis) => at < held[axis]);
      bytes.fill(element, start + (isHeld ? held[last] * element.length : 0), start + rowBytes);
      start += rowBytes;
    }
    return bytes;
  }

  const at: Chunking["at"] = async (index) => {
    const held = chunks.shape.map((own, axis) => Math.min(own, shape[axis] - index[axis] * own));
    return held.every((length) => length > 0) ? () => read(index, held) : undefined;
  };
  return { fill, chunks: { shape: chunks.shape, codecs: [], at } };
}
