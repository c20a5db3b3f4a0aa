import { fits, isFloat, isUnsigned } from "../array/dtype.js";
import { invalid, quote } from "../check/errors.js";
import {
  constant,
  constantTable,
  forbidding,
  type Scalar,
  type Term,
  term,
} from "../program/term.js";
import { asFloat, asInteger, choose, isMissing, isTrue, not, or, orderKey } from "./convert.js";
import { type Fit, isLess, onlyWhere, type Samples, Series, type Settings } from "./samples.js";

export interface Reduction {
  build(series: Series): Term;
  /** Whether it needs each sample's position. */
  readonly positional?: boolean;
  /** Whether it needs all of a lane at once, having no state that can be merged. */
  readonly holistic?: boolean;
  readonly takesWeights?: boolean;
  /** How many values an integer result needs to exist at all. None by default. */
  needs?(settings: Settings): number;
  /** Whether `build` itself deals with `skipNaN: false`. */
  readonly handlesNaN?: boolean;
  /** The integer that stands for too few values, where there is one. */
  readonly none?: number;
}

const count = (series: Series, presence: Term) => series.state("fold.count", "float64", [presence]);

/** Sums and products of integers are exact, and 64 bits wide. */
export function exactState(series: Series, op: string): Term {
  const [kind, dtype] = isUnsigned(series.dtype)
    ? (["uint", "uint64"] as const)
    : (["int", "int64"] as const);
  return series.state(`${op}.${kind}`, dtype, [series.samples.x, series.selected]);
}

/** A weight between this and 0 counts as 0, since the cosine of a pole's latitude in float32 is -4.4e-8. */
export const LEAST_WEIGHT = -1e-6;

function weighted(series: Series, op: string, weights: Term): Term {
  const { where } = series.samples;
  const zero = constant(0, "float64");
  const floats = where ? choose(where, asFloat(weights), zero) : asFloat(weights);
  const isBad = or(isMissing(floats), isLess(floats, LEAST_WEIGHT));
  const clipped = term("maximum.float", "float64", floats, zero);
  const checked = forbidding(isBad, "INVALID_ARGUMENT", "a weight is negative or NaN", clipped);
  return series.floatState(`${op}.weighted`, [series.floats, checked]);
}

const moment = (op: string, isExact = false): Reduction => ({
  takesWeights: true,
  build(series) {
    const { weights } = series.samples;
    if (weights) return weighted(series, op, weights);
    return isExact && !isFloat(series.dtype) ? exactState(series, op) : series.floatState(op);
  },
});

const pick = (op: string): Reduction => ({
  needs: () => 1,
  build: (series) => orderKey(series.orderState(op, series.dtype)),
});

const locate = (op: string): Reduction => ({
  positional: true,
  handlesNaN: true,
  none: -1,
  build(series) {
    const best = series.orderState(op, "float64");
    if (!series.propagatesNaN) return asInteger(best, "int64");
    // As in NumPy, the first NaN wins.
    const { gaps } = series;
    const firstGap = series.state(op, "float64", [gaps, gaps, series.samples.position as Term]);
    return asInteger(choose(isLess(firstGap, 0), best, firstGap), "int64");
  },
});

const edge = (op: string): Reduction => ({
  positional: true,
  handlesNaN: true,
  needs: () => 1,
  build(series) {
    const { x, position } = series.samples;
    const presence = series.propagatesNaN ? series.selected : series.presence;
    return series.state(op, series.dtype, [x, presence, position as Term]);
  },
});

/** Whether no sample passes `test`. A NaN that is not skipped is true, as in NumPy. */
function noneIs(series: Series, test: (value: Term) => Term): Term {
  const presence = series.propagatesNaN ? series.selected : series.presence;
  return isLess(count(series, onlyWhere(test(series.samples.x), presence)), 1);
}

const quantile = (fixed?: number): Reduction => ({
  holistic: true,
  build: (series) =>
    series.floatState("fold.quantile", [series.floats], {
      // The step needs one quantile, even where an empty list asks it for no result.
      table: Float64Array.from(
        fixed === undefined && series.settings.quantiles?.length
          ? series.settings.quantiles
          : [fixed ?? 0],
      ),
      text: series.settings.quantileMethod ?? "linear",
    }),
});

function topk(series: Series): Term {
  const { fillValue = isFloat(series.dtype) ? Number.NaN : 0 } = series.settings;
  const flipped = series.dtype === "uint64" ? BigInt(fillValue) ^ (1n << 63n) : fillValue;
  return orderKey(
    series.orderState("fold.topk", series.dtype, { table: constantTable([flipped], series.dtype) }),
  );
}

function sumOfSquares(series: Series): Term {
  if (!isFloat(series.dtype)) return exactState(series, "fold.sumOfSquares");
  return series.floatState("fold.sum", [
    term("mul.float", "float64", series.floats, series.floats),
  ]);
}

/** Counts, or with `other` sums of those weights. */
function histogram(series: Series): Term {
  const { other } = series.samples;
  const table = Float64Array.from(series.settings.edges ?? []);
  const sums = series.state("fold.histogram", "float64", other ? series.pair : [series.floats], {
    table,
  });
  return other ? sums : asInteger(sums, "int64");
}

function polyfit(series: Series): Term {
  const { degree, centred, origin, unit } = series.settings.fit as Fit;
  const value = series.state("fold.polyfit", "float64", series.pair);
  return {
    ...value,
    settings: { ...value.settings, degree, origin, unit, centred: Number(centred) },
  };
}

const RULES = {
  count: {
    handlesNaN: true,
    build: (series) => asInteger(count(series, series.presence), "int64"),
  },
  sum: moment("fold.sum", true),
  mean: moment("fold.mean"),
  var: moment("fold.var"),
  std: moment("fold.std"),
  skew: { build: (series) => series.floatState("fold.skew") },
  kurtosis: { build: (series) => series.floatState("fold.kurtosis") },
  prod: {
    build: (series) =>
      isFloat(series.dtype) ? series.floatState("fold.prod") : exactState(series, "fold.prod"),
  },
  sumOfSquares: { build: sumOfSquares },
  min: pick("fold.min"),
  max: pick("fold.max"),
  argmin: locate("fold.argmin"),
  argmax: locate("fold.argmax"),
  first: edge("fold.first"),
  last: edge("fold.last"),
  any: { handlesNaN: true, build: (series) => not(noneIs(series, isTrue)) },
  all: { handlesNaN: true, build: (series) => noneIs(series, not) },
  cov: { build: (series) => series.floatState("fold.cov", series.pair) },
  corr: { build: (series) => series.floatState("fold.corr", series.pair) },
  polyfit: { build: polyfit },
  histogram: { handlesNaN: true, build: histogram },
  median: quantile(0.5),
  quantile: quantile(),
  mode: { ...pick("fold.mode"), holistic: true },
  topk: { build: topk, needs: ({ k = 1 }) => Math.abs(k) },
} satisfies Record<string, Reduction>;

export type ReductionName = keyof typeof RULES;

/** Each reduction. A row here and a native state make a statistic work everywhere. */
export const REDUCTIONS: Readonly<Record<ReductionName, Reduction>> = RULES;

/** The term for a reduction's result, to be one of a formula's `results`. */
export function reduction(name: ReductionName, samples: Samples, settings: Settings): Term {
  const rule = REDUCTIONS[name];
  const { fillValue, minCount = 0 } = settings;
  const series = new Series("fold", samples, settings);
  if (name === "topk" && fillValue !== undefined) checkFill(fillValue, samples.x);
  let value = rule.build(series);
  const isShortOf = (least: number) => isLess(count(series, series.presence), least);

  const needed = Math.max(name === "count" ? 0 : minCount, rule.needs?.(settings) ?? 0);
  if (fillValue !== undefined) {
    const fill = constant(checkFill(fillValue, value), value.dtype);
    value = choose(isShortOf(Math.max(minCount, 1)), fill, value);
  } else if (needed > 0 && rule.none !== undefined) {
    value = choose(isShortOf(needed), constant(rule.none, value.dtype), value);
  } else if (needed > 0 && !isFloat(value.dtype)) {
    const message = `too few values for ${name}, and ${value.dtype} has no NaN to say so; give fillValue, or convert with astype`;
    value = forbidding(isShortOf(needed), "INVALID_ARGUMENT", message, value);
  } else if (minCount > 1 && rule.needs) {
    // The states that pick a value keep no count.
    value = onlyWhere(not(isShortOf(minCount)), value);
  }

  if (!series.propagatesNaN || rule.handlesNaN) return value;
  return onlyWhere(isLess(count(series, series.gaps), 1), value);
}

function checkFill(fillValue: Scalar, { dtype }: Term): Scalar {
  if (typeof fillValue === "boolean" || fits(fillValue, dtype)) return fillValue;
  throw invalid(`fillValue ${quote(fillValue)} does not fit ${dtype}; convert with astype first`);
}
