// Weighted moments of plain numbers, in two passes. A value of weight 0 has no say at all.

/** A sum with each rounding error carried along, unless it is not finite. */
export function sumOf(values) {
  let sum = 0;
  let lost = 0;
  for (const value of values) {
    const next = sum + value;
    lost += Math.abs(sum) >= Math.abs(value) ? sum - next + value : value - next + sum;
    sum = next;
  }
  return Number.isFinite(sum) ? sum + lost : sum;
}

export const weightedSum = (values, weights) =>
  sumOf(values.map((value, at) => (weights[at] === 0 ? 0 : value * weights[at])));

export const weightedMean = (values, weights) => weightedSum(values, weights) / sumOf(weights);

/** Taken from the heaviest value first, so that a constant run gives exact zeros. */
function deviations(values, weights) {
  const heaviest = weights.reduce((best, weight, at) => (weight > weights[best] ? at : best), 0);
  const shifted = values.map((value) => value - values[heaviest]);
  const mean = weightedMean(shifted, weights);
  return shifted.map((value) => value - mean);
}

/** The weighted sum of the products of both series' deviations from their means. */
export function comoment(xs, ys, weights) {
  const dy = deviations(ys, weights);
  const products = deviations(xs, weights).map((dx, at) => dx * dy[at]);
  return weightedSum(products, weights);
}

export function correlation(xs, ys, weights) {
  const spread = Math.sqrt(comoment(xs, xs, weights)) * Math.sqrt(comoment(ys, ys, weights));
  return spread > 0 ? comoment(xs, ys, weights) / spread : Number.NaN;
}

/** The mean of a power of the deviations, over that power of the standard deviation. */
export function standardMoment(values, power) {
  const own = deviations(
    values,
    values.map(() => 1),
  );
  const moment = (order) => sumOf(own.map((deviation) => deviation ** order)) / own.length;
  return moment(power) / moment(2) ** (power / 2);
}
