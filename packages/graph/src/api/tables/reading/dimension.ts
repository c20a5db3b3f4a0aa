// Makes a dimension of an index column: its labels, and each row's position among them.
import {
  arrayType,
  type Coordinate,
  contiguousView,
  type DType,
  fits,
  invalid,
  isBigInt,
  isFloat,
  mergeAttrs,
  NDArray,
  quote,
  type TypedArray,
} from "#kernels";
import { memoryNode } from "../../../ops/source/memory.js";
import type { Bounds } from "../../coordinates/model.js";
import { pickLabels, withAttrs } from "../../coordinates/values.js";
import { ramp, taken } from "../column.js";
import { labelConversion } from "../conversion.js";
import type { ColumnDescription, Label } from "../description.js";
import { distinctValues } from "./distinct.js";
import type { InputColumn } from "./input.js";
import { restore, textAttrs } from "./restore.js";

export interface Dimension {
  readonly name: string;
  readonly length: number;
  /** Undefined for a dimension that had no labels when the table was written. */
  readonly labels: Coordinate | undefined;
  readonly bounds?: Bounds;
  /** Each row's position along the dimension. */
  readonly positions: Int32Array;
}

/** The values that the rows have, each once and in ascending order, and each row's index among them. */
function distinctOf(
  name: string,
  column: InputColumn,
): { distinct: InputColumn; codes: Int32Array } {
  const { values, codes: own, present } = column;
  const empty = present?.indexOf(0) ?? -1;
  const { codes, values: found } = distinctValues(own ?? (values as TypedArray));
  const gap = empty >= 0 ? empty : codes.indexOf(-1);
  if (gap >= 0) throw invalid(`the index column ${quote(name)} has no value in row ${gap}`);
  const used = own ? Array.from(found as Int32Array, (code) => values[code] as string) : found;
  return { distinct: { ...column, values: used, codes: undefined, present: undefined }, codes };
}

/** Undefined unless `dtype` can hold the numbers. */
function typedList(numbers: readonly Label[], dtype: DType): TypedArray | undefined {
  if (!numbers.every((own) => fits(own as number, dtype))) return undefined;
  const data = new (arrayType(dtype))(numbers.length);
  for (const [at, own] of numbers.entries()) data[at] = isBigInt(dtype) ? BigInt(own) : Number(own);
  return data;
}

/** Adds the bounds from the description. `dimension` must have all the labels that it lists, in their order. */
function withBounds(dimension: Dimension, { bounds }: ColumnDescription): Dimension {
  const { labels, length } = dimension;
  const data = bounds && typedList(bounds.values, bounds.dtype);
  if (!data || !labels || data.length % length !== 0) return dimension;
  const { name, dtype, dims, attrs, references } = bounds;
  const shape = dims.map((dim) => (dim === dimension.name ? length : data.length / length));
  const nodes = [memoryNode(contiguousView(data, dtype, shape))];
  return {
    ...dimension,
    labels: withAttrs(labels, mergeAttrs(labels.attrs, references)),
    bounds: { name, values: { nodes, dims, attrs } },
  };
}

/** The labels that a description lists, as a coordinate (`all`) and as the column would hold them (`keys`). */
function listedLabels({ name, labels, dtype, attrs }: ColumnDescription) {
  if (labels === undefined) return undefined;
  const dims = [name];
  if (dtype === undefined) return { all: { data: labels as string[], dims, attrs }, keys: labels };
  const data = typedList(labels, dtype);
  if (data === undefined) return undefined;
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

/** Makes a dimension of `labels` in the given `order`. `codes` has each row's index in the unordered `labels`. */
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

/**
 * Turns a column of positions back into a dimension without labels. It keeps them as labels if they are not valid
 * positions, or if some are missing from a table that is not the whole dataset.
 */
function asPositions(dimension: Dimension, length: number | undefined): Dimension {
  const { data, dtype } = dimension.labels as NDArray & { dtype?: DType };
  if (dtype === undefined || isFloat(dtype) || data[0] < 0) return dimension;
  const needed = data.length === 0 ? 0 : Number(data[data.length - 1]) + 1;
  if (needed > (length ?? data.length) || needed > 2 ** 31) return dimension;
  const places = Int32Array.from(data as ArrayLike<number | bigint>, Number);
  const positions = taken(places, dimension.positions);
  return { ...dimension, length: length ?? needed, labels: undefined, positions };
}

/** Makes a dimension of an index column. `isWhole` says that the table has every row that it was written with. */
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
    const dimension = arranged(name, listed.all, order, taken(indices, codes));
    return isWhole ? withBounds(dimension, description) : dimension;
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
