import { setImmediate } from "node:timers/promises";

import { cellBox } from "../expr/boxes.js";
import { blocksOf, taskAt } from "../plan/layout.js";
import type { Pass, Sink } from "../plan/stages.js";
import type { RunContext } from "./context.js";
import { Cursors } from "./cursors/index.js";

import { foldReceiver } from "./sinks/fold.js";
import type { Action, Receiver, TaskContext } from "./sinks/receiver.js";
import { runsReceiver } from "./sinks/runs.js";
import { storeReceiver, targetOf } from "./sinks/store.js";
import { totalsReceiver } from "./sinks/totals.js";
import { userReduceReceiver, userScanReceiver } from "./sinks/user.js";

/** The longest that tasks keep the event loop from its other work, in milliseconds. */
const LONGEST_TURN = 20;
let turnStart = 0;

function receiverFor(sink: Sink, context: TaskContext): Receiver {
  switch (sink.kind) {
    case "store":
      return storeReceiver(sink, context);
    case "fold":
      return foldReceiver(sink, context);
    case "totals":
      return totalsReceiver(sink, context);
    case "runs":
      return runsReceiver(sink, context);
    case "userReduce":
      return userReduceReceiver(sink, context);
    case "userScan":
      return userScanReceiver(sink, context);
  }
}

/** Whether an earlier run has written all that the task would. */
function isDone({ sinks }: Pass, { layout, task, run }: TaskContext): boolean {
  const targets = sinks.map((sink) => (sink.kind === "store" ? targetOf(sink, run) : undefined));
  if (!targets.every((target) => target?.isWritten)) return false;
  for (const block of blocksOf(layout, task)) {
    if (!targets.every((target) => target?.isWritten?.(cellBox(layout.blocks, block))))
      return false;
  }
  return true;
}

export async function runPassTask(pass: Pass, index: number, run: RunContext): Promise<void> {
  const { layout, sinks, ahead } = pass;
  const task = taskAt(layout, index);
  const context = { layout, task, cursors: new Cursors(run), run };
  const receivers = isDone(pass, context) ? [] : sinks.map((sink) => receiverFor(sink, context));
  const blocks = blocksOf(layout, task);

  // The next block is always asked for before this one ends, so that what they share is kept.
  const asked: Action[][] = [];
  for (;;) {
    while (asked.length <= Math.max(ahead, 1)) {
      const { done, value: block } = blocks.next();
      if (done) break;
      const box = cellBox(layout.blocks, block);
      asked.push(receivers.flatMap((receiver) => receiver(block, box) ?? []));
    }
    run.signal.throwIfAborted();
    if (ahead > 0) for (const action of asked.flat()) action.prefetch();
    const actions = asked.shift();
    if (!actions) break;
    await Promise.all(actions.map((action) => action.run()));
    run.advance();
    if (performance.now() - turnStart > LONGEST_TURN) {
      await setImmediate();
      turnStart = performance.now();
    }
  }
  context.cursors.close();
}
