import { type ArrayInput, toView } from "../../array/input.js";
import { checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import { scan } from "../../operations/scans.js";
import { input } from "../../program/term.js";
import { KernelCache } from "../calls/cache.js";
import type { LaneOptions } from "../calls/lanes.js";
import { annotationsOf, axisOf } from "../calls/operands.js";
import { produce } from "../calls/result.js";

const runs = new KernelCache("outputs");

/** The length of the run of true values that ends at each position, as int64. NaN is false. */
export function runLength(a: ArrayInput, options: LaneOptions = {}): NDArray {
  checkOptions(options, ["axis", "out"], "runLength");
  const x = toView(a, "the array");
  const axes = [axisOf(a, x, options.axis)];
  const { program, dtype } = runs.get([x.dtype], () =>
    scan("runLength", { x: input(0, x.dtype) }, {}),
  );
  return produce(
    { dtype, shape: x.shape, annotations: annotationsOf(a) },
    options.out,
    [x],
    (result) => program.run({ shape: x.shape, axes, inputs: [x], outputs: [result] }),
  );
}
