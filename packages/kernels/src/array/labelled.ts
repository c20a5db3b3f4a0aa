// Arrays with labels, as plain data. `NDArray` fits these types, so the code that its methods call,
// such as display/, can read it without importing the class.
import type { TypedArray } from "#native";
import type { Attrs } from "./attrs.js";
import type { Dims } from "./axes.js";
import type { DType } from "./dtype.js";
import type { Shape } from "./view.js";

/** Labels along a dimension that are text, such as station names. */
export interface StringCoordinate {
  /** The labels. */
  readonly data: readonly string[];
  /** The one dimension that they label, or none for a scalar. */
  readonly dims: Dims;
  /** Their metadata. */
  readonly attrs: Attrs;
}

/** What is known of an array without reading its values. */
export interface ArrayHeader {
  readonly dtype: DType;
  readonly dims: Dims;
  readonly attrs: Attrs;
}

/** The labels of a coordinate that is in memory: numbers or text. */
export type CoordinateData = (ArrayHeader & { readonly data: TypedArray }) | StringCoordinate;

/** An array's coordinates by name. An auxiliary coordinate that is lazy has only its header. */
export interface CoordinateTables {
  readonly coords: Readonly<Record<string, CoordinateData>>;
  readonly auxCoords: Readonly<Record<string, CoordinateData | ArrayHeader>>;
}

/** An array in memory, with its coordinates. */
export interface LabelledData extends ArrayHeader, CoordinateTables {
  readonly data: TypedArray;
  readonly shape: Shape;
  readonly stride: readonly number[];
}
