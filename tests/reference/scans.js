// Each scan of one lane: (values, options) => a result for each value. The options are skipNaN and
// where; limit for fills; and alpha, minWeight and other for the exponentially weighted ones.
import { comoment, correlation, sumOf, weightedMean, weightedSum } from "./moments.js";
import { ascending } from "./quantiles.js";

function scanning(scan) {
  return (values, options = {}) => {
    const { skipNaN = true, where, other } = options;
    const isSelected = (at) => Number(where?.[at] ?? 1) !== 0;
    const isGap = (at) => Number.isNaN(values[at]) || Number.isNaN(other?.[at]);
    const masked = values.map((value, at) => (isSelected(at) && !isGap(at) ? value : Number.NaN));
    const firstGap = skipNaN ? -1 : values.findIndex((_, at) => isSelected(at) && isGap(at));
    const results = scan(masked, options);
    return firstGap < 0 ? results : results.fill(Number.NaN, firstGap);
  };
}

/** `none` is the result before the first value. */
const running = (combine, none) =>
  scanning((values) => {
    let total;
    return values.map((value) => {
      if (!Number.isNaN(value)) total = total === undefined ? value : combine(total, value);
      return total ?? none;
    });
  });

function fill(values, { limit = Infinity }) {
  let source = -1;
  return values.map((value, at) => {
    if (!Number.isNaN(value)) source = at;
    return source >= 0 && at - source <= limit ? values[source] : Number.NaN;
  });
}

/** `statistic` is given the valid values so far, their partners, and weights that fall with age. */
const decaying = (statistic) =>
  scanning((values, { alpha, minWeight = 0, other = values }) =>
    values.map((_, now) => {
      const valid = [...values.keys()].filter((at) => at <= now && !Number.isNaN(values[at]));
      const weights = valid.map((at) => (1 - alpha) ** (now - at));
      if (sumOf(weights) * alpha < minWeight) return Number.NaN;
      const [xs, ys] = [values, other].map((series) => valid.map((at) => Number(series[at])));
      return statistic(xs, ys, weights);
    }),
  );

/** Divides by Σw - Σw²/Σw, written as a sum over pairs so that nothing cancels. */
function unbiasedCovariance(xs, ys, weights) {
  let total = 0;
  let pairs = 0;
  for (const weight of weights) {
    pairs += 2 * weight * total;
    total += weight;
  }
  return pairs > 0 ? comoment(xs, ys, weights) / (pairs / total) : Number.NaN;
}

export const SCANS = {
  cumsum: running((a, b) => a + b, 0),
  cumprod: running((a, b) => a * b, 1),
  cummin: running((a, b) => [a, b].sort(ascending)[0], Number.NaN),
  cummax: running((a, b) => [a, b].sort(ascending)[1], Number.NaN),
  fill: scanning(fill),
  runLength(values) {
    const isFalse = (value) => Number.isNaN(value) || Number(value) === 0;
    return values.map(
      (_, at) => at - values.findLastIndex((value, own) => own <= at && isFalse(value)),
    );
  },
  ewmCount: decaying((_xs, _ys, weights) => sumOf(weights)),
  ewmSum: decaying((xs, _, weights) => (xs.length > 0 ? weightedSum(xs, weights) : Number.NaN)),
  ewmMean: decaying((xs, _, weights) => weightedMean(xs, weights)),
  ewmVar: decaying((xs, _, weights) => unbiasedCovariance(xs, xs, weights)),
  ewmStd: decaying((xs, _, weights) => Math.sqrt(unbiasedCovariance(xs, xs, weights))),
  ewmCov: decaying(unbiasedCovariance),
  ewmCorr: decaying(correlation),
};

export const backwardFill = (values, options) => SCANS.fill(values.toReversed(), options).reverse();
