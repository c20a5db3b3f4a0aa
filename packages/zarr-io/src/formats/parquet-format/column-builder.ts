// Gathers the pages of a Parquet column into one typed array.
import type { DecodedArray, SchemaElement } from "hyparquet";
import { corrupt, unsupported } from "../../errors.js";

type Physical = Uint8Array | Int32Array | BigInt64Array | Float32Array | Float64Array;

/** A column in its physical type. A BOOLEAN is 0 or 1, and an INT96 is nanoseconds since 1970. */
export interface ColumnValues {
  /** One element for each row, which is 0 for a null. For byte arrays it is an index of `items`. */
  readonly data: Physical;
  /** The byte arrays of a BYTE_ARRAY or FIXED_LEN_BYTE_ARRAY column. They may repeat. */
  readonly items?: readonly Uint8Array[];
  /** 1 for each row that has a value, and 0 for a null. Undefined if there are no nulls. */
  readonly present?: Uint8Array;
}

const ARRAY_TYPES = {
  BOOLEAN: Uint8Array,
  INT32: Int32Array,
  INT64: BigInt64Array,
  INT96: BigInt64Array,
  FLOAT: Float32Array,
  DOUBLE: Float64Array,
  BYTE_ARRAY: Int32Array,
  FIXED_LEN_BYTE_ARRAY: Int32Array,
} as const;

const JULIAN_DAY_OF_1970 = 2_440_588n;

/** An INT96 holds a Julian day above the nanoseconds within it. */
function nanosecondsOf(int96: bigint): bigint {
  const days = (int96 >> 64n) - JULIAN_DAY_OF_1970;
  const count = days * 86_400_000_000_000n + BigInt.asIntN(64, int96);
  if (BigInt.asIntN(64, count) === count) return count;
  throw unsupported("it has an INT96 time outside the years 1678 to 2261");
}

/** The same memory as integers of up to 32 bits, which are copied without making a bigint of each. */
const wordsOf = (data: Physical) =>
  data instanceof Uint8Array
    ? data
    : new Int32Array(data.buffer, data.byteOffset, data.byteLength / 4);

export class ColumnBuilder {
  readonly #type: keyof typeof ARRAY_TYPES;
  readonly #data: Physical;
  readonly #items: Uint8Array[] | undefined;
  #present: Uint8Array | undefined;

  constructor({ type }: SchemaElement, rows: number) {
    this.#type = type as keyof typeof ARRAY_TYPES;
    this.#data = new ARRAY_TYPES[this.#type](rows);
    this.#items = this.#type.endsWith("BYTE_ARRAY") ? [] : undefined;
  }

  /** Converts what hyparquet has decoded to the column's own array type. */
  typed(decoded: DecodedArray): Physical {
    const type = ARRAY_TYPES[this.#type];
    const items = this.#items;
    if (items) return Int32Array.from(decoded as Uint8Array[], (item) => items.push(item) - 1);
    if (decoded.length === 0) return new type(0);
    if (this.#type === "INT96") return BigInt64Array.from(decoded as bigint[], nanosecondsOf);
    if (this.#type === "BOOLEAN") return Uint8Array.from(decoded as boolean[], Number);
    if (decoded instanceof type) return decoded as Physical;
    throw corrupt(`a page's encoding does not suit the type ${this.#type}`);
  }

  /**
   * Stores a page from the row `first` on. Its values are those of `values`, or with `codes` those
   * at these indices. They go to the rows for which `levels` is 1, or without it to every row.
   */
  add(first: number, values: Physical, codes?: Int32Array, levels?: Uint8Array): void {
    const [from, to] = [wordsOf(values), wordsOf(this.#data)];
    const isWide = this.#data.BYTES_PER_ELEMENT === 8;
    if (!codes && !levels) {
      to.set(from, isWide ? 2 * first : first);
      return;
    }
    if (levels) {
      this.#present ??= new Uint8Array(this.#data.length).fill(1);
      this.#present.set(levels, first);
    }
    const rows = (levels ?? (codes as Int32Array)).length;
    for (let row = 0, next = 0; row < rows; row++) {
      if (levels?.[row] === 0) continue;
      const index = codes ? codes[next++] : next++;
      if (index >= values.length) throw corrupt("a page has a code that its dictionary lacks");
      if (isWide) {
        to[2 * (first + row)] = from[2 * index];
        to[2 * (first + row) + 1] = from[2 * index + 1];
      } else {
        to[first + row] = from[index];
      }
    }
  }

  finish(): ColumnValues {
    return { data: this.#data, items: this.#items, present: this.#present };
  }
}
