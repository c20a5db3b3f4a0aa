// Lowers expressions to stages. It takes the lowest nodes that end a stage, plans a pass for them,
// puts that pass's results in their place, and goes on until no output is left.
import { bytesOf, formatShape, LazarrError } from "#kernels";
import { isHolistic } from "../expr/along.js";
import { is } from "../expr/operations.js";
import { beyondMemory } from "./beyond-memory.js";
import { formatBytes } from "./bytes.js";
import { byCohorts } from "./cohorts.js";
import { type Outcome, planPass } from "./pass.js";
import { schedule } from "./schedule.js";
import type { Budget, Output, PhysicalPlan, Stage } from "./stages.js";
import { nextTeam, readyWork } from "./teams.js";
import { nodesOf } from "./trial.js";
import { Worklist } from "./worklist.js";

/** The share of the free memory that a stage's results may take before they go to scratch. */
const MEMORY_SHARES = [1 / 3, 0];

type Refusal = Outcome & { kind: "refused" };

function advance(worklist: Worklist, budget: Budget, share: number): Outcome {
  const free = { ...budget, memory: budget.memory - worklist.residentBytes };
  const changes = readyWork(worklist).nodes.flatMap((original) => {
    const replacement = is(original, "reduce") ? byCohorts(original, free) : undefined;
    return replacement ? [{ original, replacement }] : [];
  });
  if (changes.length > 0) return { kind: "change", changes };

  const outcome = planPass(nextTeam(worklist, free, share, false), worklist, free);
  if (outcome.kind !== "refused") return outcome;
  const loner = nextTeam(worklist, free, share, true);
  const alone = planPass(loner, worklist, free);
  if (alone.kind !== "refused") return alone;
  const original = nodesOf(loner.goals).find(isHolistic);
  const replacement = original && beyondMemory(original, free);
  return replacement ? { kind: "change", changes: [{ original, replacement }] } : alone;
}

const outputsOf = ({ work }: Stage) =>
  work.kind === "pass"
    ? work.sinks.flatMap((sink) =>
        sink.kind === "store" && "output" in sink.destination ? [sink.destination.output] : [],
      )
    : [];

function attempt(
  outputs: readonly Output[],
  budget: Budget,
  share: number,
): PhysicalPlan | Refusal {
  const worklist = new Worklist(outputs);
  const stages: Stage[] = [];
  while (worklist.outputs.size > 0) {
    const outcome = advance(worklist, budget, share);
    if (outcome.kind === "refused") return outcome;
    if (outcome.kind === "change") {
      worklist.change(outcome.changes);
    } else {
      stages.push(...outcome.stages);
      worklist.complete(outcome.stages.flatMap(outputsOf));
    }
  }
  return schedule(stages, worklist.intermediates, worklist.results);
}

const resultBytes = (outputs: readonly Output[]) =>
  outputs.reduce(
    (sum, { kind, node }) => sum + (kind === "result" ? bytesOf(node.shape, node.dtype) : 0),
    0,
  );

function refusal(
  { name, shortfall, block }: Refusal,
  outputs: readonly Output[],
  { memory }: Budget,
) {
  const results = resultBytes(outputs);
  const advice =
    results > memory / 2
      ? `The result takes ${formatBytes(results)} of it: use toZarr or blocks instead`
      : "Or use smaller chunks, in the source and the target, or a shorter window";
  return new LazarrError(
    "MEMORY_LIMIT",
    `the stage "${name}" does not fit in ${formatBytes(memory)}, even with one block of ${formatShape(block)} at a time. Raise memory to at least ${formatBytes(memory + shortfall, Math.ceil)}. ${advice}`,
  );
}

/** The plan for optimised outputs. Throws MEMORY_LIMIT if there is none within the budget. */
export function makePlan(outputs: readonly Output[], budget: Budget): PhysicalPlan {
  const results = resultBytes(outputs);
  if (results > budget.memory) {
    throw new LazarrError(
      "MEMORY_LIMIT",
      `the result takes ${formatBytes(results)}, but memory is ${formatBytes(budget.memory)}. Raise memory, select less, or use toZarr or blocks instead of compute`,
    );
  }
  let refused: Refusal | undefined;
  for (const share of MEMORY_SHARES) {
    const plan = attempt(outputs, budget, share);
    if ("stages" in plan) return plan;
    refused = plan;
  }
  throw refusal(refused as Refusal, outputs, budget);
}
