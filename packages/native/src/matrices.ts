import type { TypedArray } from "./memory.js";

/** The functions of binding/matrices.cpp. */
export interface MatrixFunctions {
  /**
   * Writes the covariance or correlation matrices of a batch of tables, on the calling thread.
   * `settings` holds the window, `minCount`, `ddof`, `alpha` and `minWeight`. `layout` holds the
   * batch's rank and lengths, and a table's rows and columns. Then it holds, for the input and for
   * the output, an offset and the strides of the batch, the rows and the columns. A row of the
   * output is one contiguous matrix.
   */
  pairMatrices(
    kind: "whole" | "moving" | "decaying",
    correlates: boolean,
    settings: Float64Array,
    layout: Float64Array,
    input: TypedArray,
    output: TypedArray,
  ): void;
}
