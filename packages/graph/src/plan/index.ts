// The planner's entry. It is pure: the same outputs and budget give the same plan in any process.

import { formatShape, LazarrError } from "#kernels";
import { formatBytes } from "#kernels/display";
import type { Budget } from "../ir/physical/stage.js";
import { parseBytes } from "./bytes.js";
import { type Output, type PhysicalPlan, stagesOf } from "./physical-plan.js";
import { planOrRefusal, resultBytesOf } from "./planner.js";
import type { Refusal } from "./stages/pass.js";
import { readingWarning } from "./warnings.js";

/** How often the advised memory is doubled in search of a plan that does not waste reads. */
const MOST_DOUBLINGS = 10;

/** A number of bytes, rounded up to one that a message can state exactly. */
const asWritten = (bytes: number) => parseBytes(formatBytes(bytes, Math.ceil), "memory");

/**
 * The memory to advise: enough for a plan that wastes no reads, or failing that for any plan. More
 * memory can mean another plan, so each amount is planned in turn.
 */
function advisedMemory(outputs: readonly Output[], budget: Budget, refusal: Refusal): number {
  let { memory } = budget;
  let outcome: PhysicalPlan | Refusal = refusal;
  const tryWith = (bytes: number) => {
    memory = asWritten(bytes);
    return planOrRefusal(outputs, { ...budget, memory });
  };
  while ("kind" in outcome) {
    const needed = 1.1 * (memory + outcome.shortfall);
    if (needed >= Number.MAX_SAFE_INTEGER) return needed;
    outcome = tryWith(needed);
  }
  const least = memory;
  for (let doublings = 0; "kind" in outcome || readingWarning(stagesOf(outcome)); doublings++) {
    if (doublings === MOST_DOUBLINGS) return least;
    outcome = tryWith(2 * memory);
  }
  return memory;
}

/** The plan for optimised outputs. Throws MEMORY_LIMIT if there is none within the budget. */
export function makePlan(outputs: readonly Output[], budget: Budget): PhysicalPlan {
  const results = resultBytesOf(outputs);
  const memory = formatBytes(budget.memory);
  if (results > budget.memory) {
    throw new LazarrError(
      "MEMORY_LIMIT",
      `the result takes ${formatBytes(results)}, but memory is ${memory}. Raise memory, select less, or use toZarr or blocks instead of compute`,
    );
  }
  const outcome = planOrRefusal(outputs, budget);
  if (!("kind" in outcome)) return outcome;
  const otherwise =
    results > budget.memory / 2
      ? `use toZarr or blocks, since the result takes ${formatBytes(results)}`
      : "use smaller chunks, in the source and the target, or a shorter window";
  throw new LazarrError(
    "MEMORY_LIMIT",
    `the stage "${outcome.name}" does not fit in ${memory}, even with one block of ${formatShape(outcome.block)} at a time. Raise memory to ${formatBytes(advisedMemory(outputs, budget, outcome))}, or ${otherwise}`,
  );
}
