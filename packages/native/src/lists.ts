import type { TypedArray } from "./memory.js";

/** The functions of binding/lists.cpp, which run on the calling thread. */
export interface ListFunctions {
  /** Writes the least and the greatest value. */
  int32Range(values: Int32Array, range: Float64Array): void;
  /** Writes 0 for each NaN and 1 for each other value, and returns the sum of those. */
  flagPresent(values: Float32Array | Float64Array, flags: Uint8Array): number;
  /** Copies the elements whose flag is not 0, and returns how many. `target` has room for all. */
  copyFlagged(source: TypedArray, flags: Uint8Array, target: TypedArray): number;
}
