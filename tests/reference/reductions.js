// Each reduction of one lane: (values, options) => a value, or a list for `topk` and a list of `q`.
//
// Values are numbers, or bigints where they must stay exact. The options are skipNaN, minCount,
// ddof, fillValue, q, method and k, and these, which have an entry for each value: where, weights,
// other and positions. NaN stands for a hole even among integers, and a bigint may exceed 64 bits;
// lazarr throws for both.
import {
  comoment,
  correlation,
  standardMoment,
  sumOf,
  weightedMean,
  weightedSum,
} from "./moments.js";
import { ascending, quantileOf } from "./quantiles.js";

const isGap = ({ value, other }) => Number.isNaN(value) || Number.isNaN(other);
const valuesOf = (samples) => samples.map(({ value }) => value);
const numbersOf = (samples) => samples.map(({ value }) => Number(value));
const othersOf = (samples) => samples.map(({ other }) => Number(other));
const weightsOf = (samples) => samples.map(({ weight }) => weight);

/**
 * Makes a reduction of `statistic`, which is given the samples that count. Unless it `seesNaN`,
 * a NaN that is not skipped makes the result NaN.
 */
function reduction(statistic, { seesNaN = false, none = Number.NaN } = {}) {
  return (values, options = {}) => {
    const { skipNaN = true, minCount = 0, fillValue, where, weights, other, positions } = options;
    const selected = values
      .map((value, at) => ({
        value,
        weight: Number(weights?.[at] ?? 1),
        other: other?.[at] ?? value,
        position: positions?.[at] ?? at,
      }))
      .filter((_, at) => where === undefined || Number(where[at]) !== 0);
    const valid = selected.filter((sample) => !isGap(sample));
    const result = statistic(skipNaN || !seesNaN ? valid : selected, options);
    const instead = (value) => (Array.isArray(result) ? result.map(() => value) : value);

    if (!skipNaN && !seesNaN && valid.length < selected.length) return instead(Number.NaN);
    if (fillValue !== undefined && valid.length < Math.max(minCount, 1)) return instead(fillValue);
    return valid.length < minCount && none !== null ? instead(none) : result;
  };
}

const isExact = (samples) => typeof samples[0]?.value === "bigint";

function sum(samples, { weights }) {
  if (isExact(samples) && !weights) return valuesOf(samples).reduce((a, b) => a + b);
  return weightedSum(numbersOf(samples), weightsOf(samples));
}

function covariance(xs, ys, weights, ddof = 0) {
  const total = sumOf(weights);
  return total > ddof ? comoment(xs, ys, weights) / (total - ddof) : Number.NaN;
}

const variance = (samples, { ddof }) =>
  covariance(numbersOf(samples), numbersOf(samples), weightsOf(samples), ddof);

/** The first sample that no other beats. As in NumPy, a NaN that is not skipped beats all. */
const best = (samples, beats) =>
  samples.find(isGap) ??
  samples.reduce((leader, next) => (beats(next.value, leader.value) ? next : leader), samples[0]);

const least = (samples) => best(samples, (a, b) => a < b);
const greatest = (samples) => best(samples, (a, b) => a > b);

function mode(samples) {
  const counts = new Map();
  for (const value of valuesOf(samples).sort(ascending)) {
    counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  const most = [...counts.values()].reduce((a, b) => Math.max(a, b), 0);
  return [...counts].find(([, count]) => count === most)?.[0] ?? Number.NaN;
}

function topk(samples, { k, fillValue = Number.NaN }) {
  const sorted = valuesOf(samples).sort(ascending);
  if (k > 0) sorted.reverse();
  return Array.from({ length: Math.abs(k) }, (_, at) => sorted[at] ?? fillValue);
}

function quantile(samples, { q, method }) {
  const one = (fraction) => quantileOf(valuesOf(samples), fraction, method);
  return Array.isArray(q) ? q.map(one) : one(q);
}

const isTrue = ({ value }) => Number(value) !== 0;
const INDEX = { seesNaN: true, none: -1 };
const SEES_NAN = { seesNaN: true };

export const REDUCTIONS = {
  count: reduction((samples) => samples.filter((sample) => !isGap(sample)).length, {
    seesNaN: true,
    none: null,
  }),
  sum: reduction(sum),
  mean: reduction((samples) => weightedMean(numbersOf(samples), weightsOf(samples))),
  var: reduction(variance),
  std: reduction((samples, options) => Math.sqrt(variance(samples, options))),
  skew: reduction((samples) => standardMoment(numbersOf(samples), 3)),
  kurtosis: reduction((samples) => standardMoment(numbersOf(samples), 4) - 3),
  prod: reduction((samples) =>
    valuesOf(samples).reduce((a, b) => a * b, isExact(samples) ? 1n : 1),
  ),
  sumOfSquares: reduction((samples) =>
    sum(
      samples.map(({ value }) => ({ value: value * value, weight: 1 })),
      {},
    ),
  ),
  min: reduction((samples) => least(samples)?.value ?? Number.NaN),
  max: reduction((samples) => greatest(samples)?.value ?? Number.NaN),
  argmin: reduction((samples) => least(samples)?.position ?? -1, INDEX),
  argmax: reduction((samples) => greatest(samples)?.position ?? -1, INDEX),
  first: reduction((samples) => samples.at(0)?.value ?? Number.NaN, SEES_NAN),
  last: reduction((samples) => samples.at(-1)?.value ?? Number.NaN, SEES_NAN),
  any: reduction((samples) => Number(samples.some(isTrue)), SEES_NAN),
  all: reduction((samples) => Number(samples.every(isTrue)), SEES_NAN),
  cov: reduction((samples, { ddof }) =>
    covariance(numbersOf(samples), othersOf(samples), weightsOf(samples), ddof),
  ),
  corr: reduction((samples) =>
    correlation(numbersOf(samples), othersOf(samples), weightsOf(samples)),
  ),
  median: reduction((samples) => quantile(samples, { q: 0.5 })),
  quantile: reduction(quantile),
  mode: reduction(mode),
  topk: reduction(topk),
};
