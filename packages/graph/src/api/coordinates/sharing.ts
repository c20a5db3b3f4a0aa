// An operation on a dataset runs once for each variable, and would make the same labels each time.
// While it runs, work on labels is remembered, so that the variables share the results too.

let results: Map<string, unknown> | undefined;

const serials = new WeakMap<object, number>();
let nextSerial = 0;

function keyOf(input: unknown): string {
  if (Object(input) !== input) return `${typeof input} ${String(input)}`;
  if (!serials.has(input as object)) serials.set(input as object, nextSerial++);
  return `#${serials.get(input as object)}`;
}

/** Runs `work`, which must not be async, with `shared` remembering its results. */
export function sharingLabels<Result>(work: () => Result): Result {
  const outer = results;
  results ??= new Map();
  try {
    return work();
  } finally {
    results = outer;
  }
}

/**
 * Returns `make()`, memoised by `inputs` while `sharingLabels` runs. `make` must depend on nothing but `inputs`,
 * among which objects count by identity.
 */
export function shared<Result>(inputs: readonly unknown[], make: () => Result): Result {
  if (results === undefined) return make();
  const key = JSON.stringify(inputs.map(keyOf));
  if (!results.has(key)) results.set(key, make());
  return results.get(key) as Result;
}
