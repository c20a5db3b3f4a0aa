// A function for lz.fn, as the guide uses it.

/**
 * The Theil-Sen slope: the median of the slopes between all pairs of valid values.
 * @param {Float64Array[]} lanes the values, and their times
 * @param {{ least?: number }} args with fewer valid pairs than `least`, the slope is NaN
 */
export function theilSen([values, times], { least = 1 }) {
  const slopes = [];
  for (let later = 1; later < values.length; later++) {
    for (let first = 0; first < later; first++) {
      const slope = (values[later] - values[first]) / (times[later] - times[first]);
      if (Number.isFinite(slope)) slopes.push(slope);
    }
  }
  const sorted = Float64Array.from(slopes).sort();
  const { length: pairs } = sorted;
  const median = (sorted[(pairs - 1) >> 1] + sorted[pairs >> 1]) / 2;
  return { slope: pairs < least ? Number.NaN : median, pairs };
}
