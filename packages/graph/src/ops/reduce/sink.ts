// The sink of reductions that share a kernel: what it demands of a layout, holds, and leaves.

import { bytesOf, sizeOf } from "#kernels";
import type { Reducing } from "../../ir/along.js";
import { axesOf, nthCell, omit, pick } from "../../ir/boxes.js";
import { commonChunking } from "../../ir/chunking.js";
import { countsOf, type Grid, longestOf, Partition } from "../../ir/partition.js";
import type { Access } from "../../ir/physical/access.js";
import type { CompiledKernel } from "../../ir/physical/kernel.js";
import type { AxisRule, Layout } from "../../ir/physical/layout.js";
import type { Lowering } from "../../ir/physical/physical-operator.js";
import type {
  LoweredSink,
  Outlet,
  Placement,
  PlanEditor,
  Sink,
  SinkContext,
} from "../../ir/physical/sink.js";
import { type FinishingStage, type PlanStep, scratchOverhead } from "../../ir/physical/stage.js";
import { operationName } from "../../ir/traits.js";
import { ownRuns } from "../groups/keys.js";
import { lowerKernel } from "../kernel/lower.js";
import { scratchBound } from "../kernel/scratch-bound.js";
import { stateGrid } from "../kernel/states.js";
import { foldStateBytes, groupCells, resultBoxes, resultCells, sharedAxes } from "./cells.js";
import { visitsOf } from "./cohorts.js";
import { type Fold, foldReceiver, mergeCell } from "./fold.js";
import { outletsFor, writingOfAll } from "./outlets.js";
import { isHolistic, type Reduction } from "./reduction.js";

/**
 * Groups that lie in runs are finished as the pass goes, if keeping them all would take much. Blocks
 * must then end where the groups do, which keeps other sinks out of the pass.
 */
function usesBands(
  reductions: readonly Reduction[],
  runs: Partition,
  chunks: Partition,
  hasOtherSinks: boolean,
): boolean {
  const { method, cohorts } = reductions[0].op;
  if (reductions.some(({ op }) => isHolistic(op)) || method === "blockwise") return true;
  if (method !== "auto" || cohorts) return false;
  return hasOtherSinks
    ? runs.count > 4 * chunks.longest
    : 4 * runs.count > chunks.longest || runs.hasEdgesOf(chunks);
}

function rulesFor(
  reductions: readonly Reduction[],
  chunks: Grid,
  hasOtherSinks: boolean,
): (AxisRule | undefined)[] {
  const { axes, keys, method } = reductions[0].op;
  const undivided = reductions.some(({ op }) => isHolistic(op));
  return chunks.map((own, axis) => {
    if (!axes.includes(axis)) return undefined;
    const key = keys.find((candidate) => candidate.axes.includes(axis));
    const runs = key && ownRuns(key, keys);
    if (runs && usesBands(reductions, runs, own, hasOtherSinks))
      return { kind: "bands", runs, undivided };
    const isWhole = undivided || method === "blockwise";
    return isWhole ? { kind: "exact", blocks: Partition.whole(own.length) } : undefined;
  });
}

/**
 * How many cells a task has unfinished at once: all that it visits within one step along its outermost
 * reduced axis that has several blocks.
 */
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
  if (isHolistic(reduction.op))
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
  readonly places: readonly Placement[];
  /** Set if the results are written to these outlets, and not kept in `places`. */
  readonly outlets: readonly Outlet[] | undefined;
  readonly kernel: CompiledKernel;
  readonly layout: Layout;
  readonly groupGrid: Grid;
  readonly laneGrid: Grid;
  /** The size of the largest cell. */
  readonly size: { readonly groups: number; readonly lanes: number };
  readonly resultRows: number;
  /** How many tasks share a cell. If several do, a stage of its own merges their states. */
  readonly segments: number;
}

function cellsFor(op: Reducing, layout: Layout) {
  const groupGrid = groupCells(op.keys, layout);
  const laneGrid = omit(layout.blocks, op.axes);
  const size = { groups: sizeOf(longestOf(groupGrid)), lanes: sizeOf(longestOf(laneGrid)) };
  const segments = sizeOf(countsOf(pick(layout.tasks, sharedAxes(op.axes, layout))));
  return { groupGrid, laneGrid, size, resultRows: size.groups * sizeOf(op.depth), segments };
}

const partialGrid = ({ kernel, segments, groupGrid, laneGrid }: Folding, state: number) =>
  stateGrid(kernel, state, segments, groupGrid, laneGrid);

/** What it takes to write one cell of each result that is not kept in memory. */
function finishingBytes({ reductions, places, outlets, size, resultRows }: Folding): number {
  const spilled = reductions.filter((_, index) => places[index].place === "scratch");
  return spilled.reduce((sum, { dtype }, index) => {
    const cell = bytesOf([resultRows, size.lanes], dtype);
    return sum + cell + (outlets?.[index].overhead ?? scratchOverhead(cell));
  }, 0);
}

/** The bytes that a task of the pass holds, that a task of the merge holds, and that the partial states take. */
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
  const { reductions, places, outlets, kernel, layout, segments } = folding;
  if (outlets)
    return {
      kernel,
      reductions,
      results: outlets.map(({ output }) => output),
      writesOutputs: true,
    };
  const cells = resultCells(reductions[0].op, layout);
  const results = reductions.map((node, index) => editor.replace(node, cells, places[index].place));
  const addPartial = (kind: string, state: number) =>
    kind === "fold"
      ? editor.addIntermediate(partialGrid(folding, state), "float64", "memory")
      : undefined;
  const partials = segments > 1 ? kernel.program.states.map(addPartial) : undefined;
  return { kernel, reductions, results, partials };
}

function mergeStage(
  fold: Fold,
  { groupGrid, laneGrid, segments }: Folding,
  bytes: number,
): FinishingStage {
  const cells = [...groupGrid, ...laneGrid];
  const reason = `${segments} partial states are merged pairwise, in a fixed order`;
  return {
    name: "merge",
    step: { operation: "merge", method: "tree", reason },
    tasks: sizeOf(countsOf(cells)),
    bytes,
    reads: fold.partials?.filter((index) => index !== undefined) ?? [],
    writes: fold.results,
    runTask: (index, run) => mergeCell(fold, nthCell(cells, index), segments, run),
  };
}

function lowerFold(folding: Folding, access: Access, lowering: Lowering): LoweredSink {
  const { reductions, outlets, kernel, layout, size, resultRows, segments } = folding;
  const [{ op, shape }] = reductions;
  const isGrouped = op.keys.length > 0;
  const groups = isGrouped ? size.groups : undefined;
  const operator = lowerKernel(reductions[0], kernel, access, lowering, { groups, resultRows });
  const memory = memoryOf(folding);
  const passAxes = axesOf(layout.blocks.length);
  const [lanes, resultLanes] = [omit(passAxes, op.axes), omit(axesOf(shape.length), op.resultAxes)];
  return {
    inputs: [operator],
    stateBytes: memory.pass,
    residentBytes: memory.partials,
    writing: outlets && writingOfAll(outlets),
    commit(editor, { isStateful }) {
      const fold = addFold(editor, folding);
      const merge = fold.partials && mergeStage(fold, folding, memory.merge);
      const skipsEmpty = isGrouped && (layout.cohorts !== undefined || !isStateful);
      return {
        steps: reductions.map((each) => describe(each, layout, segments)),
        writes: outlets ? [] : (merge?.reads ?? fold.results),
        outlets: outlets && { outputs: fold.results, boxOf: resultBoxes(op, layout) },
        after: merge ? [merge] : [],
        writtenAxes: () =>
          passAxes.map((axis) => (merge ? undefined : resultLanes[lanes.indexOf(axis)])),
        open: (task) => foldReceiver(fold, operator, skipsEmpty, task),
      };
    },
  };
}

/** Reductions over the same axes and groups, in one program. */
export function foldSink(reductions: readonly Reduction[], context: SinkContext): Sink {
  const { op } = reductions[0];
  const domain = commonChunking(reductions.flatMap(({ inputs }) => inputs));
  const places = reductions.map(context.place);
  const { outlets, rules } = outletsFor(reductions, places, context) ?? {};
  return {
    name: [...new Set(reductions.map(operationName))].join(", "),
    domain,
    demands: {
      rules: rules ?? rulesFor(reductions, domain.chunks, context.hasOtherSinks),
      reduced: op.axes,
      cohorts: op.cohorts,
      visits: visitsOf(reductions[0]),
    },
    yielded: [],
    accumulated: reductions,
    spills: !outlets && op.keys.length > 0 && places.every(({ place }) => place === "scratch"),
    resultBytes: places.reduce((sum, { bytes }) => sum + bytes, 0),
    lower(access, lowering, accumulator) {
      const { layout } = lowering;
      const kernel = accumulator as CompiledKernel;
      return lowerFold(
        { reductions, places, outlets, kernel, layout, ...cellsFor(op, layout) },
        access,
        lowering,
      );
    },
  };
}
