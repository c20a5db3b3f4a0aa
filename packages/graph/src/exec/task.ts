// One task of a pass: it asks for its blocks in order, and hands each to the sinks.

import { setImmediate } from "node:timers/promises";
import { constantView, type Shape, sizeOf } from "#kernels";
import { cellBox, sameBox } from "../ir/boxes.js";
import type { Node } from "../ir/node.js";
import { type Cursor, readyHandle, SharedBlock } from "../ir/physical/blocks.js";
import { LONGEST_TURN, type RunContext } from "../ir/physical/context.js";
import { blocksOf, taskAt } from "../ir/physical/layout.js";
import type { PhysicalOperator, TaskContext } from "../ir/physical/physical-operator.js";
import type { Action } from "../ir/physical/sink.js";
import { type Pass, SINKS_AT_ONCE } from "../plan/physical-plan.js";

let turnStart = 0;

/** Makes a block once for all the readers that ask for it at the same time. */
function sharing(cursor: Cursor): Cursor {
  const open = new Set<SharedBlock>();
  return {
    request(box, destination) {
      const same = [...open].find((block) => sameBox(block.box, box));
      return (same ?? new SharedBlock(box, cursor.request(box, destination), open)).handle();
    },
  };
}

function openTask(
  { layout, tuning }: Pass,
  index: number,
  run: RunContext,
): TaskContext & { close(): void } {
  const cursors = new Map<PhysicalOperator, Cursor>();
  const openBlocks = new Map<string, Set<SharedBlock>>();
  const deferred: (() => void)[] = [];
  const context = {
    layout,
    task: taskAt(layout, index),
    run,
    cursorOf(operator: PhysicalOperator): Cursor {
      let cursor = cursors.get(operator);
      if (!cursor) {
        const own = operator.lends ? operator.open(context) : sharing(operator.open(context));
        const empty = (shape: Shape) => readyHandle(constantView(0, operator.node.dtype, shape));
        cursor = {
          request: (box, destination) =>
            sizeOf(box.shape) === 0 ? empty(box.shape) : own.request(box, destination),
        };
        cursors.set(operator, cursor);
      }
      return cursor;
    },
    tuningOf: (operator: PhysicalOperator) => tuning.get(operator) ?? {},
    openBlocksOf({ id }: Node) {
      const open = openBlocks.get(id) ?? new Set();
      openBlocks.set(id, open);
      return open;
    },
    defer: (close: () => void) => void deferred.push(close),
    close() {
      for (const close of deferred) close();
    },
  };
  return context;
}

/** Whether an earlier run has written all that the task would. */
function isWritten({ sinks }: Pass, { layout, task, run }: TaskContext): boolean {
  const ownBox = (block: readonly number[]) => cellBox(layout.blocks, block);
  const targets = sinks.flatMap(({ output, outlets }) =>
    (outlets?.outputs ?? [output]).map((index) => ({
      target: index === undefined ? undefined : run.outputs[index],
      boxOf: outlets?.boxOf ?? ownBox,
    })),
  );
  if (!targets.every(({ target }) => target?.isWritten)) return false;
  for (const block of blocksOf(layout, task)) {
    if (!targets.every(({ target, boxOf }) => target?.isWritten?.(boxOf(block)))) return false;
  }
  return true;
}

/** Runs a block's actions. Unlike `inLanes`, it rejects as soon as one fails, so that the run can stop the others. */
function runActions(actions: readonly Action[]): Promise<unknown> {
  if (actions.length <= SINKS_AT_ONCE) return Promise.all(actions.map((action) => action.run()));
  const waiting = actions.values();
  const drain = async () => {
    for (const action of waiting) await action.run();
  };
  return Promise.all(Array.from({ length: SINKS_AT_ONCE }, drain));
}

export async function runPassTask(pass: Pass, index: number, run: RunContext): Promise<void> {
  const { layout, sinks, prefetch } = pass;
  const context = openTask(pass, index, run);
  const receivers = isWritten(pass, context) ? [] : sinks.map((sink) => sink.open(context));
  const blocks = blocksOf(layout, context.task);

  // The next block is always asked for before this one ends, so that what they share is kept.
  const asked: Action[][] = [];
  for (;;) {
    while (asked.length <= Math.max(prefetch, 1)) {
      const { done, value: block } = blocks.next();
      if (done) break;
      const box = cellBox(layout.blocks, block);
      asked.push(receivers.flatMap((receiver) => receiver(block, box) ?? []));
    }
    run.signal.throwIfAborted();
    if (prefetch > 0) for (const action of asked.flat()) action.prefetch();
    const actions = asked.shift();
    if (!actions) break;
    await runActions(actions);
    run.advance();
    if (performance.now() - turnStart > LONGEST_TURN) {
      await setImmediate();
      turnStart = performance.now();
    }
  }
  context.close();
}
