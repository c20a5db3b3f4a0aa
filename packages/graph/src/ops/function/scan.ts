// The user's own scan. Its states are JavaScript values, which stay on the thread that made them.

import { type Box, type DType, positionsIn, sizeOf, type View, wholeBox } from "#kernels";
import type { AlongAxes, Method } from "../../ir/along.js";
import { boxWithout, endOf, omit, pick, ravel } from "../../ir/boxes.js";
import { decisiveSettings } from "../../ir/dependence.js";
import type { Node } from "../../ir/node.js";
import type { Operator } from "../../ir/operator.js";
import type { Grid } from "../../ir/partition.js";
import { largestBox, volumeOf } from "../../ir/physical/access.js";
import { fillTargets, type RunContext } from "../../ir/physical/context.js";
import { taskCount } from "../../ir/physical/layout.js";
import type { PhysicalOperator, TaskContext } from "../../ir/physical/physical-operator.js";
import type { Receiver, Sink, SinkContext } from "../../ir/physical/sink.js";
import { COSTS, type FinishingStage } from "../../ir/physical/stage.js";
import { pushNothing } from "../../ir/pushdown.js";
import { wholeRange } from "../../ir/ranges.js";
import { operationReader } from "../../ir/serial/form.js";
import { dtypeReader } from "../../ir/serial/readers.js";
import {
  ALONG_FIELDS,
  CHUNKING_FIELDS,
  checkAlongOneAxis,
  methodReader,
} from "../../ir/serial/settings.js";
import { callsClosure } from "../../ir/traits.js";
import type { ModuleFunction } from "../../ir/user-code.js";
import { sweepRounds } from "../scan/sweep.js";
import { checkChunks, chunkAfterChunk, chunkRules, laneBytes, USER_STATE_BYTES } from "./lanes.js";
import { lanesOf, laneViews, withLast } from "./routines/lanes.js";
import { naming } from "./routines/routine.js";
import { type Scanner, scanLane } from "./routines/scan.js";
import { callingForm, functionReader } from "./serial.js";
import { LaneSessions, pauseFor } from "./sessions.js";

declare module "../../ir/node.js" {
  interface Operations {
    userScan: AlongAxes & {
      scanner: Scanner<unknown> | ModuleFunction;
      dtype: DType;
      chunks: Grid;
      method: Method;
    };
  }
}

/** By Blelloch's method a scan takes two passes: one for the totals, and one to apply them. */
type ScanPass = "sequential" | "totals" | "apply";

/** Deals with one block, which is number `chunk` along the axis. The views have that axis last. */
type BlockScan = (chunk: number, box: Box, values: View, target: View | undefined) => Promise<void>;

function sequentialScan({ op, shape }: Node<"userScan">, task: TaskContext): BlockScan {
  const [axis] = op.axes;
  let sessions: LaneSessions<"scan"> | undefined;
  task.defer(() => sessions?.close());
  return (chunk, box, values, target) => {
    const lanes = omit(box.shape, op.axes);
    sessions ??= new LaneSessions("scan", op.scanner, lanes, taskCount(task.layout), task.run);
    const call = { isFirst: chunk === 0, isLast: endOf(box, axis) === shape[axis] };
    return sessions.call(call, [values, target as View]);
  };
}

/** Without a target it makes the totals, and with one it applies them. */
function blellochScan({ op, shape }: Node<"userScan">, { run }: TaskContext): BlockScan {
  const scanner = op.scanner as Scanner<unknown>;
  /** By chunk, then lane. After the sweep, each holds the total up to its chunk's end. */
  const totals = run.userTotals.get(op) ?? [];
  run.userTotals.set(op, totals);
  const pause = pauseFor(run);
  return async (chunk, box, values, target) => {
    const laneAt = lanesOf(values, shape.length - 1);
    const targets = target && laneViews(target);
    let lane = 0;
    for (const position of positionsIn(boxWithout(box, op.axes))) {
      await pause();
      const [own, flat] = [laneAt(lane++), ravel(position, omit(shape, op.axes))];
      if (targets) {
        await scanLane(scanner, own, totals[chunk - 1]?.[flat], targets.next().value);
      } else {
        totals[chunk] ??= [];
        totals[chunk][flat] = await scanner.total(own);
      }
    }
  };
}

function scanningReceiver(
  node: Node<"userScan">,
  input: PhysicalOperator,
  phase: ScanPass,
  result: number | undefined,
  task: TaskContext,
): Receiver {
  const { run } = task;
  const { axes, dtype } = node.op;
  const scanBlock = (phase === "sequential" ? sequentialScan : blellochScan)(node, task);
  return (block, box) => {
    const handle = task.cursorOf(input).request(box);
    return {
      prefetch: () => handle.prefetch(),
      async run() {
        const { view, release } = await handle.take();
        const places =
          result === undefined ? [] : [{ target: run.intermediates.target(result), dtype }];
        await fillTargets(places, box, run, ([target]) =>
          naming("scan", box, () =>
            scanBlock(block[axes[0]], box, withLast(view, axes), target && withLast(target, axes)),
          ),
        );
        release();
      },
    };
  };
}

/** A state is an operand more than once, so `combine` must leave its arguments as they are. */
async function sweepTotals(node: Node<"userScan">, run: RunContext) {
  const totals = run.userTotals.get(node.op) ?? [];
  await naming("scan", wholeBox(node.shape), async () => {
    for (const { left, right } of sweepRounds(totals.length - 1).flat()) {
      run.signal.throwIfAborted();
      for (const [lane, state] of totals[right].entries()) {
        totals[right][lane] = await (node.op.scanner as Scanner<unknown>).combine(
          totals[left][lane],
          state,
        );
      }
    }
  });
}

function scanningSink(node: Node & Node<"userScan">, { begun, place }: SinkContext): Sink {
  const { op } = node;
  // The totals of Blelloch's method pass between tasks, which only those of one thread can do.
  const takesTwo = op.method === "blelloch" && callsClosure(node);
  const phase = !takesTwo ? "sequential" : begun.has(op) ? "apply" : "totals";
  const [axis] = op.axes;
  const [isTotals, isSequential] = [phase === "totals", phase === "sequential"];
  const placement = place(node);
  const allTotals = USER_STATE_BYTES * op.chunks[axis].count * sizeOf(omit(node.shape, [axis]));
  const step = {
    operation: "scan",
    method: isSequential ? phase : "blelloch",
    reason: isSequential ? chunkAfterChunk(op.scanner) : "as asked",
  };
  const sweep: FinishingStage = {
    name: "scan sweep",
    step,
    bytes: allTotals,
    reads: [],
    writes: [],
    runTask: (_, run) => sweepTotals(node, run),
  };
  return {
    name: isTotals ? "scan totals" : "scan",
    domain: node,
    demands: { rules: chunkRules(op), reduced: [], ordered: isSequential ? axis : undefined },
    yielded: node.inputs,
    callsUser: callsClosure(node),
    resultBytes: isTotals ? 0 : placement.bytes,
    lower(access, { layout, lower }) {
      const box = largestBox(access);
      const input = lower(node.inputs[0], access);
      return {
        inputs: [input],
        blockBytes: laneBytes(node, access, sizeOf(box), placement),
        stateBytes: USER_STATE_BYTES * sizeOf(omit(box, [axis])),
        residentBytes: isSequential ? 0 : allTotals,
        work: volumeOf(access, layout) * COSTS.userElement,
        commit(editor) {
          begun.add(op);
          const result = isTotals
            ? undefined
            : editor.replace(node, layout.blocks, placement.place);
          return {
            steps: [step],
            writes: result === undefined ? [] : [result],
            after: isTotals ? [sweep] : [],
            open: (task) => scanningReceiver(node, input, phase, result, task),
          };
        },
      };
    },
  };
}

const scanReader = operationReader("userScan", {
  ...ALONG_FIELDS,
  scanner: functionReader,
  dtype: dtypeReader,
  chunks: CHUNKING_FIELDS.chunks,
  method: methodReader,
});

export const userScanOperator: Operator<"userScan"> = {
  infer: ({ dtype }, [{ chunks, grain }]) => ({ dtype, chunks, grain }),
  name: () => "scan",
  pushDown: pushNothing,
  stage: { sink: ([node], context) => scanningSink(node, context) },
  dependsOn: ({ op, inputs, shape }, region) => {
    const lanes = region.map((range, axis) =>
      op.axes.includes(axis) ? wholeRange(shape[axis]) : range,
    );
    return {
      needs: inputs.map((_, input) => ({ input, region: lanes })),
      settings: () => [decisiveSettings(op), pick(region, op.axes)],
      doubt: "a scan of yours may carry a change anywhere along its axis",
    };
  },
  serial: callingForm("scanner", scanReader, (op, described) => {
    checkAlongOneAxis(op, described);
    checkChunks(op.chunks, described);
  }),
};
