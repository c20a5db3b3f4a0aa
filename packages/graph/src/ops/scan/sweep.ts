/**
 * The rounds of a work-efficient scan over `count` totals: an up-sweep, then a down-sweep. Each pair
 * asks for item `right` to become item `left` merged with it. After all of them, item i is the merger
 * of items 0 to i. There are fewer than 2 · count pairs, and those of a round are independent.
 */
export function sweepRounds(count: number): { left: number; right: number }[][] {
  const round = (first: number, span: number) => {
    const pairs = [];
    for (let right = first; right < count; right += 2 * span)
      pairs.push({ left: right - span, right });
    return pairs;
  };
  const spans: number[] = [];
  for (let span = 1; 2 * span <= count; span *= 2) spans.push(span);
  const up = spans.map((span) => round(2 * span - 1, span));
  const down = spans.toReversed().map((span) => round(3 * span - 1, span));
  return [...up, ...down];
}
