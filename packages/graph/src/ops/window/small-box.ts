// A count, sum, mean or extremum of a small window over several axes, clipped at the array's ends.

import {
  type Box,
  bytesOf,
  checkNumber,
  isFloat,
  sizeOf,
  subview,
  type View,
  wholeBox,
} from "#kernels";
import {
  foldBoxesIn,
  LARGEST_BOX,
  SEPARABLE_STATISTICS,
  type SeparableStatistic,
  type Workspace,
} from "#kernels/runtime";
import { endOf, intersection, withRange } from "../../ir/boxes.js";
import { withInputs } from "../../ir/build.js";
import { dependsAsPushed } from "../../ir/dependence.js";
import type { Node } from "../../ir/node.js";
import type { Operator } from "../../ir/operator.js";
import { type Access, largestBox, volumeOf, widenedAccess } from "../../ir/physical/access.js";
import { computingCursor } from "../../ir/physical/blocks.js";
import type { Lowering, PhysicalOperator } from "../../ir/physical/physical-operator.js";
import { lastOf, rangeBetween } from "../../ir/ranges.js";
import { need, needInputs, operationReader, plainForm } from "../../ir/serial/form.js";
import { integer, list, oneOf, optional } from "../../ir/serial/readers.js";
import { operationName } from "../../ir/traits.js";
import { SLIDING_FIELDS, type Sliding, slidingAxes } from "./sliding.js";

declare module "../../ir/node.js" {
  interface Operations {
    /** Its one input has floats, of the result's shape. NaN is skipped. The `taps` are in C order. */
    smallBox: Sliding & { name: SeparableStatistic; minCount: number; taps?: readonly number[] };
  }
}

type SmallBox = Node & Node<"smallBox">;

/** Rough nanoseconds for each value that a result pushes or merges. */
const COST_PER_STEP = 0.1;
/** The fewest results that are worth a job of their own. */
const PORTION = 1 << 17;

/** The box of the input that holds the windows of `box`. */
const haloOf = ({ op: { window, lead }, shape }: SmallBox, box: Box) =>
  intersection(wholeBox(shape), {
    start: box.start.map((first, axis) => first - lead[axis]),
    shape: box.shape.map((length, axis) => length + window[axis] - 1),
  });

/** The axis along which threads share a block: the first that is long enough for all of them. */
function sharedAxis({ shape }: Box, threads: number): number {
  const axis = shape.findIndex((length) => length >= threads);
  return axis < 0 ? shape.indexOf(Math.max(...shape)) : axis;
}

async function fold(
  node: SmallBox,
  box: Box,
  views: View[],
  threads: number,
  workspace: Workspace,
) {
  const { name, minCount, window, lead, taps } = node.op;
  const [source, result] = views;
  const halo = haloOf(node, box);
  const [whole, axis] = [wholeBox(box.shape), sharedAxis(box, threads)];
  const count = Math.min(threads, box.shape[axis]);
  const edge = (index: number) => Math.floor((index * endOf(whole, axis)) / count);
  await Promise.all(
    Array.from({ length: count }, (_, index) => {
      const part = withRange(whole, axis, edge(index), edge(index + 1));
      const first = part.start.map((own, at) => box.start[at] + own - lead[at] - halo.start[at]);
      const target = subview(result, part);
      return foldBoxesIn(workspace, { name, minCount, window, taps, first, source, target });
    }),
  );
}

function lower(node: SmallBox, access: Access, lowering: Lowering): PhysicalOperator {
  const { window, lead } = node.op;
  const widened = slidingAxes(node.op).reduce((outer, axis) => {
    const [before, after] = [lead[axis], window[axis] - 1 - lead[axis]];
    return widenedAccess(outer, axis, { before, after, length: node.shape[axis], broken: true });
  }, access);
  const input = lowering.lower(node.inputs[0], widened);
  const block = largestBox(access);
  const portions = Math.min(Math.floor(sizeOf(block) / PORTION), Math.max(...block));
  const steps = node.op.taps
    ? 2 * sizeOf(window)
    : sizeOf(window.slice(0, -1)) + window[window.length - 1];
  const reason = "each block is read with a halo, and its windows are folded a line at a time";
  const operator: PhysicalOperator = {
    node,
    inputs: [input],
    blockBytes: bytesOf(block, node.dtype),
    work: volumeOf(access, lowering.layout) * steps * COST_PER_STEP,
    division: portions > 1 ? { portions, bytes: 0 } : undefined,
    steps: () => [{ operation: operationName(node), method: "overlap", reason }],
    open(task) {
      const { workspace } = task.run;
      const { parallelism = 1 } = task.tuningOf(operator);
      return computingCursor(node.dtype, workspace, (box) => ({
        handles: [task.cursorOf(input).request(haloOf(node, box))],
        compute: ([source], result) => fold(node, box, [source, result], parallelism, workspace),
      }));
    },
  };
  return operator;
}

const smallBoxReader = operationReader("smallBox", {
  ...SLIDING_FIELDS,
  name: oneOf(SEPARABLE_STATISTICS),
  minCount: integer(0),
  taps: optional(list(checkNumber)),
});

export const smallBoxOperator: Operator<"smallBox"> = {
  infer: (_, [{ dtype, chunks, grain }]) => ({ dtype, chunks, grain }),
  name: ({ name }) => `rolling.${name}`,
  pushDown(node, region) {
    const { window, lead } = node.op;
    const covers = region.map((range, axis) => {
      if (window[axis] === 1 || range.count === 0) return range;
      const end = lastOf(range) + window[axis] - lead[axis];
      return rangeBetween(Math.max(0, range.start - lead[axis]), Math.min(end, node.shape[axis]));
    });
    return { covers, needs: [covers], build: (inputs) => withInputs(node, inputs) };
  },
  lower,
  dependsOn: dependsAsPushed,
  serial: plainForm(smallBoxReader, ({ name, window, lead, taps }, { inputs }) => {
    needInputs(inputs, 1);
    const [{ dtype, shape }] = inputs;
    need(isFloat(dtype), "its values are not floats");
    const fits = window.length === shape.length && window.every((own, axis) => lead[axis] < own);
    need(fits && shape.length > 0 && sizeOf(window) <= LARGEST_BOX, "its window does not fit it");
    const takesTaps = (name === "sum" || name === "mean") && taps?.length === sizeOf(window);
    need(taps === undefined || takesTaps, "its weights do not fit its window");
  }),
};
