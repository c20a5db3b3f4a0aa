// Rounding to float32 is a step of its own, unless a neighbour can do it on the way.
import type { Term } from "./term.js";

const ARITHMETIC_TWINS = new Map(
  ["add", "sub", "mul", "div"].map((name) => [`${name}.float`, `${name}.float32`]),
);

/** The twins of common steps: variants that round their own result to float32. */
const TWINS = new Map([
  ...ARITHMETIC_TWINS,
  ["window.sum", "window.sum.float32"],
  ["window.mean", "window.mean.float32"],
]);

/**
 * The term to store for `value`. A store rounds by itself, so "toFloat32" is dropped, except after arithmetic, which is
 * faster if it rounds first.
 */
export const toStore = (value: Term): Term =>
  value.op === "toFloat32" && !ARITHMETIC_TWINS.has(value.inputs[0].op) ? value.inputs[0] : value;

/** The twin for each term that is read only to be rounded. */
export function roundingTwins(terms: readonly Term[]): Map<Term, string> {
  const twins = new Map<Term, string>();
  for (const { op, inputs } of terms) {
    const twin = op === "toFloat32" && TWINS.get(inputs[0].op);
    if (twin) twins.set(inputs[0], twin);
  }
  for (const { op, inputs } of terms) {
    if (op !== "toFloat32") for (const input of inputs) twins.delete(input);
  }
  return twins;
}
