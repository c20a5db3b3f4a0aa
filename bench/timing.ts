export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * The mean seconds a call, over enough calls to last `seconds`. A mean, so that the garbage
 * collections that the calls cause are paid for.
 */
export function timeBatch(call: () => unknown, seconds: number): number {
  const start = performance.now();
  for (let calls = 0, burst = 1; ; burst = Math.ceil(calls / 2)) {
    for (let index = 0; index < burst; index++) call();
    calls += burst;
    const elapsed = (performance.now() - start) / 1000;
    if (elapsed >= seconds) return elapsed / calls;
  }
}
