/** An item without a measure counts as 0. */
export function sumOver<Item>(
  items: Iterable<Item>,
  measure: (item: Item) => number | undefined,
): number {
  let sum = 0;
  for (const item of items) sum += measure(item) ?? 0;
  return sum;
}

export const sumOfLargest = (values: readonly number[], count: number) =>
  sumOver(values.toSorted((a, b) => b - a).slice(0, count), (value) => value);
