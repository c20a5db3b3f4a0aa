import { bytesOf } from "#kernels";
import { is } from "../../ir/node.js";
import { largestBox } from "../../ir/physical/access.js";
import type { PhysicalOperator } from "../../ir/physical/physical-operator.js";
import type { ReadCost } from "../../ops/source/read-cost.js";
import { SINKS_AT_ONCE, type TaskMemory } from "../physical-plan.js";
import type { LoweredPass } from "./lower.js";
import { sumOfLargest, sumOver } from "./sums.js";

/** The sum of `bytes` over the operators, but for inputs that take turns only that of the largest few. */
function heldAtOnce(
  roots: readonly PhysicalOperator[],
  bytes: (operator: PhysicalOperator) => number,
): number {
  const counted = new Set<PhysicalOperator>();
  function heldBy(operator: PhysicalOperator): number {
    if (counted.has(operator)) return 0;
    counted.add(operator);
    const { inputs, turns } = operator;

    if (!turns) return bytes(operator) + sumOver(inputs, heldBy);
    return (
      bytes(operator) +
      sumOfLargest(inputs.map(heldBy), Math.ceil(turns.atOnce / turns.weight)) *
        Math.min(turns.weight, turns.atOnce)
    );
  }
  return sumOver(roots, heldBy);
}

export function projectTask(
  { sinks, inventory }: LoweredPass,
  reads: ReadonlyMap<PhysicalOperator, ReadCost>,
): TaskMemory {
  const roots = sinks.flatMap(({ inputs }) => inputs);
  // A block that only one sink reads is made when that sink's turn comes, and released at its end.
  const inTurn = new Set(roots.filter((root) => !inventory.shared.has(root)));
  const ofSinks = sinks.map(
    ({ blockBytes = 0, inputs }) =>
      blockBytes + sumOver(inputs, (input) => (inTurn.has(input) ? input.blockBytes : 0)),
  );
  const ofOperators = heldAtOnce(
    roots,
    (operator) =>
      (reads.get(operator)?.blockBytes ?? 0) +
      (inTurn.has(operator) ? 0 : (operator.blockBytes ?? 0)),
  );
  const states =
    sumOver(sinks, ({ stateBytes }) => stateBytes) +
    sumOver(inventory.entries, ({ operator: { stateBytes = 0 }, weight }) => stateBytes * weight);
  return {
    perTask: Math.ceil(sumOfLargest(ofSinks, SINKS_AT_ONCE) + ofOperators + states),
    perPrefetch: heldAtOnce(roots, (operator) => reads.get(operator)?.prefetchBytes ?? 0),
    perThread: heldAtOnce(roots, ({ division }) => division?.bytes ?? 0),
  };
}

/** Like `projectTask`, where the blocks that are read from stores lie in a cache, which is counted apart. */
export function projectCachedTask(
  pass: LoweredPass,
  reads: ReadonlyMap<PhysicalOperator, ReadCost>,
): TaskMemory {
  const lessened = [...reads].map(([operator, cost]) => {
    const { node, read } = operator;
    const block = read && is(node, "stored") ? bytesOf(largestBox(read.access), node.dtype) : 0;
    const [blockBytes, prefetchBytes] = [cost.blockBytes - block, cost.prefetchBytes - block];
    return [operator, { ...cost, blockBytes, prefetchBytes }] as const;
  });
  return projectTask(pass, new Map(lessened));
}

/** What each further thread that joins in the reads of a task holds. */
export const projectReadThread = (
  { sinks }: LoweredPass,
  reads: ReadonlyMap<PhysicalOperator, ReadCost>,
) =>
  heldAtOnce(
    sinks.flatMap(({ inputs }) => inputs),
    (operator) => reads.get(operator)?.division?.bytes ?? 0,
  );
