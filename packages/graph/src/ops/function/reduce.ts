// The user's own reduction. Its states are JavaScript values, on the main thread.

import {
  allocateView,
  type Box,
  type DType,
  type Scalar,
  sizeOf,
  type TypedArray,
  type View,
  wholeBox,
} from "#kernels";
import type { Reducing } from "../../ir/along.js";
import { boxWithout, interleave, pick } from "../../ir/boxes.js";
import { commonChunking } from "../../ir/chunking.js";
import type { Node } from "../../ir/node.js";
import type { Operator } from "../../ir/operator.js";
import { type Grid, longestOf } from "../../ir/partition.js";
import { largestBox, volumeOf } from "../../ir/physical/access.js";
import { prefetchAll, releaseAll, takeAll } from "../../ir/physical/blocks.js";
import { fillTargets } from "../../ir/physical/context.js";
import type { PhysicalOperator, TaskContext } from "../../ir/physical/physical-operator.js";
import { placeAlong, type Receiver, type Sink, type SinkContext } from "../../ir/physical/sink.js";
import { COSTS } from "../../ir/physical/stage.js";
import { pushNothing } from "../../ir/pushdown.js";
import { labellingBytes, labelRows } from "../kernel/row-labels.js";
import { resultCells } from "../reduce/cells.js";
import { reducedChunking } from "../reduce/reduction.js";
import { convertInto, type MaybePromise, naming, returnedView } from "./calls.js";
import {
  chunkRules,
  laneBytes,
  lanesOf,
  ON_MAIN_THREAD,
  USER_STATE_BYTES,
  withLast,
} from "./lanes.js";

/** A reduction of the user's own. `combine` must be associative, and is called in axis order. */
export interface Reducer<State> {
  /** `values` is one chunk's share of one lane or group, NaN included. */
  chunk(values: TypedArray): MaybePromise<State>;
  /** The state of two neighbouring stretches together. */
  combine(left: State, right: State): MaybePromise<State>;
  /** The result for a whole lane or group. */
  finalize(state: State): MaybePromise<Scalar>;
  /** Of the result; float64 by default. */
  dtype?: DType;
}

declare module "../../ir/node.js" {
  interface Operations {
    userReduce: Reducing & {
      reducer: Reducer<unknown>;
      dtype: DType;
      chunks: Grid;
      fillValue?: Scalar;
    };
  }
}

/** The rows of each group that has any. */
function membersOf(labels: Int32Array): Map<number, number[]> {
  const members = new Map<number, number[]>();
  labels.forEach((label, row) => {
    if (label >= 0 && !members.get(label)?.push(row)) members.set(label, [row]);
  });
  return members;
}

function picked(values: TypedArray, rows: readonly number[]): TypedArray {
  const taken = values.slice(0, rows.length);
  for (let index = 0; index < rows.length; index++) taken[index] = values[rows[index]];
  return taken;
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
  const groupCount = sizeOf(groups.shape);
  /** By lane, then group. */
  const states = new Map<number, unknown>();

  async function accumulate(values: View, codes: View[], lanes: number): Promise<void> {
    const rows =
      keys.length > 0 ? await labelRows(keys, codes, axes, groups, run.workspace) : undefined;
    const members = rows ? membersOf(rows.labels) : new Map([[0, undefined]]);
    rows?.release();
    const laneAt = lanesOf(values, axes);
    for (let lane = 0; lane < lanes; lane++) {
      const own = laneAt(lane);
      run.signal.throwIfAborted();
      for (const [group, rows] of members) {
        const cell = lane * groupCount + group;
        const state = await reducer.chunk(rows ? picked(own, rows) : own);
        states.set(cell, states.has(cell) ? await reducer.combine(states.get(cell), state) : state);
      }
    }
  }

  async function finalize(lanes: Box, target: View): Promise<void> {
    const nothing = () => allocateView(source.dtype, [0]).data;
    const results: Scalar[] = [];
    for (let cell = 0; cell < sizeOf(lanes.shape) * groupCount; cell++) {
      if (!states.has(cell) && fillValue !== undefined) results.push(fillValue);
      else
        results.push(
          await reducer.finalize(
            states.has(cell) ? states.get(cell) : await reducer.chunk(nothing()),
          ),
        );
    }
    states.clear();
    convertInto(
      returnedView(results, [...lanes.shape, ...groups.shape], dtype),
      withLast(target, resultAxes),
    );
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
          await naming("reduce", box, () => accumulate(values, codes, sizeOf(lanes.shape)));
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
    callsUser: true,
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
            steps: [{ operation: "reduce", method: "sequential", reason: ON_MAIN_THREAD }],
            writes: [result],
            open: (task) => reducingReceiver(node, inputs, result, task),
          };
        },
      };
    },
  };
}

export const userReduceOperator: Operator<"userReduce"> = {
  infer: (op, inputs) => ({ dtype: op.dtype, ...reducedChunking(commonChunking(inputs), op) }),
  name: () => "reduce",
  pushDown: pushNothing,
  stage: { sink: ([node], context) => reducingSink(node, context) },
  serial: "calls the user's code",
};
