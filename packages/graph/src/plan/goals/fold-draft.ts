// A fold under one layout: the cells that it keeps, their memory, and the stage that merges them.
import { bytesOf, sizeOf } from "#kernels";
import { isHolistic, operationName } from "../../expr/along.js";
import { interleave, omit, pick } from "../../expr/boxes.js";
import type { Key, Node, Reducing } from "../../expr/operations.js";
import { countsOf, type Grid, longestOf, Partition } from "../../expr/partition.js";
import type { Access } from "../access.js";
import type { CompiledKernel } from "../compile.js";
import type { Layout } from "../layout.js";
import { plainStage } from "../plain-stage.js";
import { scratchBound } from "../scratch-bound.js";
import { scratchOverhead } from "../sources.js";
import type { Fold, PlanStep, Stage } from "../stages.js";
import { stateGrid } from "../states.js";
import { wireKernel } from "../wire-kernel.js";
import type { Wiring } from "../wiring.js";
import type { Draft, Placer, PlanEditor } from "./goal.js";

export type Reduction = Node & Node<"reduce">;

/** For each key, the ranges of its groups that are accumulated together. */
export const groupCells = (keys: readonly Key[], { bands, cohorts }: Layout): Grid =>
  keys.map((key, index) => {
    const banded = key.runs && bands[key.axes[0]]?.groups;
    return banded ?? (index === 0 ? cohorts : undefined) ?? Partition.whole(key.count);
  });

/** The cells in which a reduction's result is finished. */
export const resultCells = (op: Reducing, layout: Layout): Grid =>
  interleave(omit(layout.blocks, op.axes), op.resultAxes, [
    ...op.depth.map(Partition.whole),
    ...groupCells(op.keys, layout),
  ]);

/** The reduced axes along which tasks share groups and lanes. */
export const sharedAxes = (axes: readonly number[], { bands }: Layout) =>
  axes.filter((axis) => !bands[axis]);

/** How many cells a task has unfinished at once: all that it passes inside a reduced axis. */
function openCells(axes: readonly number[], { order, tasks, bands }: Layout): number {
  const comesBack = (axis: number) =>
    axes.includes(axis) && (bands[axis]?.blocks ?? tasks[axis]).longest > 1;
  const outermost = order.findIndex(comesBack);
  if (outermost < 0) return 0;
  const inner = order.slice(outermost + 1).filter((axis) => bands[axis] || !axes.includes(axis));
  return sizeOf(inner.map((axis) => tasks[axis].longest));
}

function describe(reduction: Reduction, layout: Layout, segments: number): PlanStep {
  const { axes, keys, method: asked } = reduction.op;
  const step = (method: string, reason: string) => ({
    operation: operationName(reduction),
    method,
    reason: asked === method ? `as asked: ${reason}` : reason,
  });
  const merging =
    segments > 1
      ? `${segments} tasks each keep a state, and a tree merges those`
      : "each task folds whole lanes, so no tree is needed";
  if (reduction.op.name === "digits")
    return step(
      "radix",
      "a lane does not fit in memory, so counts of its bits narrow down each rank",
    );
  if (layout.cohorts)
    return step(
      "cohorts",
      `each of ${layout.cohorts.count} sets of groups reads only its own chunks`,
    );
  if (axes.some((axis) => layout.bands[axis]))
    return step("blockwise", "the groups lie in runs, so each is finished as it ends");
  if (isHolistic(reduction))
    return step("regroup", "it has no state to merge, so each block holds whole lanes");
  if (asked === "blockwise")
    return step(asked, "the groups do not lie in runs, so each block holds whole lanes");
  return keys.length > 0
    ? step("map-reduce", `the groups share chunks; ${merging}`)
    : step("tree", merging);
}

/** A fold, once its layout is chosen. */
interface Folding {
  readonly reductions: readonly Reduction[];
  /** Where the result of each is kept. */
  readonly places: readonly ReturnType<Placer>[];
  readonly kernel: CompiledKernel;
  readonly layout: Layout;
  readonly groupGrid: Grid;
  readonly laneGrid: Grid;
  /** Of the largest cell. */
  readonly size: { readonly groups: number; readonly lanes: number };
  readonly resultRows: number;
  /** How many tasks share a cell. If several do, a stage of its own merges their states. */
  readonly segments: number;
}

export function cellsFor(op: Reducing, layout: Layout) {
  const groupGrid = groupCells(op.keys, layout);
  const laneGrid = omit(layout.blocks, op.axes);
  const size = { groups: sizeOf(longestOf(groupGrid)), lanes: sizeOf(longestOf(laneGrid)) };
  const segments = sizeOf(countsOf(pick(layout.tasks, sharedAxes(op.axes, layout))));
  return { groupGrid, laneGrid, size, resultRows: size.groups * sizeOf(op.depth), segments };
}

const partialGrid = ({ kernel, segments, groupGrid, laneGrid }: Folding, state: number) =>
  stateGrid(kernel, state, segments, groupGrid, laneGrid);

/** The memory for all of a kernel's fold states, given how many values each has. */
const foldStateBytes = ({ program }: CompiledKernel, lengthOf: (state: number) => number) =>
  program.states.reduce(
    (sum, kind, state) => (kind === "fold" ? sum + 8 * lengthOf(state) : sum),
    0,
  );

/** What it takes to write one cell of each result that goes to scratch. */
function finishingBytes({ reductions, places, size, resultRows }: Folding): number {
  const spilled = reductions.filter((_, index) => places[index].place === "scratch");
  return spilled.reduce((sum, { dtype }) => {
    const cell = bytesOf([resultRows, size.lanes], dtype);
    return sum + cell + scratchOverhead(cell);
  }, 0);
}

/** What a task of the pass holds, what one of the merge holds, and what lies between the two. */
function memoryOf(folding: Folding): { pass: number; merge: number; partials: number } {
  const { reductions, kernel, layout, size, resultRows, segments } = folding;
  const stateBytes = foldStateBytes(kernel, (state) => kernel.program.stateLength(state, size));
  const finishing = finishingBytes(folding);
  const isKept = segments > 1 || layout.cohorts !== undefined;
  const open = Math.max(openCells(reductions[0].op.axes, layout), Number(isKept)) * stateBytes;
  // Merging holds a state for each level of the tree.
  const merging =
    (Math.ceil(Math.log2(segments)) + 1) * stateBytes +
    scratchBound(kernel.program, { ...size, rows: 0, resultRows });
  const partialLength = (state: number) =>
    sizeOf(partialGrid(folding, state).map(({ length }) => length));
  return {
    pass: finishing + (segments > 1 ? Math.max(open, merging) : open),
    merge: finishing + merging,
    partials: segments > 1 ? foldStateBytes(kernel, partialLength) : 0,
  };
}

/** Adds the intermediates for the results, and for partial states if there are any. */
function addFold(editor: PlanEditor, folding: Folding): Fold {
  const { reductions, places, kernel, layout, segments } = folding;
  const cells = resultCells(reductions[0].op, layout);
  const results = reductions.map((node, index) => editor.replace(node, cells, places[index].place));
  const addPartial = (kind: string, state: number) =>
    kind === "fold"
      ? editor.addIntermediate(partialGrid(folding, state), "float64", "memory")
      : undefined;
  const partials = segments > 1 ? kernel.program.states.map(addPartial) : undefined;
  return { kernel, reductions, results, partials };
}

/** Undefined if no tasks share a cell. */
function mergeStage(
  fold: Fold,
  { groupGrid, laneGrid, segments }: Folding,
  bytes: number,
  concurrency: number,
): Stage | undefined {
  if (!fold.partials) return undefined;
  const cells = [...groupGrid, ...laneGrid];
  return plainStage({
    name: "merge",
    step: {
      operation: "merge",
      method: "tree",
      reason: `${segments} partial states are merged pairwise, in a fixed order`,
    },
    work: { kind: "merge", fold, cells, segments },
    tasks: sizeOf(countsOf(cells)),
    concurrency,
    bytes,
    reads: fold.partials.filter((index) => index !== undefined),
    writes: fold.results,
  });
}

export function draftFold(folding: Folding, wiring: Wiring, access: Access): Draft {
  const { reductions, kernel, layout, size, resultRows, segments } = folding;
  const isGrouped = reductions[0].op.keys.length > 0;
  const pipe = wireKernel(wiring, reductions[0], kernel, access, {
    groups: isGrouped ? size.groups : undefined,
    resultRows,
  });
  const memory = memoryOf(folding);
  return {
    bytes: memory.pass,
    resident: memory.partials,
    holdsUnpooled: finishingBytes(folding) > 0,
    commit(editor, concurrency) {
      const fold = addFold(editor, folding);
      const merge = mergeStage(fold, folding, memory.merge, concurrency);
      const skipsEmpty = isGrouped && (layout.cohorts !== undefined || !wiring.hasCarriers);
      return {
        sink: { kind: "fold", pipe, skipsEmpty, ...fold },
        steps: reductions.map((reduction) => describe(reduction, layout, segments)),
        writes: merge ? merge.reads : fold.results,
        after: merge ? [merge] : [],
      };
    },
  };
}
