// Makes a dimension of an index column: its labels, and each row's position among them.
import {
  arrayType,
  type Coordinate,
  type DType,
  factorize,
  fits,
  invalid,
  isBigInt,
  isFloat,
  NDArray,
  quote,
  type TypedArray,
} from "#kernels";
import { pickLabels } from "../../coordinates/values.js";
import { ramp, taken } from "../column.js";
import { labelConversion } from "../conversion.js";
import type { ColumnDescription, Label } from "../description.js";
import type { InputColumn } from "./input.js";
import { restore, textAttrs } from "./restore.js";

export interface Dimension {
  readonly name: string;
  readonly length: number;
  /** Undefined for one that had none before it was a column. */
  readonly labels: Coordinate | undefined;
  /** For each row. */
  readonly positions: Int32Array;
}

/** The values that the rows have, each once and in ascending order, and each row's index among them. */
function distinctOf(
  name: string,
  column: InputColumn,
): { distinct: InputColumn; codes: Int32Array } {
  const { values, codes: own, present } = column;
  const empty = present?.indexOf(0) ?? -1;
  const { codes, groups } = factorize(own ?? values, undefined);
  const gap = empty >= 0 ? empty : codes.indexOf(-1);
  if (gap >= 0) throw invalid(`the index column ${quote(name)} has no value in row ${gap}`);
  const found = groups.data as TypedArray;
  const used = own ? Array.from(found as Int32Array, (code) => values[code] as string) : found;
  return { distinct: { ...column, values: used, codes: undefined, present: undefined }, codes };
}

/** The labels that a description lists, and the same as their column would have them. */
function listedLabels({ name, labels, dtype, attrs }: ColumnDescription) {
  if (labels === undefined) return undefined;
  const dims = [name];
  if (dtype === undefined) return { all: { data: labels as string[], dims, attrs }, keys: labels };
  if (!labels.every((label) => fits(label as number, dtype))) return undefined;
  const data = new (arrayType(dtype))(labels.length);
  for (const [at, label] of labels.entries()) {
    data[at] = isBigInt(dtype) ? BigInt(label) : Number(label);
  }
  const { values, codes } = labelConversion({ attrs, dtype }, data).convert(data);
  const keys: ArrayLike<Label> = codes ? Array.from(codes, (code) => values[code]) : values;
  return { all: new NDArray(data, dtype, [data.length], { dims, attrs }), keys };
}

/** For each distinct value, its index among `keys`. Undefined if one is not there, or is there twice. */
function indicesAmong(keys: ArrayLike<Label>, distinct: ArrayLike<Label>): Int32Array | undefined {
  const places = new Map(Array.from(keys, (key, index) => [key, index]));
  const indices = Int32Array.from(distinct, (value) => places.get(value) ?? -1);
  return places.size < keys.length || indices.includes(-1) ? undefined : indices;
}

/** The indices of `labels` in the order that they are to have. */
function orderOf(labels: Coordinate, codes: Int32Array, order: ColumnDescription["order"]) {
  const { data } = labels;
  const indices = ramp(data.length);
  if (order === "rows") {
    const seen = new Uint8Array(data.length);
    let count = 0;
    for (const code of codes) {
      if (seen[code] === 0) indices[count++] = code;
      seen[code] = 1;
    }
    return indices;
  }
  const rises = indices.every((at) => at === 0 || data[at - 1] < data[at]);
  if (!rises) indices.sort((a, b) => (data[a] < data[b] ? -1 : 1));
  return order === "descending" ? indices.reverse() : indices;
}

/** `labels` in this order, where `codes` are each row's index among them as they are. */
function arranged(
  name: string,
  labels: Coordinate,
  order: Int32Array,
  codes: Int32Array,
): Dimension {
  const places = new Int32Array(labels.data.length);
  for (let place = 0; place < order.length; place++) places[order[place]] = place;
  const picked = pickLabels(labels, Float64Array.from(order));
  return { name, length: order.length, labels: picked, positions: taken(places, codes) };
}

/** Positions give no labels, unless some are missing from a table that is not the whole dataset. */
function asPositions(dimension: Dimension, length: number | undefined): Dimension {
  const { data, dtype } = dimension.labels as NDArray & { dtype?: DType };
  if (dtype === undefined || isFloat(dtype) || data[0] < 0) return dimension;
  const needed = data.length === 0 ? 0 : Number(data[data.length - 1]) + 1;
  if (needed > (length ?? data.length) || needed > 2 ** 31) return dimension;
  const places = Int32Array.from(data as ArrayLike<number | bigint>, Number);
  const positions = taken(places, dimension.positions);
  return { ...dimension, length: length ?? needed, labels: undefined, positions };
}

/** `isWhole` says that the table has every row that it was written with. */
export function dimensionOf(
  name: string,
  column: InputColumn,
  description: ColumnDescription | undefined,
  isWhole: boolean,
): Dimension {
  const { distinct, codes } = distinctOf(name, column);
  const listed = description && listedLabels(description);
  const indices = listed && indicesAmong(listed.keys, distinct.values);
  if (listed && indices) {
    const order = isWhole ? ramp(listed.keys.length) : indices.toSorted();
    return arranged(name, listed.all, order, taken(indices, codes));
  }

  const numbers = restore(distinct, description);
  const dims = [name];
  const labels = numbers
    ? new NDArray(numbers.data, numbers.dtype, [numbers.data.length], {
        dims,
        attrs: numbers.attrs,
      })
    : { data: distinct.values as string[], dims, attrs: textAttrs(column, description) };
  const dimension = arranged(name, labels, orderOf(labels, codes, description?.order), codes);
  if (description?.role !== "position") return dimension;
  return asPositions(dimension, isWhole ? description.length : undefined);
}
