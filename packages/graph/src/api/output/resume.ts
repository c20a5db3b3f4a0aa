// What lets one run finish another's write: the same values, made by the same plan.
import { checkString, isRecord, LazarrError, warn, wholeBox } from "#kernels";
import type { PendingWrite } from "#zarr-io";
import { fingerprintOf } from "../../ir/naming.js";
import type { Node } from "../../ir/node.js";
import type { Budget } from "../../ir/physical/stage.js";
import { callsClosure } from "../../ir/traits.js";
import { inOrder } from "../../ir/traverse.js";

const PLAN_VERSION = 1;

/** The record from which a resumed run makes the same plan. The planner's other inputs come from the expression. */
export const planRecord = (budget: Budget) => ({ version: PLAN_VERSION, ...budget });

export function budgetOf(resumed: unknown, given: Budget): Budget {
  if (resumed === undefined) return given;
  if (isRecord(resumed) && resumed.version === PLAN_VERSION) {
    const numbers = [resumed.memory, resumed.threads, resumed.workers ?? 1];
    const [memory, threads, workers] = numbers.map((own) => (typeof own === "number" ? own : 0));
    const isCount = (count: number) => Number.isSafeInteger(count) && count > 0;
    if (memory > 0 && isCount(threads) && isCount(workers)) return { memory, threads, workers };
    const message = 'the plan of the unfinished run is damaged; use mode "overwrite"';
    throw new LazarrError("CORRUPT_DATA", message);
  }
  throw new LazarrError(
    "UNSUPPORTED",
    'the unfinished run was planned by another version of lazarr; use mode "overwrite"',
  );
}

export const resumeFingerprint = (node: Node, key: unknown) =>
  fingerprintOf(node) + (key === undefined ? "" : `:${checkString(key, "resumeKey")}`);

/** Warns if a resumed write keeps chunks that a closure made, since the same source text may give other values. */
export function warnIfUnverified(arrays: readonly { node: Node }[], pending: PendingWrite): void {
  for (const [index, { node }] of arrays.entries()) {
    const sink = pending.sinks[index];
    const isWhole = () => !node.shape.includes(0) && sink.isWritten(wholeBox(node.shape));
    const isOpaque = inOrder([node]).some(callsClosure);
    if (!isOpaque || (pending.resumedPlan === undefined && !isWhole())) continue;
    const message =
      `${sink.label}: keeping chunks that your function made in an earlier run. They are right ` +
      "only if the variables that it uses are unchanged, which lazarr cannot see. To have that " +
      "checked, give their values as resumeKey from the first run on";
    warn("LAZARR_UNVERIFIED_RESUME", message);
  }
}
