// The user's functions that the benchmarks run.

/** The Mann-Kendall statistic of every `stride`th value: how many later values are greater, less those that are less. */
export function mannKendall([values]: Float32Array[], { stride }: { stride: number }): number {
  let score = 0;
  for (let first = 0; first < values.length; first += stride) {
    for (let later = first + stride; later < values.length; later += stride)
      score += Number(values[later] > values[first]) - Number(values[later] < values[first]);
  }
  return score;
}

export const firstValue = ([values]: Float64Array[]) => values[0];
