import { inspect } from "node:util";
import { LazarrError, type TypedArray } from "#native";
import type { Attrs } from "../array/attrs.js";
import type { Dims } from "../array/axes.js";
import { type DataOf, DTYPES, type DType, isBigInt } from "../array/dtype.js";
import type { StringCoordinate } from "../array/labelled.js";
import { contiguousStrides, formatShape, type Shape, sizeOf } from "../array/view.js";
import { invalid } from "../check/errors.js";
import { checkBoolean, checkChoice, checkOptions } from "../check/values.js";
import { JUPYTER_DISPLAY, type MediaBundle } from "../display/card.js";
import { resultBundle, resultHeadline, resultText } from "../display/result.js";
import { type InspectOptions, wantsOneLine } from "../display/text.js";
import type { Figure } from "../plot/figure.js";
import type { PlotOptions } from "../plot/options.js";
import { plotResult } from "../plot/result.js";
import { NOT_A_TIME } from "../time/scale.js";
import { timeUnitsOf } from "../time/units.js";
import { jsonValue } from "./json.js";
import { type DataRecord, recordsOf } from "./records.js";

/** The labels along one dimension: numbers, CF times among them, or text. */
export type Coordinate = NDArray | StringCoordinate;

/** The labels along each dimension that has them, by the dimension's name. */
export type Coords = Readonly<Record<string, Coordinate>>;

/** A lazy array, as far as code that does not build on one needs to know it. */
export interface Lazy {
  /** The length of each axis. */
  readonly shape: number[];
  /** The type of the elements. */
  readonly dtype: DType;
  /** The name of each axis, or null. */
  readonly dims: Dims;
  /** Metadata, such as `units`. */
  readonly attrs: Attrs;
  /** Gives all of its values. */
  compute(): Promise<NDArray>;
}

/** Scalar and auxiliary coordinates by name. Those of several dimensions are lazy arrays. */
export type AuxCoords = Readonly<Record<string, Coordinate | Lazy>>;

/** What describes an array, beside its values. */
export interface Annotations {
  /** The name of each axis, or null. */
  readonly dims: Dims;
  /** The labels along each dimension that has them. */
  readonly coords: Coords;
  /** The scalar and auxiliary coordinates. Those of several dimensions are lazy. */
  readonly auxCoords: AuxCoords;
  /** Metadata, such as `units`. */
  readonly attrs: Attrs;
}

export type Nested<T> = T | Nested<T>[];

const NOTHING = Object.freeze({});

/** An array in memory, in C order. */
export class NDArray implements Annotations {
  /** The values: a `Uint8Array` for bool. */
  readonly data: TypedArray;
  /** The length of each axis. */
  readonly shape: number[];
  /** How many elements apart neighbours are along each axis. */
  readonly stride: number[];
  /** The type of the elements. */
  readonly dtype: DType;
  /** The name of each axis, or null. */
  readonly dims: Dims;
  /** The labels along each dimension that has them. */
  readonly coords: Coords;
  /** The scalar and auxiliary coordinates. Those of several dimensions are lazy. */
  readonly auxCoords: AuxCoords;
  /** Metadata, such as `units`. */
  readonly attrs: Attrs;

  /** Takes `data` as it is. Arrays come from `compute()` and the kernels, not from here. */
  constructor(data: TypedArray, dtype: DType, shape: Shape, annotations?: Partial<Annotations>) {
    this.data = data;
    this.shape = shape.map((length) => length); // Quicker than `slice` on so few.
    this.stride = contiguousStrides(shape);
    this.dtype = dtype;
    this.dims = annotations?.dims ?? shape.map(() => null);
    this.coords = annotations?.coords ?? NOTHING;
    this.auxCoords = annotations?.auxCoords ?? NOTHING;
    this.attrs = annotations?.attrs ?? NOTHING;
  }

  /** Whether it has this dtype, or whether `data` holds any "number" or any "bigint". It narrows `data`. */
  is<Query extends DType | "number" | "bigint">(
    query: Query,
  ): this is { readonly data: DataOf<Query> } {
    checkChoice(query, [...DTYPES, "number", "bigint"], "dtype");
    return query === this.dtype || query === (isBigInt(this.dtype) ? "bigint" : "number");
  }

  /** The only value. With `bigint`, a 64-bit integer comes as a bigint. */
  item(options?: { bigint?: false }): number;
  item(options: { bigint?: boolean }): number | bigint;
  item(options: { bigint?: boolean } = {}): number | bigint {
    checkOptions(options, ["bigint"], "item");
    if (sizeOf(this.shape) !== 1) {
      throw invalid(`item needs exactly one value, but the shape is ${formatShape(this.shape)}`);
    }
    return options.bigint ? this.data[0] : numberReader(this)(this.data[0]);
  }

  /** The values as nested arrays. With `bigint`, 64-bit integers come as bigints. */
  toArray(options?: { bigint?: false }): Nested<number>;
  toArray(options: { bigint?: boolean }): Nested<number | bigint>;
  toArray(options: { bigint?: boolean } = {}): Nested<number | bigint> {
    checkOptions(options, ["bigint"], "toArray");
    const toNumber = numberReader(this);
    const nest = (axis: number, offset: number): Nested<number | bigint> => {
      if (axis === this.shape.length) {
        return options.bigint ? this.data[offset] : toNumber(this.data[offset]);
      }
      return Array.from({ length: this.shape[axis] }, (_, index) =>
        nest(axis + 1, offset + index * this.stride[axis]),
      );
    };
    return nest(0, 0);
  }

  /**
   * A row for each value, with its coordinates, for plotting and table libraries. Times are `Date`s,
   * or ISO strings in calendars that have none. A dimension without coordinates gives its index.
   * With `auxCoords`, the scalar and auxiliary coordinates that are in memory get fields too.
   */
  toRecords(options: { bigint?: boolean; auxCoords?: boolean } = {}): DataRecord[] {
    checkOptions(options, ["bigint", "auxCoords"], "toRecords");
    const asItIs = (value: number | bigint) => value;
    return recordsOf(this, {
      ofLabel: options.bigint ? asItIs : exactNumber,
      ofValue: options.bigint ? asItIs : numberReader(this),
      withAuxCoords: checkBoolean(options.auxCoords ?? false, "auxCoords"),
    });
  }

  /** A line for one dimension, a map for two, and else a histogram. Dimensions of length 1 do not count. */
  plot(options: PlotOptions = {}): Figure {
    return plotResult(this, options);
  }

  /**
   * Its fields as plain data for `JSON.stringify`, with `data` as a flat list. A missing value is
   * null. An infinity, and an integer beyond 2^53, are text. A lazy coordinate has no `data`.
   */
  toJSON(): Record<string, unknown> {
    const { data, shape, stride, dtype, dims, coords, auxCoords, attrs } = this;
    const hasNotATime = dtype === "int64" && timeUnitsOf(this) !== undefined;
    const each = (named: AuxCoords) =>
      Object.fromEntries(Object.entries(named).map(([name, own]) => [name, jsonOf(own)]));
    return {
      data: Array.from<number | bigint, unknown>(data, (value) =>
        hasNotATime && value === NOT_A_TIME ? null : jsonValue(value),
      ),
      shape,
      stride,
      dtype,
      dims,
      coords: each(coords),
      auxCoords: each(auxCoords),
      attrs: jsonValue(attrs),
    };
  }

  /** @internal */
  [inspect.custom](depthLeft: number | null, options: InspectOptions): string {
    return wantsOneLine(depthLeft, options, 2) ? resultHeadline(this) : resultText(this);
  }

  /** @internal */
  [JUPYTER_DISPLAY](): MediaBundle {
    return resultBundle(this);
  }
}

export const isStringCoordinate = (coordinate: Coordinate): coordinate is StringCoordinate =>
  Array.isArray(coordinate.data);

/** The same labels along another dimension, or a single label along none. */
export function labelsAlong(
  coordinate: Coordinate,
  dims: Dims,
  attrs = coordinate.attrs,
): Coordinate {
  if (isStringCoordinate(coordinate)) return { data: coordinate.data, dims, attrs };
  const { data, dtype } = coordinate;
  return new NDArray(
    data,
    dtype,
    dims.map(() => data.length),
    { dims, attrs },
  );
}

function jsonOf(coordinate: Coordinate | Lazy): unknown {
  if (coordinate instanceof NDArray) return coordinate.toJSON();
  if ("data" in coordinate) return jsonValue(coordinate);
  const { shape, dtype, dims, attrs } = coordinate;
  return jsonValue({ shape, dtype, dims, attrs });
}

/** Reads the array's values as numbers, and so a missing date or duration as NaN. */
function numberReader(array: NDArray): (value: number | bigint) => number {
  if (array.dtype !== "int64" || timeUnitsOf(array) === undefined) return exactNumber;
  return (value) => (value === NOT_A_TIME ? Number.NaN : exactNumber(value));
}

function exactNumber(value: number | bigint): number {
  if (typeof value === "number" || (value <= 2n ** 53n && value >= -(2n ** 53n))) {
    return Number(value);
  }
  throw new LazarrError("OVERFLOW", `${value} is too large for a number; pass { bigint: true }`);
}
