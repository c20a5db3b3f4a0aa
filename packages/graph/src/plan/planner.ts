// Lowers expressions to stages. It takes the lowest nodes that end a stage, plans a pass for them,
// puts that pass's results in their place, and goes on until no output is left.
import { formatBytes, formatShape, LazarrError } from "#kernels";
import { isHolistic } from "../expr/along.js";
import { makeNode } from "../expr/node.js";
import { is, type Node } from "../expr/operations.js";
import { inOrder } from "../expr/traverse.js";
import { beyondMemory } from "./beyond-memory.js";
import { parseBytes } from "./bytes.js";
import { byCohorts } from "./cohorts.js";
import { Layers } from "./layers.js";
import { type Outcome, planPass } from "./pass.js";
import { schedule } from "./schedule.js";
import {
  type Budget,
  type Intermediate,
  type Output,
  outputsOf,
  type PhysicalPlan,
  type Stage,
} from "./stages.js";
import { nextTeam, readyWork } from "./teams.js";
import { nodesOf } from "./trial.js";
import { Worklist } from "./worklist.js";

interface Policy {
  /** The share of the free memory that a stage's results may take before they go to scratch. */
  readonly share: number;
  /** Whether a source may be copied into better chunks, which takes memory of its own. */
  readonly mayCopy: boolean;
}

/** From the quickest to the leanest. */
const POLICIES: readonly Policy[] = [
  { share: 1 / 3, mayCopy: true },
  { share: 0, mayCopy: true },
  { share: 0, mayCopy: false },
];

const isComputed = (node: Node) => node.inputs.length > 0 && !is(node, "view", "concat");

type Refusal = Outcome & { kind: "refused" };

function advance(worklist: Worklist, budget: Budget, { share, mayCopy }: Policy): Outcome {
  const free = { ...budget, memory: budget.memory - worklist.residentBytes };
  const changes = readyWork(worklist).nodes.flatMap((original) => {
    const replacement = is(original, "reduce") ? byCohorts(original, free) : undefined;
    return replacement ? [{ original, replacement }] : [];
  });
  if (changes.length > 0) return { kind: "change", changes };

  const outcome = planPass(nextTeam(worklist, free, share, false), worklist, free, mayCopy);
  if (outcome && outcome.kind !== "refused") return outcome;
  const loner = nextTeam(worklist, free, share, true);
  const alone = planPass(loner, worklist, free, mayCopy);
  if (alone === undefined) {
    throw new LazarrError(
      "UNSUPPORTED",
      `no order of blocks suits the stage "${loner.goals[0].name}". Write its input with toZarr, and open that`,
    );
  }
  if (alone.kind !== "refused") return alone;
  // An output's chunks may be too large to compute in, and yet not to put together.
  const [{ yielded, streams }] = loner.goals;
  if (streams && inOrder(yielded).some(isComputed)) {
    const replacement = makeNode(
      { kind: "barrier", reason: "it cannot be computed in the output's chunks" },
      yielded,
    );
    return { kind: "change", changes: [{ original: yielded[0], replacement }] };
  }
  const original = nodesOf(loner.goals).find(isHolistic);
  const replacement = original && beyondMemory(original, free);
  return replacement ? { kind: "change", changes: [{ original, replacement }] } : alone;
}

function attempt(
  outputs: readonly Output[],
  budget: Budget,
  policy: Policy,
): PhysicalPlan | Refusal {
  const roots = outputs.map(({ node }) => node);
  const layers = new Layers(roots);
  const intermediates: Intermediate[] = [];
  const stages: Stage[] = [];
  while (!layers.isLast) {
    const worklist = new Worklist([], layers.barriers, intermediates);
    const memory = budget.memory - new Worklist([], layers.waiting, intermediates).residentBytes;
    const refusal = drain(worklist, { ...budget, memory }, policy, stages);
    if (refusal) return refusal;
    layers.advance(worklist.kept);
  }
  const last = layers.inCurrent(roots).map((node, index) => ({ ...outputs[index], node }));
  const worklist = new Worklist(last, [], intermediates);
  return (
    drain(worklist, budget, policy, stages) ?? schedule(stages, intermediates, worklist.results)
  );
}

/** Adds to `stages` until the worklist is done, or one does not fit. */
function drain(worklist: Worklist, budget: Budget, policy: Policy, stages: Stage[]) {
  while (!worklist.isDone) {
    const outcome = advance(worklist, budget, policy);
    if (outcome.kind === "refused") return outcome;
    if (outcome.kind === "change") {
      worklist.change(outcome.changes);
    } else {
      stages.push(...outcome.stages);
      worklist.complete(outcome.stages.flatMap(({ work }) => outputsOf(work)));
    }
  }
  return undefined;
}

function planOrRefusal(
  outputs: readonly Output[],
  budget: Budget,
  [policy, ...leaner] = POLICIES,
): PhysicalPlan | Refusal {
  const outcome = attempt(outputs, budget, policy);
  return "stages" in outcome || leaner.length === 0
    ? outcome
    : planOrRefusal(outputs, budget, leaner);
}

/** A size that is enough, as it is written. More memory can mean another plan, so it is tried. */
function enoughMemory(
  outputs: readonly Output[],
  { memory, threads, workers }: Budget,
  { shortfall }: Refusal,
): string {
  const size = formatBytes(1.1 * (memory + shortfall), Math.ceil);
  const budget = { memory: parseBytes(size, "memory"), threads, workers };
  const outcome =
    budget.memory < Number.MAX_SAFE_INTEGER ? planOrRefusal(outputs, budget) : undefined;
  return outcome === undefined || "stages" in outcome
    ? size
    : enoughMemory(outputs, budget, outcome);
}

/** The plan for optimised outputs. Throws MEMORY_LIMIT if there is none within the budget. */
export function makePlan(outputs: readonly Output[], budget: Budget): PhysicalPlan {
  const results = new Worklist(outputs).residentBytes;
  const memory = formatBytes(budget.memory);
  if (results > budget.memory) {
    throw new LazarrError(
      "MEMORY_LIMIT",
      `the result takes ${formatBytes(results)}, but memory is ${memory}. Raise memory, select less, or use toZarr or blocks instead of compute`,
    );
  }
  const outcome = planOrRefusal(outputs, budget);
  if ("stages" in outcome) return outcome;
  const otherwise =
    results > budget.memory / 2
      ? `use toZarr or blocks, since the result takes ${formatBytes(results)}`
      : "use smaller chunks, in the source and the target, or a shorter window";
  throw new LazarrError(
    "MEMORY_LIMIT",
    `the stage "${outcome.name}" does not fit in ${memory}, even with one block of ${formatShape(outcome.block)} at a time. Raise memory to ${enoughMemory(outputs, budget, outcome)}, or ${otherwise}`,
  );
}
