// The types of column that tables and datasets have in common, whether the table is Arrow or Parquet.
import type { DType, TypedArray } from "#kernels";

/** The nanoseconds in each unit that a column of times may count. */
export const TICKS = {
  day: 86_400_000_000_000n,
  s: 1_000_000_000n,
  ms: 1_000_000n,
  us: 1000n,
  ns: 1n,
} as const;

export type Tick = keyof typeof TICKS;

/** In the order of the numbers that Arrow gives its units of time. */
export const ARROW_TICKS = ["s", "ms", "us", "ns"] as const;

/** The type of a column of times. Its values are int64, and those of a timestamp count from 1970 in UTC. */
export interface TimeType {
  readonly kind: "timestamp" | "duration";
  readonly tick: Tick;
}

export type ColumnType =
  { readonly kind: "number"; readonly dtype: DType } | TimeType | { readonly kind: "text" };

export const TEXT: ColumnType = { kind: "text" };

export const numberType = (dtype: DType): ColumnType => ({ kind: "number", dtype });

/** The values of a column of text as a `ColumnPart`, with each text listed once. */
export function textPart(rows: number, textAt: (row: number) => string | null | undefined) {
  const known = new Map<string, number>();
  const codes = new Int32Array(rows);
  let present: Uint8Array | undefined;
  for (let row = 0; row < rows; row++) {
    const text = textAt(row);
    if (text === null || text === undefined) {
      present ??= new Uint8Array(rows).fill(1);
      present[row] = 0;
    } else {
      codes[row] = known.get(text) ?? known.set(text, known.size).size - 1;
    }
  }
  return { values: [...known.keys()], codes, present };
}

/** The elements of `data` at `indices`. They are copied as integers, so that no bigint is made. */
export function taken<Data extends TypedArray>(data: Data, indices: Int32Array): Data {
  const rows = indices.length;
  const result = new (data.constructor as new (length: number) => Data)(rows);
  if (data.BYTES_PER_ELEMENT < 8) {
    for (let row = 0; row < rows; row++) result[row] = data[indices[row]];
    return result;
  }
  const from = new Int32Array(data.buffer, data.byteOffset, 2 * data.length);
  const to = new Int32Array(result.buffer);
  for (let row = 0; row < rows; row++) {
    to[2 * row] = from[2 * indices[row]];
    to[2 * row + 1] = from[2 * indices[row] + 1];
  }
  return result;
}

export function ramp(length: number): Int32Array {
  const indices = new Int32Array(length);
  for (let index = 0; index < length; index++) indices[index] = index;
  return indices;
}
