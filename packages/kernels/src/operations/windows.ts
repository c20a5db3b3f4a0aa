import type { Term } from "../program/term.js";
import { narrowed } from "./convert.js";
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

const ofPair = (op: string): WindowRule => ({
  build: (series) => series.floatState(op, series.pair),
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
  sum: moment("window.sum"),
  mean: moment("window.mean"),
  var: moment("window.var"),
  std: moment("window.std"),
  min: moment("window.min"),
  max: moment("window.max"),
  argmin: aboutNewest("window.argmin"),
  argmax: aboutNewest("window.argmax"),
  rank: aboutNewest("window.rank"),
  median: quantile(0.5),
  quantile: quantile(),
  cov: ofPair("window.cov"),
  corr: ofPair("window.corr"),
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
