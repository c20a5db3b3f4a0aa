// Turns expressions into stages. It takes the lowest nodes that end a stage, plans a pass for them,
// puts that pass's results in their place, and goes on until no output is left.

import { bytesOf } from "#kernels";
import type { Node } from "../ir/node.js";
import type { Budget, Intermediate } from "../ir/physical/stage.js";
import { alone, assemblePlan } from "./assemble.js";
import type { Output, PhysicalPlan, Stage } from "./physical-plan.js";
import { componentsOf } from "./stages/components.js";
import { Layers } from "./stages/layers.js";
import type { Refusal } from "./stages/pass.js";
import { nextStep, type Policy } from "./stages/step.js";
import { Worklist } from "./stages/worklist.js";
import { bytesReadBy, readingWarning } from "./warnings.js";

const STREAMING: Policy = { share: 1 / 3, mayStream: true, mayCopy: true };

/**
 * The policies that stream no reduction, from the quickest to the leanest. Each is tried if the one
 * before does not fit.
 */
const STORING: readonly Policy[] = [
  { share: 1 / 3, mayStream: false, mayCopy: true },
  { share: 0, mayStream: false, mayCopy: true },
  { share: 0, mayStream: false, mayCopy: false },
];

/** The plan so far. */
interface PartialPlan {
  readonly stages: Stage[];
  readonly intermediates: Intermediate[];
  readonly results: Map<number, number>;
  /** Whether the last attempt let a reduction stream. */
  hasStreamed: boolean;
}

export const resultBytesOf = (outputs: Iterable<Output>) =>
  [...outputs].reduce(
    (sum, { kind, node }) => sum + (kind === "result" ? bytesOf(node.shape, node.dtype) : 0),
    0,
  );

/** Adds stages until the worklist is done, or one does not fit. */
function drain(
  worklist: Worklist,
  budget: Budget,
  policy: Policy,
  partial: PartialPlan,
): Refusal | undefined {
  const { stages } = partial;
  while (!worklist.isDone) {
    const step = nextStep(worklist, budget, policy);
    if (step.kind === "refusal") return step;
    if (step.kind === "revision") {
      partial.hasStreamed ||= step.streams === true;
      worklist.change(step.changes);
      continue;
    }
    const added = step.commit();
    for (const stage of added) stages.push({ ...stage, id: stages.length });
    const sinks = added.flatMap(({ work }) => (work.kind === "pass" ? work.sinks : []));
    worklist.complete(sinks.flatMap(({ output, outlets }) => output ?? outlets?.outputs ?? []));
  }
  return undefined;
}

function planLayers(
  outputs: ReadonlyMap<number, Output>,
  budget: Budget,
  policy: Policy,
  partial: PartialPlan,
): Refusal | undefined {
  const { intermediates, results } = partial;
  const roots = [...outputs.values()].map(({ node }) => node);
  const layers = new Layers(roots, budget);
  const keeping = (nodes: readonly Node[]) => new Worklist(new Map(), nodes, intermediates);
  while (!layers.isLast) {
    const worklist = keeping(layers.barriers);
    const memory = budget.memory - keeping(layers.waiting).residentBytes;
    const refusal = drain(worklist, { ...budget, memory }, policy, partial);
    if (refusal) return refusal;
    layers.advance(worklist.kept);
  }
  const nodes = layers.inCurrent(roots);
  const last = new Map(
    [...outputs].map(([index, output], place) => [index, { ...output, node: nodes[place] }]),
  );
  const worklist = new Worklist(last, [], intermediates);
  const refusal = drain(worklist, budget, policy, partial);
  for (const [output, index] of refusal ? [] : worklist.results) results.set(output, index);
  return refusal;
}

/** Adds the stages by the first policy that fits. Reductions stream unless that wastes reads. */
function planComponent(
  outputs: ReadonlyMap<number, Output>,
  budget: Budget,
  partial: PartialPlan,
): Refusal | undefined {
  const { stages, intermediates } = partial;
  const lengths = [stages.length, intermediates.length];
  const attempt = (policy: Policy) => {
    [stages.length, intermediates.length] = lengths;
    return planLayers(outputs, budget, policy, partial);
  };
  const added = () => stages.slice(lengths[0]);
  partial.hasStreamed = false;
  let refusal = attempt(STREAMING);
  const { hasStreamed } = partial;
  if (!refusal && !(hasStreamed && readingWarning(added()))) return undefined;
  const streamedBytes = refusal ? Infinity : bytesReadBy(added());
  for (const policy of STORING.slice(hasStreamed ? 0 : 1)) {
    refusal = attempt(policy);
    if (!refusal) break;
  }
  const isWorse = refusal ? streamedBytes < Infinity : bytesReadBy(added()) > streamedBytes;
  return isWorse ? attempt(STREAMING) : refusal;
}

/** The plan for optimised outputs, with its stages one after another, or why there is none. */
export function planOrRefusal(outputs: readonly Output[], budget: Budget): PhysicalPlan | Refusal {
  const partial: PartialPlan = {
    stages: [],
    intermediates: [],
    results: new Map(),
    hasStreamed: false,
  };

  const allResults = resultBytesOf(outputs);
  for (const component of componentsOf(outputs)) {
    const own = {
      ...budget,
      memory: budget.memory - allResults + resultBytesOf(component.values()),
    };
    const refusal = planComponent(component, own, partial);
    if (refusal) return refusal;
  }
  return assemblePlan(partial.stages.map(alone), {
    ...partial,
    workerThreads: { count: 0, functions: 0, bytes: 0 },
  });
}
