// Computes the arrays of a table in the order of its rows, within a budget.
//
// A run makes its blocks in whatever order suits it, so the order comes from several runs. Each
// computes a slab: a box of consecutive rows. Where that would repeat much work, as for chunks that
// span the first axis or for a scan along it, one run writes everything to scratch first.
import {
  type Box,
  bytesOf,
  hasCode,
  itemSize,
  type Shape,
  sizeOf,
  type View,
  wholeBox,
} from "#kernels";
import { asSideWork, createScratch } from "#zarr-io";
import { execute } from "../../../exec/execute.js";
import type { TracedPlan } from "../../../exec/executor.js";
import type { Report } from "../../../exec/metrics.js";
import type { RunSettings } from "../../../exec/options.js";
import { scratchArray } from "../../../exec/scratch-array.js";
import { SourceWatch } from "../../../exec/versions/watch.js";
import { cellBox, cellsIn } from "../../../ir/boxes.js";
import { chunksOfSize } from "../../../ir/chunking.js";
import type { Node } from "../../../ir/node.js";
import { countsOf, type Grid, longestOf, Partition } from "../../../ir/partition.js";
import { scratchOverhead } from "../../../ir/physical/stage.js";
import { allocateConstant } from "../../../ops/source/memory.js";
import { sliced } from "../../../ops/view/build.js";
import { optimize } from "../../../optimize/index.js";
import { stagesOf } from "../../../plan/physical-plan.js";
import { planFor } from "../../output/planning.js";

export interface Slab {
  readonly box: Box;
  /** The values of each node over `partOf` the box. They are C-contiguous, and the caller may keep them. */
  readonly views: readonly View[];
}

export interface SlabRun {
  readonly shape: Shape;
  /** The arrays to compute. Each has the table's axes, and may have length 1 along any of them. */
  readonly nodes: readonly Node[];
  /** The settings of each run. `settings.memory` is the budget of one run. */
  readonly settings: RunSettings;
  readonly mostBytes: number;
  /** Slabs from scratch have this many rows at most. */
  readonly batchRows: number;
  /** Called with the share of all the work that is done, and the bytes that were read for it. */
  onProgress(share: number, bytesRead: number): void;
  onReport(report: Report): void;
}

/** Larger slabs save little, unless they keep a chunk from being read twice. */
const USUAL_SLAB_BYTES = 32e6;
/**
 * Separate runs for the slabs may take up to this many times the work of a single run, since going through scratch
 * adds work too.
 */
const MOST_REPEATED_WORK = 2.5;

/** The part of a box that an array has, which is one position along an axis of length 1. */
export const partOf = ({ start, shape }: Box, own: Shape): Box => ({
  start: start.map((first, axis) => (own[axis] === 1 ? 0 : first)),
  shape: shape.map((length, axis) => (own[axis] === 1 ? 1 : length)),
});

/** Cuts the table into slabs of about `rows` rows, in whole chunks along the axis that is cut if a chunk fits. */
function slabGrid(shape: Shape, nodes: readonly Node[], rows: number): Grid {
  return chunksOfSize(shape, rows).map((own, axis) => {
    const chunk = nodes.reduce((most, { chunks }) => Math.max(most, chunks[axis].longest), 1);
    if (own.count === 1 || own.longest < chunk) return own;
    return Partition.regular(own.length, own.longest - (own.longest % chunk));
  });
}

function planSlab({ nodes, settings }: SlabRun, box: Box): TracedPlan {
  const outputs = nodes.map((node) => {
    const { start, shape } = partOf(box, node.shape);
    const ranges = start.map((first, axis) => ({ start: first, step: 1, count: shape[axis] }));
    return { kind: "result", node: sliced(node, ranges) } as const;
  });
  return planFor(outputs, settings);
}

const workOf = (plan: TracedPlan) =>
  stagesOf(plan).reduce((sum, { estimate }) => sum + estimate.work + estimate.scriptWork, 0);

function unlessOverBudget<Result>(plan: () => Result): Result | undefined {
  try {
    return plan();
  } catch (error) {
    if (hasCode(error, "MEMORY_LIMIT")) return undefined;
    throw error;
  }
}

/** Estimates the work of all slabs from the first and the last, since a scan costs the most at one end. */
function workInSlabs(run: SlabRun, grid: Grid): number {
  const counts = countsOf(grid);
  const ends = [counts.map(() => 0), counts.map((count) => count - 1)];
  const works = unlessOverBudget(() =>
    ends.map((cell) => workOf(planSlab(run, cellBox(grid, cell)))),
  );
  return works ? sizeOf(counts) * Math.max(...works) : Number.POSITIVE_INFINITY;
}

const unitOf = (grid: Grid, { shape }: Node): Grid =>
  grid.map((own, axis) => (shape[axis] === 1 ? Partition.whole(1) : own));

function planSpill({ nodes, settings }: SlabRun, grid: Grid): TracedPlan {
  const outputs = nodes.map((node) => {
    const unit = unitOf(grid, node);
    const overhead = scratchOverhead(bytesOf(longestOf(unit), node.dtype));
    return { kind: "stream", node, unit, overhead } as const;
  });
  return planFor(outputs, settings);
}

/** The grid of the slabs, and the plan that fills scratch if they come from there. */
function chooseSlabs(run: SlabRun): { grid: Grid; spill?: TracedPlan } {
  const { shape, nodes, settings, mostBytes, batchRows } = run;
  const rowBytes = nodes.reduce((sum, { dtype }) => sum + itemSize(dtype), 0);
  const grids: Grid[] = [];
  for (let bytes = USUAL_SLAB_BYTES; ; bytes *= 4) {
    const rows = Math.max(Math.floor(Math.min(bytes, mostBytes) / Math.max(rowBytes, 1)), 1);
    grids.push(slabGrid(shape, nodes, rows));
    if (bytes >= mostBytes || rows >= sizeOf(shape)) break;
  }
  const [first] = grids;
  if (nodes.length === 0) return { grid: first };
  const isOne = sizeOf(countsOf(first)) === 1;
  if (isOne && unlessOverBudget(() => planSlab(run, wholeBox(shape)))) return { grid: first };

  const batches = chunksOfSize(shape, batchRows);
  const spill = unlessOverBudget(() => planSpill(run, batches));
  const mostWork = spill ? MOST_REPEATED_WORK * workOf(spill) : Number.MAX_VALUE;
  const grid = grids.find((own) => workInSlabs(run, own) <= mostWork);
  if (grid) return { grid };
  // The workers of a cluster cannot write to this process's scratch.
  if (spill && settings.executor.local) return { grid: batches, spill };
  return { grid: grids.findLast((own) => Number.isFinite(workInSlabs(run, own))) ?? batches };
}

async function* fromRuns(run: SlabRun, grid: Grid): AsyncGenerator<Slab> {
  const { shape, nodes, settings } = run;
  let [done, read] = [0, 0];
  for (const { box } of cellsIn(grid, wholeBox(shape))) {
    const [before, share] = [done / sizeOf(shape), sizeOf(box.shape) / sizeOf(shape)];
    done += sizeOf(box.shape);
    if (nodes.length === 0) {
      yield { box, views: [] };
      continue;
    }
    const progress: RunSettings["progress"] = (own) =>
      run.onProgress(before + (share * own.done) / own.total, read + own.bytesRead);
    const own = { ...settings, progress };
    const { results, report } = await execute(planSlab(run, box), [], own, { isWatched: true });
    read += report.bytesRead;
    run.onReport(report);
    yield { box, views: nodes.map((_, index) => results.get(index) as View) };
  }
}

async function* fromScratch(run: SlabRun, grid: Grid, plan: TracedPlan): AsyncGenerator<Slab> {
  const { shape, nodes, settings } = run;
  const scratch = await createScratch(settings.scratch);
  try {
    const arrays = await Promise.all(
      nodes.map((node, index) =>
        scratchArray(scratch, String(index), { chunks: unitOf(grid, node), dtype: node.dtype }),
      ),
    );
    const progress: RunSettings["progress"] = (own) =>
      run.onProgress(own.done / own.total / 2, own.bytesRead);
    const { report } = await execute(plan, arrays, { ...settings, progress }, { isWatched: true });
    run.onReport(report);
    let done = 0;
    for (const { box } of cellsIn(grid, wholeBox(shape))) {
      const views: View[] = [];
      for (const [index, node] of nodes.entries()) {
        const part = partOf(box, node.shape);
        views.push(allocateConstant(node.dtype, part.shape));
        await asSideWork((io) => arrays[index].read(part, views[index], io));
      }
      done += sizeOf(box.shape);
      run.onProgress((1 + done / sizeOf(shape)) / 2, report.bytesRead);
      yield { box, views };
    }
  } finally {
    await scratch.remove();
  }
}

/** Yields the slabs in order. It throws CONFLICT in place of the last if a source has changed since the start. */
export async function* slabsOf(run: SlabRun): AsyncGenerator<Slab> {
  const { shape, nodes, settings } = run;
  if (sizeOf(shape) === 0) return;
  const { grid, spill } = chooseSlabs(run);
  const { signal } = settings;
  // The watch lists what the optimised expression reads, which is less than the stored arrays.
  const sources = await SourceWatch.start([optimize(nodes, true)], {
    effort: "read",
    checksFirst: true,
    signal,
  });
  let left = sizeOf(shape);
  try {
    for await (const slab of spill ? fromScratch(run, grid, spill) : fromRuns(run, grid)) {
      left -= sizeOf(slab.box.shape);
      if (left === 0) await sources.during(async () => {});
      yield slab;
    }
  } catch (error) {
    await sources.during(() => Promise.reject(error));
  }
}
