import { floatFor } from "../array/dtype.js";
import { constant, type Term } from "../program/term.js";
import { asFloat, cast, choose, narrowed } from "./convert.js";
import { ELEMENTWISE } from "./elementwise.js";
import { type ReductionName, reduction } from "./reductions.js";
import { isLess, onlyWhere, type Samples, Series, type Settings } from "./samples.js";

export interface WindowRule {
  build(series: Series): Term;
  /** Whether the result is about the newest sample, so that the window cannot be centred. */
  readonly trailsOnly?: boolean;
}

/** A window's state, which is told if the samples are float32, and may then keep them as such. */
function stateOf(series: Series, op: string, extra?: Partial<Term>): Term {
  const value = series.state(op, "float64", [series.floats], extra);
  const settings = { ...value.settings, float32: Number(series.dtype === "float32") };
  return narrowed({ ...value, settings }, series.floatDType);
}

const moment = (op: string): WindowRule => ({ build: (series) => stateOf(series, op) });

const linear = (op: string): WindowRule => ({
  build(series) {
    const { taps } = series.settings;
    if (!taps) return stateOf(series, op);
    return series.floatState(`${op}.weighted`, [series.floats], { table: Float64Array.from(taps) });
  },
});

const ofPair = (op: string): WindowRule => ({
  build: (series) => series.floatState(op, series.pair),
});

/**
 * A window whose result is about its middle row. `other` has the places of the values. See
 * cpp/kernels/drivers/placed_windows.hpp.
 */
const aboutMiddle = (op: string): WindowRule => ({
  build(series) {
    const { window, even = false, longest } = series.settings;
    const value = series.state(op, "float64", series.pair, {
      settings: { window, even: Number(even), longest },
    });
    return narrowed(value, floatFor(series.dtype));
  },
});

const aboutNewest = (op: string): WindowRule => ({
  trailsOnly: true,
  build: (series) => {
    const value = series.orderState(op, "float64", {}, true);
    return narrowed(value, series.floatDType);
  },
});

const quantile = (fixed?: number): WindowRule => ({
  build: (series) =>
    stateOf(series, "window.quantile", {
      table: Float64Array.of(fixed ?? series.settings.quantiles?.[0] ?? Number.NaN),
      text: series.settings.quantileMethod ?? "linear",
    }),
});

const RULES = {
  count: moment("window.count"),
  sum: linear("window.sum"),
  mean: linear("window.mean"),
  var: moment("window.var"),
  std: moment("window.std"),
  skew: moment("window.skew"),
  kurtosis: moment("window.kurtosis"),
  min: moment("window.min"),
  max: moment("window.max"),
  argmin: aboutNewest("window.argmin"),
  argmax: aboutNewest("window.argmax"),
  rank: aboutNewest("window.rank"),
  median: quantile(0.5),
  quantile: quantile(),
  cov: ofPair("window.cov"),
  corr: ofPair("window.corr"),
  slope: aboutMiddle("window.slope"),
  bridge: aboutMiddle("window.bridge"),
} satisfies Record<string, WindowRule>;

export type WindowName = keyof typeof RULES;

/** Each statistic of a trailing window. All results are floats. */
export const WINDOWS: Readonly<Record<WindowName, WindowRule>> = RULES;

/** The term for a trailing window, to be one of a formula's `outputs` or to go on from. */
export function movingWindow(name: WindowName, samples: Samples, settings: Settings): Term {
  const series = new Series("window", samples, settings);
  const value = WINDOWS[name].build(series);
  if (!series.propagatesNaN || name === "count") return value;
  return onlyWhere(isLess(series.state("window.count", "float64", [series.gaps]), 1), value);
}

/**
 * A window's statistic as a fold over the window's own rows, which is how a box is taken. The
 * samples are floats. Unlike those of a reduction, their weights may be negative.
 */
export function foldedWindow(
  name: WindowName & ReductionName,
  samples: Samples,
  settings: Settings,
): Term {
  const { x, weights, ...others } = samples;
  if (!weights || name === "count") {
    const value = reduction(name, { x, ...others }, settings);
    return name === "count" ? cast(value, x.dtype) : value;
  }
  const { mul, div, eq, isNaN: isGap } = ELEMENTWISE;
  const zero = constant(0, "float64");
  const unlessGap = (value: Term) => choose(isGap(x), asFloat(x), value);
  const sumOf = (value: Term) => reduction("sum", { ...others, x: value }, settings);
  // A value of weight 0 adds nothing, even if it is infinite.
  const sum = sumOf(unlessGap(choose(eq(weights, zero), zero, mul(asFloat(x), weights))));
  return narrowed(name === "sum" ? sum : div(sum, sumOf(unlessGap(weights))), x.dtype);
}
