// Functions for lz.fn. Each also serves as a closure, to compare with.
import { writeFileSync } from "node:fs";
import { threadId } from "node:worker_threads";

const total = (values) => values.reduce((sum, value) => sum + (Number(value) || 0), 0);

export const summary = ([values, weights], { scale = 1 } = {}) => ({
  sum: scale * total(values.map((value, at) => value * weights[at])),
  ends: [values[0], values.at(-1)],
  sorted: values.sort(),
});

export const plusLabel = ({ data, coords, attrs }, { offset }, { scale = 1 } = {}) =>
  data.map(
    (value) => scale * value + offset[1] + (coords.time?.data[0] ?? -1) + Object.keys(attrs).length,
  );

/** A state that no copy could keep: it has a class, and private fields. */
class Sum {
  #value;
  constructor(value) {
    this.#value = value;
  }
  get value() {
    return this.#value;
  }
}

export const summing = {
  dtype: "float32",
  chunk: (values) => new Sum(total(values)),
  combine: async (left, right) => new Sum(left.value + right.value),
  finalize: (sum, { scale = 1 } = {}) => scale * sum.value,
};

export const running = {
  total: (values) => new Sum(total(values)),
  combine: (left, right) => new Sum(left.value + right.value),
  apply(values, before, { scale = 1 } = {}) {
    let sum = before?.value ?? 0;
    return values.map((value) => {
      sum += value || 0;
      return scale * sum;
    });
  },
};

/** Waits until so many threads have called it, so that it fails to return if they are fewer. */
export async function meeting(_, { folder, count }) {
  const { readdirSync } = await import("node:fs");
  writeFileSync(`${folder}/${threadId}`, "");
  while (readdirSync(folder).length < count) await new Promise((resolve) => setTimeout(resolve, 5));
  return threadId;
}

export function neverReturning(_, { flag }) {
  writeFileSync(flag, "");
  for (;;);
}

export function picky([values], { refused }) {
  if (values[0] === refused) throw new RangeError("not this one");
  return 0;
}

export const exiting = () => process.exit(1);
