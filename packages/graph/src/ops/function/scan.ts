// The user's own scan. Its states are JavaScript values, on the main thread.
import {
  type ArrayInput,
  type Box,
  contiguousStrides,
  type DType,
  positionsIn,
  sizeOf,
  type TypedArray,
  type View,
  wholeBox,
} from "#kernels";
import type { AlongAxes, Method } from "../../ir/along.js";
import { boxWithout, omit } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import type { Operator } from "../../ir/operator.js";
import type { Grid } from "../../ir/partition.js";
import { largestBox, volumeOf } from "../../ir/physical/access.js";
import { fillTargets, type RunContext } from "../../ir/physical/context.js";
import type { PhysicalOperator, TaskContext } from "../../ir/physical/physical-operator.js";
import type { Receiver, Sink, SinkContext } from "../../ir/physical/sink.js";
import { COSTS, type FinishingStage } from "../../ir/physical/stage.js";
import { pushNothing } from "../../ir/pushdown.js";
import { sweepRounds } from "../scan/sweep.js";
import { convertInto, type MaybePromise, naming, returnedView } from "./calls.js";
import {
  chunkRules,
  laneBytes,
  lanesOf,
  ON_MAIN_THREAD,
  USER_STATE_BYTES,
  withLast,
} from "./lanes.js";

/** A scan of the user's own. `combine` must be associative, and is called in axis order. */
export interface Scanner<State> {
  /** `values` is one chunk's share of one lane, NaN included. */
  total(values: TypedArray): MaybePromise<State>;
  /** The total of two neighbouring stretches. It must not change its arguments. */
  combine(left: State, right: State): MaybePromise<State>;
  /** The results for `values`, given the total of all chunks before, if there are any. */
  apply(values: TypedArray, before: State | undefined): MaybePromise<ArrayInput>;
  /** Of the result; that of the input by default. */
  dtype?: DType;
}

declare module "../../ir/node.js" {
  interface Operations {
    userScan: AlongAxes & { scanner: Scanner<unknown>; dtype: DType; chunks: Grid; method: Method };
  }
}

/** By Blelloch's method it takes two passes: one for the totals, and one to apply them. */
type ScanPass = "sequential" | "totals" | "apply";

function scanningReceiver(
  node: Node<"userScan">,
  input: PhysicalOperator,
  phase: ScanPass,
  result: number | undefined,
  task: TaskContext,
): Receiver {
  const { run } = task;
  const { scanner, axes, dtype } = node.op;
  const [axis] = axes;
  const laneStrides = contiguousStrides(omit(node.shape, axes));
  /** By chunk, then lane. After the sweep, each holds the total up to its chunk's end. */
  const totals = run.userTotals.get(node.op) ?? [];
  run.userTotals.set(node.op, totals);
  const running: unknown[] = [];

  async function scanBlock(chunk: number, box: Box, values: View, target?: View): Promise<void> {
    const lanes = boxWithout(box, axes);
    const laneAt = lanesOf(values, axes);
    const output = target && withLast(target, axes);
    let lane = 0;
    for (const position of positionsIn(wholeBox(lanes.shape))) {
      run.signal.throwIfAborted();
      const flat = position.reduce(
        (sum, index, at) => sum + (lanes.start[at] + index) * laneStrides[at],
        0,
      );
      if (output) {
        const before = phase === "apply" ? totals[chunk - 1]?.[flat] : running[lane];
        const results = returnedView(
          await scanner.apply(laneAt(lane), before),
          [box.shape[axis]],
          dtype,
        );
        const offset = position.reduce(
          (sum, index, at) => sum + index * output.stride[at],
          output.offset,
        );
        convertInto(results, {
          ...output,
          offset,
          shape: results.shape,
          stride: output.stride.slice(-1),
        });
      }
      if (phase === "totals") {
        totals[chunk] ??= [];
        totals[chunk][flat] = await scanner.total(laneAt(lane));
      } else if (phase === "sequential" && box.start[axis] + box.shape[axis] < node.shape[axis]) {
        const total = await scanner.total(laneAt(lane));
        running[lane] = chunk === 0 ? total : await scanner.combine(running[lane], total);
      }
      lane++;
    }
  }

  return (block, box) => {
    const handle = task.cursorOf(input).request(box);
    return {
      prefetch: () => handle.prefetch(),
      async run() {
        const { view, release } = await handle.take();
        const places =
          result === undefined ? [] : [{ target: run.intermediates.target(result), dtype }];
        await fillTargets(places, box, run, ([target]) =>
          naming("scan", box, () => scanBlock(block[axis], box, view, target)),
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
        totals[right][lane] = await node.op.scanner.combine(totals[left][lane], state);
      }
    }
  });
}

function scanningSink(node: Node & Node<"userScan">, { begun, place }: SinkContext): Sink {
  const { op } = node;
  const phase = op.method !== "blelloch" ? "sequential" : begun.has(op) ? "apply" : "totals";
  const [axis] = op.axes;
  const [isTotals, isSequential] = [phase === "totals", phase === "sequential"];
  const placement = place(node);
  const allTotals = USER_STATE_BYTES * op.chunks[axis].count * sizeOf(omit(node.shape, [axis]));
  const step = {
    operation: "scan",
    method: isSequential ? phase : "blelloch",
    reason: isSequential ? ON_MAIN_THREAD : "as asked",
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
    callsUser: true,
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

export const userScanOperator: Operator<"userScan"> = {
  infer: ({ dtype }, [{ chunks, grain }]) => ({ dtype, chunks, grain }),
  name: () => "scan",
  pushDown: pushNothing,
  stage: { sink: ([node], context) => scanningSink(node, context) },
  serial: "calls the user's code",
};
