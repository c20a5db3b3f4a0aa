// The tasks of a reduction: folding blocks into states, and merging the states of several tasks.

import { type Box, sizeOf } from "#kernels";
import { boxWithout, cellBox, endOf, interleave, pick, ravel } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { countsOf } from "../../ir/partition.js";
import { fillTargets, type RunContext, type Target } from "../../ir/physical/context.js";
import type { CompiledKernel } from "../../ir/physical/kernel.js";
import type { TaskContext } from "../../ir/physical/physical-operator.js";
import { placeAlong, type Receiver } from "../../ir/physical/sink.js";
import { codesIn, knownCodes } from "../groups/keys.js";
import { type Delivery, type KernelOperator, KernelRunner } from "../kernel/run.js";
import type { StateBuffer } from "../kernel/states.js";
import {
  type Accumulators,
  accumulatorsFor,
  bindStates,
  groupCells,
  type ResultCell,
  resultsInto,
  runOnNothing,
  sharedAxes,
} from "./cells.js";

/** Reductions that share a program. */
export interface Fold {
  readonly kernel: CompiledKernel;
  readonly reductions: readonly Node<"reduce">[];
  /** The intermediate for each reduction, or with `writesOutputs` its output. */
  readonly results: readonly number[];
  readonly writesOutputs?: boolean;
  /**
   * Set if tasks share a lane: for each fold state of the program, an intermediate with a slot for each
   * of those tasks.
   */
  readonly partials?: readonly (number | undefined)[];
}

/** Has `deliver` make the results for a cell, and puts them where they belong. */
function finish(
  fold: Fold,
  { groups, lanes }: ResultCell,
  run: RunContext,
  deliver: (delivery: Delivery) => Promise<void>,
) {
  const { op } = fold.reductions[0];
  const { depth, resultAxes } = op;
  const places = fold.reductions.map(({ dtype }, index) => ({
    dtype,
    target: fold.writesOutputs
      ? (run.outputs[fold.results[index]] as Target)
      : run.intermediates.target(fold.results[index]),
  }));
  const box = {
    start: interleave(lanes.start, resultAxes, [...depth.map(() => 0), ...groups.start]),
    shape: interleave(lanes.shape, resultAxes, [...depth, ...groups.shape]),
  };
  return fillTargets(places, box, run, (views) => deliver(resultsInto(op, groups, views)));
}

/**
 * Merges `count` items pairwise, in an order that depends on nothing but the count, while holding
 * one for each level of the tree. `merge` may reuse or release what it is given.
 */
async function mergeTree<Item>(
  count: number,
  load: (index: number) => Promise<Item>,
  merge: (left: Item, right: Item) => Promise<Item>,
  first = 0,
): Promise<Item> {
  if (count === 1) return load(first);
  const half = Math.ceil(count / 2);
  const left = await mergeTree(half, load, merge, first);
  return merge(left, await mergeTree(count - half, load, merge, first + half));
}

/** Merges the partial states for one cell, whose box has the groups first, and finishes it. */
export async function mergeCell(
  fold: Fold,
  { start, shape }: Box,
  segments: number,
  run: RunContext,
): Promise<void> {
  const {
    kernel,
    reductions: [first],
    partials,
  } = fold;
  const keys = first.op.keys.length;
  const cell = {
    groups: { start: start.slice(0, keys), shape: shape.slice(0, keys) },
    lanes: { start: start.slice(keys), shape: shape.slice(keys) },
  };
  const load = async (segment: number) => {
    const buffers = accumulatorsFor(kernel, cell, run.workspace);
    await Promise.all(
      buffers.map((buffer, state) => buffer?.load(partials?.[state] as number, segment, run)),
    );
    return buffers;
  };
  const join = async (left: Accumulators, right: Accumulators) => {
    await Promise.all(left.map((buffer, state) => buffer?.merge(right[state] as StateBuffer)));
    for (const buffer of right) buffer?.release();
    return left;
  };
  const merged = await mergeTree(segments, load, join);
  const states = bindStates(merged, false);
  await finish(fold, cell, run, (delivery) =>
    runOnNothing(kernel, first, cell, run.workspace, { ...delivery, states }),
  );
  for (const buffer of merged) buffer?.release();
}

/** With `skipsEmpty`, a block is not read if it is known to hold none of the task's groups. */
export function foldReceiver(
  fold: Fold,
  operator: KernelOperator,
  skipsEmpty: boolean,
  context: TaskContext,
): Receiver {
  const { layout, task, run } = context;
  const {
    kernel,
    reductions: [first],
    partials,
  } = fold;
  const { axes, keys } = first.op;
  const runner = new KernelRunner(operator, context);
  const groupGrid = groupCells(keys, layout);
  const shared = sharedAxes(axes, layout);
  const segment = ravel(pick(task.position, shared), countsOf(pick(layout.tasks, shared)));
  const open = new Map<string, Accumulators>();

  const groupsAt = (block: readonly number[]) =>
    cellBox(
      groupGrid,
      keys.map(
        ({ axes: [axis], runs }, index) =>
          (runs && layout.bands[axis]?.blocks.cellAt(block[axis])) ??
          (index === 0 ? task.cohort : 0),
      ),
    );

  return (block, box) => {
    const cell = { groups: groupsAt(block), lanes: boxWithout(box, axes) };
    const { isLast } = placeAlong(context, axes, block);
    const isIdle = sizeOf(box.shape) === 0 || (skipsEmpty && !mayHold(kernel, cell.groups, box));
    if (isIdle && !isLast) return undefined;
    const invocation = isIdle ? undefined : runner.request(box, cell.groups);
    const deliver = (delivery: Delivery) =>
      invocation?.run(delivery) ?? runOnNothing(kernel, first, cell, run.workspace, delivery);
    return {
      prefetch: () => invocation?.prefetch(),
      async run() {
        const name = [...cell.groups.start, ...cell.lanes.start].join();
        const isFresh = !open.has(name);
        const isWholeCell = isFresh && isLast && !partials;
        const accumulators =
          open.get(name) ??
          (isWholeCell ? undefined : accumulatorsFor(kernel, cell, run.workspace));
        const states = bindStates(accumulators, isFresh);
        if (isLast && !partials)
          await finish(fold, cell, run, (delivery) => deliver({ ...delivery, states }));
        else await deliver({ states });
        if (!accumulators) return;
        open.set(name, accumulators);
        if (!isLast) return;

        for (const [state, buffer] of accumulators.entries()) {
          const partial = partials?.[state];
          if (partial !== undefined) await buffer?.save(partial, segment, run);
          buffer?.release();
        }
        open.delete(name);
      },
    };
  };
}

/** False only if it is known that none of the groups has a member in the box. */
function mayHold({ keys, codes }: CompiledKernel, groups: Box, box: Box): boolean {
  return keys.every((key, index) => {
    const known = knownCodes(key, codes[index]);
    return (
      !known ||
      codesIn(key, known, box).some(
        (code) => code >= groups.start[index] && code < endOf(groups, index),
      )
    );
  });
}
