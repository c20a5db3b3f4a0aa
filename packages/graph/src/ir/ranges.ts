/** `count` positions from `start`, `step` apart. */
export interface Range {
  readonly start: number;
  readonly step: number;
  readonly count: number;
}

export const wholeRange = (count: number): Range => ({ start: 0, step: 1, count });

export const rangeBetween = (low: number, high: number): Range => ({
  start: low,
  step: 1,
  count: high - low,
});

export const lastOf = ({ start, step, count }: Range) => start + step * (count - 1);

/** Ascending positions along each axis. */
export type Region = readonly Range[];

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** The least range that holds both of two ascending ranges. */
export function hullOf(a: Range, b: Range): Range {
  const strideOf = ({ step, count }: Range) => (count > 1 ? step : 0);
  const start = Math.min(a.start, b.start);
  const step = gcd(gcd(strideOf(a), strideOf(b)), Math.abs(a.start - b.start)) || 1;
  return { start, step, count: (Math.max(lastOf(a), lastOf(b)) - start) / step + 1 };
}

/** How many items of an ascending list are less than `wanted`. */
export function lowerBound(list: ArrayLike<number>, wanted: number): number {
  let low = 0;
  for (let high = list.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (list[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}
