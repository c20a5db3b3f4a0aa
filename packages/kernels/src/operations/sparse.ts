// The product of a sparse matrix with each lane. See cpp/kernels/numeric/sparse_product.hpp.

import { type DType, floatFor } from "../array/dtype.js";
import type { Formula } from "../program/assemble.js";
import { constant, input, position, type Term, term } from "../program/term.js";
import { asFloat, cast, choose, isMissing } from "./convert.js";
import { ELEMENTWISE } from "./elementwise.js";
import { onlyWhere } from "./samples.js";

/** The slots of a product's inputs. The column and the first row are positions. The values come last. */
export const SPARSE_SLOTS = { column: 0, firstRow: 1, entries: 2, values: 3 } as const;

/**
 * What a product stands for.
 * - `sum`: itself. A NaN reaches each result that it has a weight in.
 * - `blend`: the same, for weights that add up to 1, so that equal values give that very value.
 * - `mean`: the weighted mean of the valid values.
 */
export type ProductKind = "sum" | "blend" | "mean";

/** One of the float64 arrays that a product is kept as, until all of the source has been added in. */
interface PartialResult {
  /** The native steps for the first matrix, and for each further one. */
  readonly first: string;
  readonly later: string;
  /** Its value where nothing has been added. */
  readonly empty: number;
  of(values: Term): Term;
  join(a: Term, b: Term): Term;
}

const float = (value: number) => constant(value, "float64");
const { add, and, div, eq, isFinite: isBounded, or } = ELEMENTWISE;

const plain = (values: Term) => values;

const sumBy = (first: string): PartialResult => ({
  first,
  later: "fold.sparse",
  empty: 0,
  of: plain,
  join: add,
});

/**
 * The partial result that is the value which all weighted inputs share, or NaN if they differ. Their rounded sum may
 * not be exactly that value.
 */
const commonTo = (of: PartialResult["of"]): PartialResult => ({
  first: "fold.sparse.common",
  later: "fold.sparse.common",
  empty: Infinity,
  of,
  join: (a, b) =>
    choose(eq(a, float(Infinity)), b, onlyWhere(or(eq(a, b), eq(b, float(Infinity))), a)),
});

const noneInGaps = (values: Term) => choose(isMissing(values), float(Infinity), values);

function partialsOf(kind: ProductKind, dtype: DType): PartialResult[] {
  const isMean = kind === "mean";
  const sums = (isMean ? ["fold.sparse.valid", "fold.sparse.weights"] : ["fold.sparse"]).map(sumBy);
  // Rounding to float32 takes the error of the sum away.
  return kind === "sum" || dtype === "float32"
    ? sums
    : [...sums, commonTo(isMean ? noneInGaps : plain)];
}

/** The formulas of a product. Each takes or gives its partial results in one order. */
export interface SparseProduct {
  /** For each partial result, its value where nothing has been added. */
  readonly empty: readonly number[];
  /** Multiplies the source by a matrix. */
  readonly first: Formula;
  /** Multiplies partial results by a further matrix. */
  readonly later: Formula;
  /** Joins two sets of partial results, which are its inputs one after the other. */
  readonly join: Formula;
  /** Makes partial results into the product. */
  readonly finish: Formula;
}

export function sparseProduct(kind: ProductKind, dtype: DType): SparseProduct {
  const partials = partialsOf(kind, dtype);
  const [column, firstRow] = [SPARSE_SLOTS.column, SPARSE_SLOTS.firstRow].map(position);
  const multiplied = (op: string, values: Term): Term => ({
    ...term(op, "float64", values, column, firstRow),
    state: "fold",
    source: { slot: SPARSE_SLOTS.entries, dtype: "float64" },
  });
  const source = asFloat(input(SPARSE_SLOTS.values, dtype));
  const from = (slot: number) => partials.map((_, at) => input(slot + at, "float64"));
  const [own, others, carried] = [0, partials.length, SPARSE_SLOTS.values].map(from);
  const rounded = kind === "mean" ? div(own[0], own[1]) : own[0];
  const common: Term | undefined = own[kind === "mean" ? 2 : 1];
  const result = common
    ? choose(and(isBounded(common), isBounded(rounded)), common, rounded)
    : rounded;
  return {
    empty: partials.map(({ empty }) => empty),
    first: { results: partials.map((partial) => multiplied(partial.first, partial.of(source))) },
    later: { results: partials.map((partial, at) => multiplied(partial.later, carried[at])) },
    join: { outputs: partials.map(({ join }, at) => join(own[at], others[at])) },
    finish: { outputs: [cast(result, floatFor(dtype))] },
  };
}
