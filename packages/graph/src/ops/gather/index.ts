// Picks the parts of an array that a list of positions names.

import { contiguousView, isContiguous, sameShape } from "#kernels";
import { interleave, omit, pick } from "../../ir/boxes.js";
import { makeNode, withInputs } from "../../ir/build.js";
import { type Grain, is, type Node, type Operation } from "../../ir/node.js";
import type { Inferred, Operator, Pushdown } from "../../ir/operator.js";
import { Partition } from "../../ir/partition.js";
import { wholeOf } from "../../ir/pushdown.js";
import { lastOf, type Region, rangeBetween, wholeRange } from "../../ir/ranges.js";
import {
  areAxes,
  type Described,
  need,
  needInputs,
  operationReader,
  plainForm,
} from "../../ir/serial/form.js";
import { shapeReader } from "../../ir/serial/settings.js";
import { memoryNode } from "../source/memory.js";
import { sliced } from "../view/build.js";
import { lowerGather } from "./lower.js";
import { indexedChunks, positionsOf, runsByChunk } from "./positions.js";

declare module "../../ir/node.js" {
  interface Operations {
    /**
     * Its second input is the list, in memory: a row for each entry, with an index along each of
     * `axes`. The result has the input's rank. The entries lie along the first of `axes`, and the
     * others have length 1.
     */
    gather: { axes: readonly number[] };
  }
}

/** `positions` has at least one entry. Entries that are evenly spaced along one axis are a view. */
export function gatherNode(source: Node, axes: readonly number[], positions: Float64Array): Node {
  const count = positions.length / axes.length;
  const step = count > 1 ? positions[axes.length] - positions[0] : 1;
  const isEven = positions.every(
    (index, at) =>
      at < axes.length ||
      index === positions[at - axes.length] + (at % axes.length === 0 ? step : 0),
  );
  if (isEven && step !== 0) {
    const ranges = axes.map((_, at) => ({
      start: positions[at],
      step,
      count: at === 0 ? count : 1,
    }));
    return sliced(source, interleave(omit(wholeOf(source), axes), axes, ranges));
  }
  const list = memoryNode(contiguousView(positions, "float64", [count, axes.length]));
  return makeNode({ kind: "gather", axes }, [source, list]);
}

/** Each chunk of the result has the entries that one chunk of the input gives in a row. */
function infer({ axes }: Operation<"gather">, [source, list]: readonly Node[]): Inferred {
  need(is(list, "memory") && isContiguous(list.op.view), "its positions are not a list in memory");
  const runs = runsByChunk(positionsOf(list), indexedChunks(source, axes));
  const indexed = axes.map((_, at) => (at === 0 ? runs : Partition.whole(1)));
  const grain = Math.max(...pick(source.grain, axes)) as Grain;
  return {
    dtype: source.dtype,
    chunks: interleave(omit(source.chunks, axes), axes, indexed),
    grain: source.grain.with(axes[0], grain),
  };
}

/** The list is cut, and the input along its other axes. Along the indexed ones it is lazy anyway. */
function pushDown(node: Node & Node<"gather">, region: Region): Pushdown {
  const { axes } = node.op;
  const entries = rangeBetween(region[axes[0]].start, lastOf(region[axes[0]]) + 1);
  return {
    covers: region.with(axes[0], entries),
    needs: [
      interleave(omit(region, axes), axes, pick(wholeOf(node.inputs[0]), axes)),
      [entries, wholeRange(axes.length)],
    ],
    build: (inputs) => withInputs(node, inputs),
  };
}

function checkGather({ axes }: Operation<"gather">, { inputs }: Described): void {
  needInputs(inputs, 2);
  const [{ shape }, list] = inputs;
  need(axes.length > 0 && areAxes(axes, shape.length), "its axes are not those of its input");
  const [count] = list.shape;
  const isList =
    list.dtype === "float64" && count > 0 && sameShape(list.shape, [count, axes.length]);
  need(isList, "its positions do not fit its axes");
}

function verify({ op: { axes }, inputs: [source, list] }: Node<"gather">): void {
  const isInside = (index: number, at: number) =>
    Number.isInteger(index) && index >= 0 && index < source.shape[axes[at % axes.length]];
  need(positionsOf(list).every(isInside), "a position is outside its input");
}

export const gatherOperator: Operator<"gather"> = {
  infer,
  name: () => "gather",
  pushDown,
  lower: lowerGather,
  serial: { ...plainForm(operationReader("gather", { axes: shapeReader }), checkGather), verify },
};
