// Finds the distinct values of an index column. The rows of a grid mostly repeat the value before, or
// go on to the value that followed it the first time, and both are seen without a look-up.
import { factorize, type TypedArray } from "#kernels";
import { taken } from "../column.js";

/** With more distinct values than this, `factorize` does better by sorting. */
const MOST_MAPPED = 1 << 16;

/** The row in which each value first comes, and each row's index among those. */
function firstRows(data: TypedArray): { rows: number[]; codes: Int32Array } | undefined {
  const words = new Int32Array(data.buffer, data.byteOffset, data.byteLength / 4);
  const width = data.BYTES_PER_ELEMENT / 4;
  const areEqual = (a: number, b: number) =>
    words[width * a] === words[width * b] &&
    words[width * a + width - 1] === words[width * b + width - 1];
  const known = new Map<number | bigint, number>();
  const rows: number[] = [];
  const codes = new Int32Array(data.length);
  for (let row = 0, code = 0; row < data.length; row++) {
    if (row === 0 || !areEqual(row, row - 1)) {
      code++;
      if (code >= rows.length || !areEqual(row, rows[code])) {
        code = known.get(data[row]) ?? rows.push(row) - 1;
        if (known.set(data[row], code).size > MOST_MAPPED) return undefined;
      }
    }
    codes[row] = code;
  }
  return { rows, codes };
}

/** The values in ascending order, and each row's index among them, which is -1 for NaN. */
export function distinctValues(data: TypedArray): { values: TypedArray; codes: Int32Array } {
  const first = data.BYTES_PER_ELEMENT >= 4 ? firstRows(data) : undefined;
  const { groups, codes } = factorize(
    first ? taken(data, Int32Array.from(first.rows)) : data,
    undefined,
  );
  return { values: groups.data as TypedArray, codes: first ? taken(codes, first.codes) : codes };
}
