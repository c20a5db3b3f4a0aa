import { type Box, bytesOf, sizeOf } from "#kernels";
import { codesOf, type NodeAlong } from "../../ir/along.js";
import { boxWithout, endOf, interleave, nthCell, omit, pick } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import { commonChunking } from "../../ir/chunking.js";
import type { Node } from "../../ir/node.js";
import type { Operator } from "../../ir/operator.js";
import { countsOf, type Grid, Partition } from "../../ir/partition.js";
import { type Access, cellsAskedFor, fixedRange, largestBox } from "../../ir/physical/access.js";
import { borrowed, type Cursor, owned } from "../../ir/physical/blocks.js";
import type { CompiledKernel } from "../../ir/physical/kernel.js";
import type {
  Lowering,
  PhysicalOperator,
  TaskContext,
} from "../../ir/physical/physical-operator.js";
import { pushNothing } from "../../ir/pushdown.js";
import { lowerBound } from "../../ir/ranges.js";
import { isStateful, operationName } from "../../ir/traits.js";
import { inOrder } from "../../ir/traverse.js";
import { type ChunksByGroup, chunksByGroup, unionOf } from "../groups/chunks.js";
import { dependsOnMembers } from "../groups/dependence.js";
import { lowerKernel } from "../kernel/lower.js";
import { type KernelOperator, KernelRunner } from "../kernel/run.js";
import {
  accumulatorsFor,
  bindStates,
  foldStateBytes,
  type ResultCell,
  resultsInto,
  runOnNothing,
} from "./cells.js";
import {
  inferReduction,
  isHolistic,
  REDUCTION_FUSION,
  type ReduceSettings,
  type Reduction,
  reductionName,
} from "./reduction.js";

declare module "../../ir/node.js" {
  interface Operations {
    /** Made by the planner. It reduces one axis, and the codes of its keys are in memory. */
    streamedReduce: ReduceSettings;
  }
}

type Streamed = Node & Node<"streamedReduce">;

/** The input is read in slabs: neighbouring chunks along the reduced axis, of about this size together. */
const SLAB_BYTES = 2 << 20;
/** The result is stored instead if its own chunks would read each chunk of the input more often. */
const MOST_REREADS = 2;
const SAMPLED_BLOCKS = 16;

/** Finds the rows of the input that hold some groups. */
class Rows {
  /** The chunks of the input along the reduced axis. */
  readonly chunks: Partition;
  readonly #runs: Partition | undefined;
  readonly #byKey: readonly (ChunksByGroup | undefined)[];

  constructor(node: NodeAlong) {
    const { axes, keys } = node.op;
    const { chunks } = commonChunking(node.inputs);
    this.chunks = chunks[axes[0]];
    this.#runs = keys.length === 1 ? keys[0].runs : undefined;
    this.#byKey = this.#runs
      ? []
      : keys.map((key, index) => chunksByGroup(key, codesOf(node)[index], chunks));
  }

  get isKnown(): boolean {
    return this.#byKey.every((held) => held !== undefined);
  }

  /** Ranges of rows, ascending and apart, outside which the groups have no member. */
  of(groups: Box): [number, number][] {
    if (this.#runs) {
      const [low, high] = [this.#runs.start(groups.start[0]), this.#runs.start(endOf(groups, 0))];
      return high > low ? [[low, high]] : [];
    }
    if (this.#byKey.length === 0) return [[0, this.chunks.length]];
    const [fewest, ...others] = this.#byKey
      .map((held = [], key) => held.slice(groups.start[key], endOf(groups, key)))
      .sort((a, b) => totalLength(a) - totalLength(b));
    const chunks = unionOf(fewest).filter((chunk) =>
      others.every((lists) => lists.some((list) => list[lowerBound(list, chunk)] === chunk)),
    );
    const ranges: [number, number][] = [];
    for (const chunk of chunks) {
      const [last, low, high] = [
        ranges.at(-1),
        this.chunks.start(chunk),
        this.chunks.start(chunk + 1),
      ];
      if (last?.[1] === low) last[1] = high;
      else ranges.push([low, high]);
    }
    return ranges;
  }

  /** How many chunks are read for each cell of `grid`, on average, judged from a sample of cells. */
  chunksPerCell(grid: Grid): number {
    const count = sizeOf(countsOf(grid));
    const samples = Math.min(count, SAMPLED_BLOCKS);
    let chunks = 0;
    for (let sample = 0; sample < samples; sample++) {
      // An irrational step does not fall into a pattern that the groups may have.
      const cell = samples === count ? sample : Math.floor(((sample * Math.SQRT1_2) % 1) * count);
      for (const [low, high] of this.of(nthCell(grid, cell)))
        chunks += this.chunks.cellAt(high - 1) + 1 - this.chunks.cellAt(low);
    }
    return chunks / samples;
  }
}

const totalLength = (lists: ChunksByGroup) => lists.reduce((sum, list) => sum + list.length, 0);

/** The same reduction as one that streams, unless that would read much more or cannot be done. */
export function streamedReduction(node: Reduction): Node | undefined {
  const { op } = node;
  const isSimple =
    op.axes.length === 1 && op.depth.length === 0 && op.method === "auto" && !op.cohorts;
  if (!isSimple || node.inputs[0].shape.includes(0) || inOrder(node.inputs).some(isStateful))
    return undefined;
  if (isHolistic(op) && !(op.keys.length === 1 && op.keys[0].runs)) return undefined;
  const rows = new Rows(node);
  const grid = pick(node.chunks, op.resultAxes);
  if (
    !rows.isKnown ||
    rows.chunksPerCell(grid) * sizeOf(countsOf(grid)) > MOST_REREADS * rows.chunks.count
  )
    return undefined;
  return makeNode({ ...op, kind: "streamedReduce" }, node.inputs);
}

/** The most rows that so many neighbouring groups can have. */
function mostRowsOf({ op: { keys, axes }, inputs }: Streamed, groups: number): number {
  const { length } = inputs[0].chunks[axes[0]];
  return keys.length === 1 && keys[0].runs
    ? Math.min(length, groups * keys[0].runs.longest)
    : length;
}

function streamingCursor(
  node: Streamed,
  operator: KernelOperator,
  rows: Rows,
  slabs: Partition,
  task: TaskContext,
): Cursor {
  const { op } = node;
  const { kernel } = operator;
  const { workspace, signal } = task.run;
  const runner = new KernelRunner(operator, task);

  function* slabsOf({ groups, lanes }: ResultCell): Generator<Box, undefined> {
    for (const [first, end] of rows.of(groups)) {
      for (let low = first, high = first; low < end; low = high) {
        high = Math.min(end, slabs.start(slabs.cellAt(low) + 1));
        yield {
          start: interleave(lanes.start, op.axes, [low]),
          shape: interleave(lanes.shape, op.axes, [high - low]),
        };
      }
    }
  }

  return {
    request(box, destination) {
      const groups = {
        start: pick(box.start, op.resultAxes),
        shape: pick(box.shape, op.resultAxes),
      };
      const cell = { groups, lanes: boxWithout(box, op.resultAxes) };
      const boxes = slabsOf(cell);
      return {
        prefetch() {},
        async take() {
          const output = destination ?? workspace.allocate(node.dtype, box.shape);
          const results = resultsInto(op, groups, [output]);
          let [slab, next] = [boxes.next().value, boxes.next().value];
          const accumulators = next && accumulatorsFor(kernel, cell, workspace);
          if (!slab) await runOnNothing(kernel, node, cell, workspace, results);
          for (
            let isFresh = true;
            slab;
            [slab, next, isFresh] = [next, boxes.next().value, false]
          ) {
            signal.throwIfAborted();
            await runner
              .request(slab, groups)
              .run({ ...(next ? {} : results), states: bindStates(accumulators, isFresh) });
          }
          for (const buffer of accumulators ?? []) buffer?.release();
          return destination ? borrowed(output) : owned(output, workspace);
        },
      };
    },
  };
}

function lower(node: Streamed, access: Access, lowering: Lowering): PhysicalOperator {
  const {
    op,
    inputs: [values],
  } = node;
  const kernel = lowering.kernelOf(node) as CompiledKernel;
  const rows = new Rows(node);
  const [groupAccess, laneAccess] = [
    pick(access.axes, op.resultAxes),
    omit(access.axes, op.resultAxes),
  ];
  const box = largestBox(access);
  const size = {
    groups: sizeOf(pick(box, op.resultAxes)),
    lanes: sizeOf(omit(box, op.resultAxes)),
  };

  const chunkBytes = bytesOf([rows.chunks.longest, size.lanes], values.dtype);
  const perSlab = isHolistic(op)
    ? rows.chunks.count
    : Math.max(1, Math.floor(SLAB_BYTES / chunkBytes));
  const slabs = rows.chunks.coarsened(perSlab);
  const extent = Math.min(slabs.longest, mostRowsOf(node, size.groups));
  const asked = op.keys.map(({ count }, key) => Partition.regular(count, groupAccess[key].extent));
  const requests = sizeOf(
    groupAccess.map((own, key) =>
      cellsAskedFor(own, Partition.whole(asked[key].length), lowering.layout),
    ),
  );
  const scattered = Math.ceil(
    (requests * rows.chunksPerCell(asked)) / Math.ceil(extent / rows.chunks.longest),
  );
  const reduced = { ...fixedRange(0, rows.chunks.length), extent, broken: true, scattered };
  const inner = {
    axes: interleave(laneAccess, op.axes, [reduced]),
    repeats: access.repeats,
    path: `${access.path}/${node.id}`,
  };

  const groups = op.keys.length > 0 ? size.groups : undefined;
  const operator = lowerKernel(node, kernel, inner, lowering, { groups, resultRows: size.groups });
  const states = foldStateBytes(kernel, (state) => kernel.program.stateLength(state, size));
  const reason = "each block of the result is folded when it is needed, so none is stored";
  return {
    node,
    inputs: [operator],
    blockBytes: bytesOf(box, node.dtype) + (isHolistic(op) ? 0 : states),
    copiedAs: access,
    steps: () => [{ operation: operationName(node), method: "blockwise", reason }],
    open: (task) => streamingCursor(node, operator, rows, slabs, task),
  };
}

export const streamedReduceOperator: Operator<"streamedReduce"> = {
  infer: inferReduction,
  name: reductionName,
  pushDown: pushNothing,
  fusion: REDUCTION_FUSION,
  lower,
  dependsOn: dependsOnMembers,
  serial: "never in a plan that is sent",
};
