// Picks the parts of an array that a list of positions names.

import { hash } from "node:crypto";
import { isContiguous, sameShape } from "#kernels";
import { axesOf, interleave, omit, pick } from "../../ir/boxes.js";
import { regionOf } from "../../ir/dependence.js";
import { Grain, is, type Node, type Operation } from "../../ir/node.js";
import type { Dependence, Inferred, Operator, Pushdown } from "../../ir/operator.js";
import { Partition } from "../../ir/partition.js";
import { wholeOf } from "../../ir/pushdown.js";
import type { Region } from "../../ir/ranges.js";
import {
  areAxes,
  type Described,
  need,
  needInputs,
  operationReader,
  plainForm,
} from "../../ir/serial/form.js";
import { oneOf, optional } from "../../ir/serial/readers.js";
import { shapeReader } from "../../ir/serial/settings.js";
import { gatherNode } from "./build.js";
import { entriesIn } from "./entries.js";
import { lowerGather } from "./lower.js";
import { indexedChunks, isHeld, positionsAt, positionsOf } from "./positions.js";
import { byChunkFirst, regrouped } from "./regroup.js";

declare module "../../ir/node.js" {
  interface Operations {
    /**
     * Its second input is the list, in memory: a row for each entry, with an index along each of
     * `axes`. The result has the input's rank. The entries lie along the first of `axes`, and the
     * others have length 1. The planner sets `runByRun` where it is better to read a chunk again for
     * each run of the list that lies in it than to store the result.
     */
    gather: { axes: readonly number[]; runByRun?: boolean };
  }
}

function infer({ axes, runByRun }: Operation<"gather">, [source, list]: readonly Node[]): Inferred {
  need(is(list, "memory") && isContiguous(list.op.view), "its positions are not a list in memory");
  const { spans } = entriesIn(positionsOf(list), indexedChunks(source, axes), runByRun);
  const indexed = axes.map((_, at) => (at === 0 ? spans : Partition.whole(1)));
  const grain = isHeld(source) ? Grain.none : (Math.max(...pick(source.grain, axes)) as Grain);
  return {
    dtype: source.dtype,
    chunks: interleave(omit(source.chunks, axes), axes, indexed),
    grain: source.grain.with(axes[0], grain),
  };
}

/** The positions of the entries that lie in a region of the result. */
function positionsWithin(node: Node & Node<"gather">, region: Region): Float64Array {
  const { axes } = node.op;
  const { start, step, count } = region[axes[0]];
  const all = positionsOf(node.inputs[1]);
  const wanted = () => new Uint32Array(count).map((_, at) => start + at * step);
  return count === node.shape[axes[0]] ? all : positionsAt(all, axes.length, wanted());
}

/** A region depends on one box in each chunk of the input: the least that holds the region's entries there. */
function dependsOn(node: Node & Node<"gather">, region: Region): Dependence {
  const { axes } = node.op;
  const positions = positionsWithin(node, region);
  const { groups, hullOf } = entriesIn(positions, indexedChunks(node.inputs[0], axes));
  const hulls = axesOf(groups.count).map((group) => regionOf(hullOf(group)));
  return {
    needs: hulls.map((hull) => ({ input: 0, region: interleave(omit(region, axes), axes, hull) })),
    settings: () => [axes, hulls, hash("sha256", positions)],
  };
}

/** Cuts the list, and the input along the axes that are not indexed. Along the others, only what is picked is read. */
function pushDown(node: Node & Node<"gather">, region: Region): Pushdown {
  const { axes } = node.op;
  const positions = positionsWithin(node, region);
  return {
    covers: region,
    needs: [interleave(omit(region, axes), axes, pick(wholeOf(node.inputs[0]), axes)), undefined],
    build: ([source]) => gatherNode(source, axes, positions),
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

/** A plan is sent before the planner has seen it, so it has no `runByRun`. */
const gatherReader = operationReader("gather", {
  axes: shapeReader,
  runByRun: optional(oneOf([])),
});

export const gatherOperator: Operator<"gather"> = {
  infer,
  name: () => "gather",
  pushDown,
  rewrite: byChunkFirst,
  copy: regrouped,
  lower: lowerGather,
  dependsOn,
  serial: {
    ...plainForm(gatherReader, checkGather),
    verify,
  },
};
