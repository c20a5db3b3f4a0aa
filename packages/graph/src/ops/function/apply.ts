// The user's own function of whole lanes. Each of its outputs is a node, and those on the same inputs
// share one sink, which calls the function once for each lane.

import { type Box, bytesOf, checkString, type DType, sizeOf, type View } from "#kernels";
import type { Reducing } from "../../ir/along.js";
import { boxWithout, interleave, omit, pick } from "../../ir/boxes.js";
import { withInputs } from "../../ir/build.js";
import { commonChunking } from "../../ir/chunking.js";
import { dependsAsPushed } from "../../ir/dependence.js";
import { nameOf } from "../../ir/naming.js";
import type { Node, Operation } from "../../ir/node.js";
import type { Inferred, Operator, Pushdown } from "../../ir/operator.js";
import { longestOf, Partition } from "../../ir/partition.js";
import { type Access, fixedRange, largestBox, volumeOf } from "../../ir/physical/access.js";
import { prefetchAll, releaseAll, takeAll } from "../../ir/physical/blocks.js";
import { fillTargets } from "../../ir/physical/context.js";
import { type AxisRule, blockCount } from "../../ir/physical/layout.js";
import type { PhysicalOperator, TaskContext } from "../../ir/physical/physical-operator.js";
import type { Receiver, Sink, SinkContext } from "../../ir/physical/sink.js";
import { COSTS, scratchOverhead } from "../../ir/physical/stage.js";
import { wholeOf } from "../../ir/pushdown.js";
import { type Region, wholeRange } from "../../ir/ranges.js";
import {
  areAxes,
  type Described,
  need,
  needOneShape,
  operationReader,
} from "../../ir/serial/form.js";
import { dtypeReader, record } from "../../ir/serial/readers.js";
import { GROUPED_FIELDS, listPerAxis, shapeReader } from "../../ir/serial/settings.js";
import { callsClosure } from "../../ir/traits.js";
import type { ModuleFunction } from "../../ir/user-code.js";
import { resultCells } from "../reduce/cells.js";
import { reducedChunking } from "../reduce/reduction.js";
import { BATCH_BYTES, type LaneFunction, type LaneNaming } from "./routines/apply.js";
import { withLast } from "./routines/lanes.js";
import { callingForm, functionReader } from "./serial.js";
import { LaneSessions, whereItRuns } from "./sessions.js";

declare module "../../ir/node.js" {
  interface Operations {
    /**
     * Its inputs have one shape. The last holds the number of each lane, by which an error names it
     * wherever a selection has moved it. `depth` is the shape of one lane's result, and `keys` is empty.
     */
    apply: Omit<Reducing, "roles"> & {
      fn: LaneFunction | ModuleFunction;
      /** The key of this output in the object that the function returns. With null, the output is the whole result. */
      name: string | null;
      dtype: DType;
      naming: LaneNaming;
    };
  }
}

type Application = Node & Node<"apply">;

/** Rough nanoseconds to call the function, beside those for its elements. */
const LANE_COST = 1000;

const reducing = (op: Operation<"apply">): Reducing => ({ ...op, roles: [] });

function infer(op: Operation<"apply">, inputs: readonly Node[]): Inferred {
  const chunking = commonChunking(inputs);
  const isLikeInput =
    op.resultAxes.join() === op.axes.join() &&
    op.depth.join() === pick(inputs[0].shape, op.axes).join();
  const { chunks, grain } = isLikeInput ? chunking : reducedChunking(chunking, reducing(op));
  return { dtype: op.dtype, chunks, grain };
}

function pushDown(node: Application, region: Region): Pushdown {
  const { axes, depth, resultAxes } = node.op;
  const lanes = omit(region, resultAxes);
  const rows = interleave(lanes, axes, pick(wholeOf(node.inputs[0]), axes));
  return {
    covers: interleave(lanes, resultAxes, depth.map(wholeRange)),
    needs: node.inputs.map(() => rows),
    build: (inputs) => withInputs(node, inputs),
  };
}

/** The box with only the first position of each lane. */
const laneStarts = ({ start, shape }: Box, axes: readonly number[]): Box => ({
  start,
  shape: shape.map((length, axis) => (axes.includes(axis) ? Math.min(length, 1) : length)),
});

const accessToStarts = (access: Access, axes: readonly number[]): Access => ({
  ...access,
  axes: access.axes.map((own, axis) =>
    axes.includes(axis) ? fixedRange(0, Math.min(own.high, 1)) : own,
  ),
  path: `${access.path}/starts`,
});

/** `inputs` give the values, and then the numbers of the lanes. */
function applyingReceiver(
  nodes: readonly Application[],
  inputs: readonly PhysicalOperator[],
  results: readonly number[],
  { run, layout, cursorOf }: TaskContext,
): Receiver {
  const { fn, axes, naming } = nodes[0].op;
  const call = { inputs: inputs.length - 1, names: nodes.map(({ op }) => op.name), naming };

  /** Each output has a box of its own, and all are filled by one call. */
  function fill(
    lanes: Box,
    targets: View[],
    use: (targets: View[]) => Promise<void>,
  ): Promise<void> {
    if (targets.length === nodes.length) return use(targets);
    const { dtype, depth, resultAxes } = nodes[targets.length].op;
    const box = {
      start: interleave(
        lanes.start,
        resultAxes,
        depth.map(() => 0),
      ),
      shape: interleave(lanes.shape, resultAxes, depth),
    };
    const target = run.intermediates.target(results[targets.length]);
    return fillTargets([{ target, dtype }], box, run, ([view]) =>
      fill(lanes, [...targets, withLast(view, resultAxes)], use),
    );
  }

  return (_, box) => {
    const lanes = boxWithout(box, axes);
    const handles = inputs.map((input, slot) =>
      cursorOf(input).request(slot < call.inputs ? box : laneStarts(box, axes)),
    );
    return {
      prefetch: () => prefetchAll(handles),
      async run() {
        const blocks = await takeAll(handles);
        const views = blocks.map(({ view }) => withLast(view, axes));
        const numbers = views.pop() as View;
        const { shape } = lanes;
        views.push({ ...numbers, shape, stride: numbers.stride.slice(0, shape.length) });
        const sessions = new LaneSessions("apply", fn, shape, blockCount(layout), run);
        await fill(lanes, [], (targets) => sessions.call(call, [...views, ...targets]));
        sessions.close();
        releaseAll(blocks);
      },
    };
  };
}

function applyingSink(nodes: readonly Application[], context: SinkContext): Sink {
  const [first] = nodes;
  const { fn, axes } = first.op;
  const { shape } = first.inputs[0];
  const placements = nodes.map((node) => context.place(node));
  const rules = shape.map((length, axis): AxisRule | undefined =>
    axes.includes(axis) ? { kind: "exact", blocks: Partition.whole(length) } : undefined,
  );
  const reason = `your function runs on each whole lane, ${whereItRuns(fn)}`;
  return {
    name: "apply",
    domain: commonChunking(first.inputs),
    demands: { rules, reduced: axes },
    yielded: first.inputs,
    callsUser: callsClosure(first),
    resultBytes: placements.reduce((sum, { bytes }) => sum + bytes, 0),
    lower(access, { layout, lower }) {
      const inputs = first.inputs.map((input, slot, { length }) =>
        lower(input, slot < length - 1 ? access : accessToStarts(access, axes)),
      );
      const cells = nodes.map(({ op }) => resultCells(reducing(op), layout));
      const spilled = nodes.reduce((sum, { dtype }, index) => {
        const cell = bytesOf(longestOf(cells[index]), dtype);
        return sum + (placements[index].place === "scratch" ? cell + scratchOverhead(cell) : 0);
      }, 0);
      const copyOf = (part: readonly number[]) =>
        first.inputs.slice(0, -1).reduce((sum, { dtype }) => sum + bytesOf(part, dtype), 0);
      const batch = Math.min(copyOf(largestBox(access)), BATCH_BYTES + copyOf(pick(shape, axes)));
      return {
        inputs,
        blockBytes: spilled + batch,
        work:
          volumeOf(access, layout) * (inputs.length - 1) * COSTS.userElement +
          sizeOf(omit(shape, axes)) * LANE_COST,
        commit(editor) {
          const results = nodes.map((node, index) =>
            editor.replace(node, cells[index], placements[index].place),
          );
          return {
            steps: [{ operation: "apply", method: "blockwise", reason }],
            writes: results,
            open: (task) => applyingReceiver(nodes, inputs, results, task),
          };
        },
      };
    },
  };
}

const applyReader = operationReader("apply", {
  ...GROUPED_FIELDS,
  fn: functionReader,
  name: (value, what) => (value === null ? null : checkString(value, what)),
  dtype: dtypeReader,
  depth: shapeReader,
  resultAxes: shapeReader,
  naming: record<LaneNaming>({ shape: shapeReader, dims: listPerAxis(checkString) }),
});

function checkApply(op: Operation<"apply">, { inputs, own }: Described): void {
  const { axes, keys, depth, resultAxes } = op;
  need(inputs.length > 1 && keys.length === 0, "it takes values and the numbers of their lanes");
  need(areAxes(axes, needOneShape(inputs).length), "its axes are not those of its inputs");
  const hasAxes = resultAxes.length === depth.length && areAxes(resultAxes, own.shape.length);
  need(hasAxes, "its result's axes do not fit it");
}

export const applyOperator: Operator<"apply"> = {
  infer,
  name: () => "apply",
  pushDown,
  stage: {
    siblingKey: ({ op, inputs }) =>
      nameOf({ ...op, name: null, dtype: "float64", depth: [], resultAxes: [] }, inputs),
    sink: applyingSink,
  },
  dependsOn(node, region) {
    const { needs, settings } = dependsAsPushed(node, region);
    // The numbers of the lanes serve only for messages.
    return { needs: needs.slice(0, -1), settings };
  },
  serial: callingForm("fn", applyReader, checkApply),
};
