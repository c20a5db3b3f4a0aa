// Finds the positions along an axis that `dropNaN` keeps, by a run over the data.
import { checkChoice, checkOptions, isFloat } from "#kernels";
import { RUN_OPTIONS, type RunOptions } from "../../exec/options.js";
import { axesOf, omit } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { apply } from "../../ops/map/index.js";
import { plainReduction } from "../../ops/reduce/reduction.js";
import { constantNode } from "../../ops/source/constant.js";
import type { AxisOption } from "../axes.js";
import { type Labelled, unlabelled } from "../labelled.js";
import { hasNotATime, isNotATime } from "../time/missing.js";
import { computeValues } from "./compute.js";

/** The options of `dropNaN`. */
export interface DropNaNOptions extends AxisOption, RunOptions {
  /** Whether a position is dropped if any of its values is NaN (the default), or only if all are. */
  how?: "any" | "all";
}

export const checkDropOptions = (options: DropNaNOptions) =>
  checkOptions(options, ["axis", "how", ...RUN_OPTIONS], "dropNaN");

function missingIn(x: Labelled): Node {
  if (hasNotATime(x)) return isNotATime(x.node);
  const { dtype, shape } = x.node;
  return isFloat(dtype) ? apply("isNaN", x.node) : constantNode(false, "bool", shape);
}

/** Returns the positions to keep. Each array has `length` along its `axis`, and `how` applies to all together. */
export async function keptPositions(
  arrays: readonly { x: Labelled; axis: number }[],
  length: number,
  { axis: _, how = "any", ...options }: DropNaNOptions,
): Promise<Float64Array> {
  checkChoice(how, ["any", "all"], "how");
  const faults = arrays.map(({ x, axis }) => {
    const others = omit(axesOf(x.dims.length), [axis]);
    return others.length > 0 ? plainReduction(how, { x: missingIn(x) }, others) : missingIn(x);
  });
  const results = await computeValues(faults.map(unlabelled), options, "dropNaN");
  const goes = (position: number) =>
    results.length > 0 && results[how === "any" ? "some" : "every"](({ data }) => data[position]);
  return new Float64Array(length)
    .map((_, position) => position)
    .filter((position) => !goes(position));
}
