// Reductions whose groups lie in runs can write their results to the store as they finish them, if
// each cell is made of whole chunks of the output. That spares scratch a copy of the result.

import { sameShape } from "#kernels";
import { omit, pick } from "../../ir/boxes.js";
import { longestOf, type Partition } from "../../ir/partition.js";
import type { AxisRule } from "../../ir/physical/layout.js";
import type { Outlet, Placement, SinkContext, Writing } from "../../ir/physical/sink.js";
import { ownRuns } from "../groups/keys.js";
import { isHolistic, type Reduction } from "./reduction.js";

export interface Outlets {
  /** One for each reduction. */
  readonly outlets: readonly Outlet[];
  /** The rule for the blocks along each axis of the input. */
  readonly rules: readonly AxisRule[];
}

/** Undefined unless all of the results would go to scratch, and each can be written at once. */
export function outletsFor(
  reductions: readonly Reduction[],
  places: readonly Placement[],
  { outletOf }: SinkContext,
): Outlets | undefined {
  const [{ op, inputs }] = reductions;
  const { axes, keys, depth, resultAxes, method, cohorts } = op;
  const keyAlong = (axis: number) => keys.find((key) => key.axes[0] === axis && ownRuns(key, keys));
  const suits =
    (method === "auto" || method === "blockwise") &&
    !cohorts &&
    axes.length > 0 &&
    axes.length === keys.length &&
    axes.every(keyAlong) &&
    places.every(({ place }) => place === "scratch") &&
    !reductions.some((own) => isHolistic(own.op));
  const outlets = suits ? reductions.flatMap((own) => outletOf(own) ?? []) : [];
  if (outlets.length < reductions.length) return undefined;

  const [{ unit }] = outlets;
  const chunk = longestOf(unit);
  if (!outlets.every((own) => sameShape(longestOf(own.unit), chunk))) return undefined;

  const lanes = omit(unit, resultAxes).values();
  const groups = pick(chunk, resultAxes.slice(depth.length));
  const rules = inputs[0].shape.map((_, axis): AxisRule => {
    const key = keyAlong(axis);
    if (!key?.runs) return { kind: "multiples", unit: lanes.next().value as Partition };
    return { kind: "bands", runs: key.runs, multiple: groups[keys.indexOf(key)] };
  });
  return { outlets, rules };
}

export const writingOfAll = (outlets: readonly Outlet[]): Writing => ({
  work: outlets.reduce((sum, { writing }) => sum + writing.work, 0),
  scriptWork: outlets.reduce((sum, { writing }) => sum + writing.scriptWork, 0),
  requests: outlets[0].writing.requests,
});
