// The product of a sparse matrix with each lane. See cpp/kernels/numeric/sparse_product.hpp.

import type { DType } from "../array/dtype.js";
import { constant, input, position, type Term, term } from "../program/term.js";
import { asFloat, choose, isMissing } from "./convert.js";

/** The slots of a product's inputs. The column and the first row are positions. */
export const SPARSE_SLOTS = { values: 0, column: 1, firstRow: 2, entries: 3 } as const;

function productOf(values: Term): Term {
  const { column, firstRow, entries } = SPARSE_SLOTS;
  return {
    ...term("fold.sparse", "float64", values, position(column), position(firstRow)),
    state: "fold",
    source: { slot: entries, dtype: "float64" },
  };
}

/**
 * The results of a product, in float64. With `skipsNaN` there are two: the weighted sum of the valid
 * values, and the sum of their weights. Otherwise a NaN reaches each result that it has a weight in.
 */
export function sparseProduct(dtype: DType, skipsNaN: boolean): Term[] {
  const values = asFloat(input(SPARSE_SLOTS.values, dtype));
  if (!skipsNaN) return [productOf(values)];
  const [zero, one] = [0, 1].map((value) => constant(value, "float64"));
  const isGap = isMissing(values);
  return [choose(isGap, zero, values), choose(isGap, zero, one)].map(productOf);
}
