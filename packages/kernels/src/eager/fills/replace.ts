import type { TypedArray } from "#native";
import { type DType, fits } from "../../array/dtype.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { invalid, quote } from "../../check/errors.js";
import { checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import { choose, isMissing } from "../../operations/convert.js";
import { ELEMENTWISE, matchingDType } from "../../operations/elementwise.js";
import { constant, input, type Scalar } from "../../program/term.js";
import { KernelCache } from "../calls/cache.js";
import { annotationsOf } from "../calls/operands.js";
import { type OutOption, produce } from "../calls/result.js";

const cache = new KernelCache("outputs");

function checkValue(value: unknown, dtype: DType, what: string): Scalar {
  if (typeof value === "boolean") return value;
  if ((typeof value === "number" || typeof value === "bigint") && fits(value, dtype)) return value;
  throw invalid(`${what} ${quote(value)} does not fit ${dtype}`);
}

/** Puts `replacement` wherever `a` holds `old`, which may be NaN. In place, unless given `out`. */
export function replace(
  a: ArrayInput,
  old: number | bigint | boolean,
  replacement: number | bigint | boolean,
  options: OutOption = {},
): NDArray {
  checkOptions(options, ["out"], "replace");
  const x = toView(a, "the array");
  const { dtype, shape } = x;
  const inPlace = options.out === undefined;
  if (inPlace && x.data !== a && x.data !== (a as { data?: TypedArray }).data) {
    throw invalid("replace works in place, so it needs a typed array, { data, shape } or out");
  }
  if (!Number.isNaN(old)) checkValue(old, dtype, "the old value");
  checkValue(replacement, dtype, "the new value");

  const { program } = cache.get([dtype, old, replacement], () => {
    const value = input(0, dtype);
    const isOld = Number.isNaN(old)
      ? isMissing(value)
      : ELEMENTWISE.eq(value, constant(old, matchingDType(old, dtype)));
    return choose(isOld, constant(replacement, dtype), value);
  });
  // Each element is read before it is written, so a replacement in place needs no check for overlap.
  const type = { dtype, shape, annotations: annotationsOf(a) };
  return produce(type, options.out ?? a, inPlace ? [] : [x], (result) =>
    program.run({ shape, axes: shape.map((_, axis) => axis), inputs: [x], outputs: [result] }),
  );
}
