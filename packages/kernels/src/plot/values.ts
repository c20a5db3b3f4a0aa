// Reduces values in memory by the native kernels. A missing time counts as NaN.
import type { ArrayHeader, LabelledData } from "../array/labelled.js";
import { cast, choose } from "../operations/convert.js";
import { ELEMENTWISE } from "../operations/elementwise.js";
import { reduction } from "../operations/reductions.js";
import { Program } from "../program/program.js";
import { constant, input, type Term } from "../program/term.js";
import { NOT_A_TIME } from "../time/scale.js";
import { timeUnitsOf } from "../time/units.js";

export type Values = Pick<LabelledData, "data" | "dtype" | "shape" | "stride" | "attrs">;

export type Extent = readonly [low: number, high: number];

export type Statistic = "mean" | "min" | "max";

const NAN = constant(Number.NaN, "float64");

/** The values of the first input as float64. */
function numberTerm(x: Pick<ArrayHeader, "dtype" | "attrs">): Term {
  const given = input(0, x.dtype);
  const number = cast(given, "float64");
  if (x.dtype !== "int64" || !timeUnitsOf(x)) return number;
  return choose(ELEMENTWISE.eq(given, constant(NOT_A_TIME, "int64")), NAN, number);
}

export function numbersOf(x: Pick<Values, "data" | "dtype" | "attrs">): Float64Array {
  const data = new Float64Array(x.data.length);
  new Program({ outputs: [numberTerm(x)] }).run({
    shape: [data.length],
    axes: [],
    inputs: [{ data: x.data, offset: 0, stride: [1] }],
    outputs: [{ data, offset: 0, stride: [1] }],
  });
  return data;
}

/** The term for a statistic of the valid values. Extrema leave out the infinities too. */
function statisticTerm(name: Statistic, x: Values, grouped: boolean): Term {
  const number = numberTerm(x);
  const values = name === "mean" ? number : choose(ELEMENTWISE.isFinite(number), number, NAN);
  return reduction(name, { x: values }, { skipNaN: true, grouped });
}

/** The shape of a fold's results. */
interface Results {
  /** The axes that are kept, in the order that they have in the results. All others are reduced. */
  readonly lanes: readonly number[];
  /** How many results there are for each position along `lanes`, such as one for each bin. */
  readonly depth: number;
  /** For each position along the reduced axes, the index of the result that it goes into, or -1 for none. */
  readonly labels?: Int32Array;
}

/** Runs all of `terms` in one pass over `x`. */
function fold(x: Values, terms: Term[], { lanes, depth, labels }: Results): Float64Array[] {
  const { shape } = x;
  const sizeFrom = (first: number) =>
    lanes.slice(first).reduce((size, axis) => size * shape[axis], depth);
  const stride = [
    1,
    ...lanes.toSorted((a, b) => a - b).map((axis) => sizeFrom(lanes.indexOf(axis) + 1)),
  ];
  const results = terms.map(() => ({ data: new Float64Array(sizeFrom(0)), offset: 0, stride }));
  new Program({ results: terms }).run({
    shape,
    axes: [...shape.keys()].filter((axis) => !lanes.includes(axis)),
    inputs: [{ data: x.data, offset: 0, stride: x.stride }],
    results,
    resultShape: [depth],
    labels,
    groups: labels && depth,
  });
  return results.map(({ data }) => data);
}

/** The least and the greatest finite value. If there is none, the first is the greater. */
export function finiteExtent(values: Values | Float64Array): Extent {
  const x: Values =
    values instanceof Float64Array
      ? { data: values, dtype: "float64", shape: [values.length], stride: [1], attrs: {} }
      : values;
  const terms = (["min", "max"] as const).map((name) => statisticTerm(name, x, false));
  const [[low], [high]] = fold(x, terms, { lanes: [], depth: 1 });
  return low <= high ? [low, high] : [Infinity, -Infinity];
}

/** How many values lie in each bin, for each position along `lanes` in turn. */
export function binCounts(x: Values, lanes: readonly number[], edges: number[]): Float64Array {
  const counts = cast(reduction("histogram", { x: numberTerm(x) }, { edges }), "float64");
  return fold(x, [counts], { lanes, depth: edges.length - 1 })[0];
}

/** Each statistic of each group, or NaN for one without values. */
export function groupStatistics(x: Values, names: readonly Statistic[], groups: Required<Results>) {
  return fold(
    x,
    names.map((name) => statisticTerm(name, x, true)),
    groups,
  );
}
