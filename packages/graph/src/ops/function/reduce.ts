// The user's own reduction. Its states are JavaScript values, which stay on the thread that made them.

import {
  type Box,
  contiguousView,
  type DType,
  type Scalar,
  sizeOf,
  type View,
  wholeBox,
} from "#kernels";
import type { Reducing } from "../../ir/along.js";
import { boxWithout, interleave, pick } from "../../ir/boxes.js";
import { commonChunking } from "../../ir/chunking.js";
import type { Node, Operation } from "../../ir/node.js";
import type { Operator } from "../../ir/operator.js";
import { type Grid, longestOf } from "../../ir/partition.js";
import { largestBox, volumeOf } from "../../ir/physical/access.js";
import { prefetchAll, releaseAll, takeAll } from "../../ir/physical/blocks.js";
import { fillTargets } from "../../ir/physical/context.js";
import { taskCount } from "../../ir/physical/layout.js";
import type { PhysicalOperator, TaskContext } from "../../ir/physical/physical-operator.js";
import { placeAlong, type Receiver, type Sink, type SinkContext } from "../../ir/physical/sink.js";
import { COSTS } from "../../ir/physical/stage.js";
import { pushNothing } from "../../ir/pushdown.js";
import { areAxes, type Described, need, operationReader } from "../../ir/serial/form.js";
import { dtypeReader, optional } from "../../ir/serial/readers.js";
import {
  ALONG_FIELDS,
  CHUNKING_FIELDS,
  checkAlong,
  scalarReader,
  shapeReader,
} from "../../ir/serial/settings.js";
import { callsClosure } from "../../ir/traits.js";
import type { ModuleFunction } from "../../ir/user-code.js";
import { dependsOnMembers } from "../groups/dependence.js";
import { labellingBytes, labelRows } from "../kernel/row-labels.js";
import { resultCells } from "../reduce/cells.js";
import { reducedChunking } from "../reduce/reduction.js";
import { checkChunks, chunkAfterChunk, chunkRules, laneBytes, USER_STATE_BYTES } from "./lanes.js";
import { withLast } from "./routines/lanes.js";
import type { Reducer } from "./routines/reduce.js";
import { naming } from "./routines/routine.js";
import { callingForm, functionReader } from "./serial.js";
import { LaneSessions } from "./sessions.js";

declare module "../../ir/node.js" {
  interface Operations {
    userReduce: Reducing & {
      reducer: Reducer<unknown> | ModuleFunction;
      dtype: DType;
      chunks: Grid;
      fillValue?: Scalar;
    };
  }
}

/** `inputs` give the values, and then the codes of each key. */
function reducingReceiver(
  { op, inputs: [source] }: Node<"userReduce">,
  inputs: readonly PhysicalOperator[],
  intermediate: number,
  context: TaskContext,
): Receiver {
  const { run } = context;
  const { axes, keys, resultAxes, reducer, fillValue, dtype } = op;
  const groups = wholeBox(keys.map(({ count }) => count));
  const settings = { laneRank: source.shape.length - axes.length, groups: sizeOf(groups.shape) };
  let opened: LaneSessions<"reduce"> | undefined;

  /** The sessions last from the first block of these lanes until their results are written. */
  function sessionsFor({ shape }: Box) {
    opened ??= new LaneSessions("reduce", reducer, shape, taskCount(context.layout), run);
    return opened;
  }

  async function accumulate(lanes: Box, values: View, codes: View[]): Promise<void> {
    const rows =
      keys.length > 0 ? await labelRows(keys, codes, axes, groups, run.workspace) : undefined;
    await sessionsFor(lanes).call(
      { step: "accumulate", ...settings },
      [withLast(values, axes)],
      rows ? [contiguousView(rows.labels, "int32", [rows.labels.length])] : [],
    );
    rows?.release();
  }

  async function finalize(lanes: Box, target: View): Promise<void> {
    const sessions = sessionsFor(lanes);
    const call = { step: "finalize", ...settings, dtype: source.dtype, fillValue } as const;
    await sessions.call(call, [withLast(target, resultAxes)]);
    sessions.close();
    opened = undefined;
  }

  return (block, box) => {
    const handles = inputs.map((input) => context.cursorOf(input).request(box));
    const lanes = boxWithout(box, axes);
    return {
      prefetch: () => prefetchAll(handles),
      async run() {
        const blocks = await takeAll(handles);
        const [values, ...codes] = blocks.map(({ view }) => view);
        if (sizeOf(box.shape) > 0)
          await naming("reduce", box, () => accumulate(lanes, values, codes));
        releaseAll(blocks);
        if (!placeAlong(context, axes, block).isLast) return;
        const result = {
          start: interleave(lanes.start, resultAxes, groups.start),
          shape: interleave(lanes.shape, resultAxes, groups.shape),
        };
        const place = { target: run.intermediates.target(intermediate), dtype };
        await fillTargets([place], result, run, ([view]) =>
          naming("reduce", box, () => finalize(lanes, view)),
        );
      },
    };
  };
}

function reducingSink(node: Node & Node<"userReduce">, context: SinkContext): Sink {
  const { axes, keys } = node.op;
  const placement = context.place(node);
  return {
    name: "reduce",
    domain: commonChunking(node.inputs),
    demands: { rules: chunkRules(node.op), reduced: axes, ordered: axes.at(-1) },
    yielded: node.inputs,
    callsUser: callsClosure(node),
    resultBytes: placement.bytes,
    lower(access, { layout, lower }) {
      const cells = resultCells(node.op, layout);
      const states = sizeOf(longestOf(cells));
      const inputs = node.inputs.map((input) => lower(input, access));
      const rows = sizeOf(pick(largestBox(access), axes));
      const labels = keys.length > 0 ? 2 * labellingBytes(keys.length, rows) : 0;
      return {
        inputs,
        blockBytes: laneBytes(node, access, states, placement) + labels,
        stateBytes: USER_STATE_BYTES * states,
        work: volumeOf(access, layout) * COSTS.userElement,
        commit(editor) {
          const result = editor.replace(node, cells, placement.place);
          return {
            steps: [
              {
                operation: "reduce",
                method: "sequential",
                reason: chunkAfterChunk(node.op.reducer),
              },
            ],
            writes: [result],
            open: (task) => reducingReceiver(node, inputs, result, task),
          };
        },
      };
    },
  };
}

const reduceReader = operationReader("userReduce", {
  ...ALONG_FIELDS,
  reducer: functionReader,
  dtype: dtypeReader,
  chunks: CHUNKING_FIELDS.chunks,
  fillValue: optional(scalarReader),
  depth: shapeReader,
  resultAxes: shapeReader,
});

function checkReduce(op: Operation<"userReduce">, described: Described): void {
  checkAlong(op, described);
  checkChunks(op.chunks, described);
  const { depth, keys, resultAxes } = op;
  const hasAxes = depth.length === 0 && resultAxes.length === keys.length;
  need(
    hasAxes && areAxes(resultAxes, described.own.shape.length),
    "its result's axes do not fit it",
  );
}

export const userReduceOperator: Operator<"userReduce"> = {
  infer: (op, inputs) => ({ dtype: op.dtype, ...reducedChunking(commonChunking(inputs), op) }),
  name: () => "reduce",
  pushDown: pushNothing,
  stage: { sink: ([node], context) => reducingSink(node, context) },
  dependsOn: dependsOnMembers,
  serial: callingForm("reducer", reduceReader, checkReduce),
};
