import { type Box, type CarriedState, permuted, sizeOf } from "#kernels";
import { operationName } from "../../expr/along.js";
import {
  axesOf,
  boxWithout,
  cellBox,
  endOf,
  formatBox,
  interleave,
  omit,
  pick,
  ravel,
} from "../../expr/boxes.js";
import { codesIn, knownCodes } from "../../expr/keys.js";
import { countsOf } from "../../expr/partition.js";
import { groupCells, sharedAxes } from "../../plan/goals/fold-draft.js";
import type { Fold, Sink } from "../../plan/stages.js";
import type { RunContext } from "../context.js";
import type { Delivery } from "../cursors/kernel.js";
import { StateBuffer } from "../states.js";
import { fillTargets, placeAlong, type Receiver, type TaskContext } from "./receiver.js";

/** Groups and lanes that are accumulated together. */
export interface Cell {
  readonly groups: Box;
  readonly lanes: Box;
}

/** A buffer for each of a program's states that is a fold's. */
export type Accumulators = readonly (StateBuffer | undefined)[];

export const accumulatorsFor = (
  { kernel: { program } }: Fold,
  { groups, lanes }: Cell,
  run: RunContext,
) =>
  Promise.all(
    program.states.map((kind, state) =>
      kind === "fold"
        ? StateBuffer.reserve({ program, state, groups, lanes }, run.queue)
        : undefined,
    ),
  );

const bind = (accumulators: Accumulators | undefined, fresh: boolean) =>
  accumulators?.map((state) => state && { data: state.data, fresh });

/** Has `deliver` make the results for a cell, and puts them in their intermediates. */
function finish(
  fold: Fold,
  { groups, lanes }: Cell,
  run: RunContext,
  deliver: (delivery: Delivery) => Promise<void>,
) {
  const { depth, resultAxes } = fold.reductions[0].op;
  const resultShape = [...depth, ...groups.shape];
  const places = fold.reductions.map(({ dtype }, index) => ({
    dtype,
    target: run.intermediates.target(fold.results[index]),
  }));
  const box = {
    start: interleave(lanes.start, resultAxes, [...depth.map(() => 0), ...groups.start]),
    shape: interleave(lanes.shape, resultAxes, resultShape),
  };
  const order = [...resultAxes, ...omit(axesOf(box.shape.length), resultAxes)];
  return fillTargets(places, box, run, (views) =>
    deliver({ resultShape, results: views.map((view) => permuted(view, order)) }),
  );
}

/** Runs a fold's program on no rows: to start its states, or to finish them. */
async function runOnNothing(
  fold: Fold,
  { groups, lanes }: Cell,
  run: RunContext,
  delivery: Delivery,
) {
  const { program } = fold.kernel;
  const states = program.states.map((kind, state): CarriedState | undefined =>
    kind === "fold" ? delivery.states?.[state] : "idle",
  );
  const binding = {
    shape: [0, ...lanes.shape],
    axes: [0],
    inputs: [],
    groups: sizeOf(groups.shape),
  };
  const chunk = lanes.shape.length > 0 ? `, in the chunk at ${formatBox(lanes)} of its result` : "";
  const place = () => `${operationName(fold.reductions[0])}${chunk}`;
  await program.runIn(run.queue, { ...binding, ...delivery, states }, { place });
}

export const finishMerged = (fold: Fold, cell: Cell, accumulators: Accumulators, run: RunContext) =>
  finish(fold, cell, run, (delivery) =>
    runOnNothing(fold, cell, run, { ...delivery, states: bind(accumulators, false) }),
  );

/** False only if it is known that none of the groups has a member in the box. */
function mayHold({ kernel: { keys, codes } }: Fold, groups: Box, box: Box): boolean {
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

export function foldReceiver(sink: Sink & { kind: "fold" }, context: TaskContext): Receiver {
  const { layout, task, cursors, run } = context;
  const { axes, keys } = sink.reductions[0].op;
  const runner = cursors.runnerOf(sink.pipe);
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
    const isIdle = sizeOf(box.shape) === 0 || (sink.skipsEmpty && !mayHold(sink, cell.groups, box));
    if (isIdle && !isLast) return undefined;
    const invocation = isIdle ? undefined : runner.request(box, cell.groups);
    const deliver = (delivery: Delivery) =>
      invocation?.run(delivery) ?? runOnNothing(sink, cell, run, delivery);
    return {
      prefetch: () => invocation?.prefetch(),
      async run() {
        const name = [...cell.groups.start, ...cell.lanes.start].join();
        const isFresh = !open.has(name);
        const isWholeCell = isFresh && isLast && !sink.partials;
        const accumulators =
          open.get(name) ?? (isWholeCell ? undefined : await accumulatorsFor(sink, cell, run));
        const states = bind(accumulators, isFresh);
        if (isLast && !sink.partials)
          await finish(sink, cell, run, (delivery) => deliver({ ...delivery, states }));
        else await deliver({ states });
        if (!accumulators) return;
        open.set(name, accumulators);
        if (!isLast) return;

        for (const [state, buffer] of accumulators.entries()) {
          const partial = sink.partials?.[state];
          if (partial !== undefined) await buffer?.save(partial, segment, run);
          buffer?.release();
        }
        open.delete(name);
      },
    };
  };
}
