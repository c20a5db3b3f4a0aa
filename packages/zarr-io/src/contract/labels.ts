// Stored arrays with their coordinates, and the groups that hold them.

import type { Attrs, Coordinate, LazarrError, Shape } from "#kernels";
import type { ZarrNode } from "../metadata/documents.js";
import type { Place } from "../stores/store.js";
import type { StoredArray } from "./arrays.js";

/** Where an array is and how it is stored, for a copy that is to be stored in the same way. */
export interface Original {
  readonly place: Place;
  readonly node: ZarrNode;
}

/** The edges of a coordinate's cells. They have its dimensions and one more. */
export interface StoredBounds {
  readonly name: string;
  readonly values: StoredArray;
  readonly original: Original;
}

/** A variable that labels an array: along a dimension, along several, or as a scalar. */
export interface StoredCoordinate {
  readonly name: string;
  /** In memory if it has at most one dimension. Arrays of one group share the same object. */
  readonly values: Coordinate | StoredArray;
  readonly bounds: StoredBounds | undefined;
  /** False for a grid mapping, or text, that no `coordinates` attribute names. */
  readonly isListed: boolean;
  /** The name or path by which the array's attributes refer to it. */
  readonly reference?: string;
  readonly original: Original;
}

export interface LabelledArray extends StoredArray {
  readonly coordinates: readonly StoredCoordinate[];
}

export interface Hierarchy {
  readonly attrs: Attrs;
  readonly arrays: Record<string, LabelledArray>;
  readonly groups: string[];
  readonly skipped: Record<string, LazarrError>;
}

export interface StoredDataset {
  readonly label: string;
  readonly attrs: Attrs;
  readonly variables: ReadonlyMap<string, LabelledArray>;
  /** The group's own coordinates, whether or not any variable uses them. */
  readonly coordinates: readonly StoredCoordinate[];
  readonly groups: readonly string[];
  readonly skipped: ReadonlyMap<string, LazarrError>;
}

/** An array of numbers or of text, opened without decoding in order to be copied. */
export interface CopySource
  extends Pick<StoredArray, "label" | "identity" | "location" | "dims" | "shape" | "attrs"> {
  readonly chunkShape: Shape;
  readonly coordinates: readonly StoredCoordinate[];
  /** Undefined for text. */
  readonly numbers: StoredArray | undefined;
  readonly original: Original;
}
