import { isFloat } from "../array/dtype.js";
import { constant, forbidding, groupLabel, type Term, term } from "../program/term.js";
import { asInteger, not, orderKey } from "./convert.js";
import { exactState } from "./reductions.js";
import { isLess, onlyWhere, type Samples, Series, type Settings } from "./samples.js";

type Rule = (series: Series) => Term;

const running =
  (op: string): Rule =>
  (series) =>
    isFloat(series.dtype) ? series.floatState(op) : exactState(series, op);

const extreme =
  (op: string): Rule =>
  (series) =>
    orderKey(series.orderState(op, series.dtype));

const decaying =
  (op: string): Rule =>
  (series) =>
    series.floatState(op, series.pair);

const RULES = {
  cumsum: running("scan.sum"),
  cumprod: running("scan.prod"),
  cummin: extreme("scan.min"),
  cummax: extreme("scan.max"),
  /** Fills forwards. To fill backwards, run it over a reversed axis. */
  fill: (series) =>
    isFloat(series.dtype)
      ? series.state("scan.fill", series.dtype, [series.floats])
      : series.samples.x,
  /** A row that is in no group is NaN in the scan, and so 0 as an integer. */
  runLength: (series) =>
    asInteger(series.state("scan.runLength", "float64", [series.floats]), "int64"),
  ewmCount: (series) => series.floatState("ewm.count"),
  ewmSum: (series) => series.floatState("ewm.sum"),
  ewmMean: (series) => series.floatState("ewm.mean"),
  ewmVar: (series) => series.floatState("ewm.var", [series.floats]),
  ewmStd: (series) => series.floatState("ewm.std", [series.floats]),
  ewmCov: decaying("ewm.cov"),
  ewmCorr: decaying("ewm.corr"),
} satisfies Record<string, Rule>;

export type ScanName = keyof typeof RULES;

/** Each operation whose result at a row depends on all the rows up to it. */
export const SCANS: Readonly<Record<ScanName, Rule>> = RULES;

/** The term for a scan, to be one of a formula's `outputs` or to go on from. */
export function scan(name: ScanName, samples: Samples, settings: Settings): Term {
  const series = new Series("scan", samples, settings);
  const value = SCANS[name](series);
  // A NaN ends a run as any false value does, and a value without a group is in no run.
  if (name === "runLength") return value;
  if (series.propagatesNaN) {
    const gapsSoFar = series.state("scan.max", "float64", [series.gaps]);
    return onlyWhere(not(isLess(gapsSoFar, 1)), value);
  }
  if (!settings.grouped || isFloat(value.dtype)) return value;
  const isUngrouped = term("lt.int", "bool", groupLabel(), constant(0, "int32"));
  const message = `a value belongs to no group, and ${value.dtype} has no NaN to say so; convert with astype`;
  return forbidding(isUngrouped, "INVALID_ARGUMENT", message, value);
}
