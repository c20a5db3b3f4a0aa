import { bytesOf, sizeOf } from "#kernels";
import { isHolistic, labelOf } from "../../expr/along.js";
import { interleave, omit, pick } from "../../expr/boxes.js";
import { commonChunking } from "../../expr/chunking.js";
import { ownRuns } from "../../expr/keys.js";
import type { Key, Node, Reducing } from "../../expr/operations.js";
import { countsOf, type Grid, longestOf, Partition } from "../../expr/partition.js";
import type { CompiledKernel } from "../compile.js";
import type { AxisRule, Layout } from "../layout.js";
import { plainStage } from "../plain-stage.js";
import { scratchBound } from "../scratch-bound.js";
import { scratchOverhead } from "../sources.js";
import type { PlanStep } from "../stages.js";
import { stateGrid } from "../states.js";
import { wireKernel } from "../wire-kernel.js";
import type { Goal, Placer } from "./goal.js";

type Reduction = Node & Node<"reduce">;

/**
 * Groups that lie in runs are finished as the pass goes, if keeping them all would take much. Blocks
 * must then end where the groups do, which keeps other goals out of the pass.
 */
function usesBands(
  reductions: readonly Reduction[],
  runs: Partition,
  chunks: Partition,
  hasCompany: boolean,
): boolean {
  const { method, cohorts } = reductions[0].op;
  if (reductions.some(isHolistic) || method === "blockwise") return true;
  if (method !== "auto" || cohorts) return false;
  return hasCompany
    ? runs.count > 4 * chunks.longest
    : 4 * runs.count > chunks.longest || runs.hasEdgesOf(chunks);
}

function rulesFor(
  reductions: readonly Reduction[],
  chunks: Grid,
  hasCompany: boolean,
): (AxisRule | undefined)[] {
  const { axes, keys, method } = reductions[0].op;
  const undivided = reductions.some(isHolistic);
  return chunks.map((own, axis) => {
    if (!axes.includes(axis)) return undefined;
    const key = keys.find((candidate) => candidate.axes.includes(axis));
    const runs = key && ownRuns(key, keys);
    if (runs && usesBands(reductions, runs, own, hasCompany))
      return { kind: "bands", runs, undivided };
    const isWhole = undivided || method === "blockwise";
    return isWhole ? { kind: "exact", blocks: Partition.whole(own.length) } : undefined;
  });
}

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
    operation: labelOf(reduction),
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

/** Reductions over the same axes and groups, in one program. */
export function foldGoal(
  reductions: readonly Reduction[],
  placer: Placer,
  hasCompany: boolean,
): Goal {
  const { op } = reductions[0];
  const domain = commonChunking(reductions.flatMap((reduction) => reduction.inputs));
  const places = reductions.map(placer);
  return {
    name: [...new Set(reductions.map(labelOf))].join(", "),
    domain,
    demands: {
      rules: rulesFor(reductions, domain.chunks, hasCompany),
      reduced: op.axes,
      cohorts: op.cohorts,
    },
    yielded: [],
    accumulated: reductions,
    resultBytes: places.reduce((sum, { bytes }) => sum + bytes, 0),
    draft(wiring, access, accumulator) {
      const kernel = accumulator as CompiledKernel;
      const { layout } = wiring;
      const groupGrid = groupCells(op.keys, layout);
      const laneGrid = omit(layout.blocks, op.axes);
      const size = { groups: sizeOf(longestOf(groupGrid)), lanes: sizeOf(longestOf(laneGrid)) };
      const resultRows = size.groups * sizeOf(op.depth);
      const pipe = wireKernel(wiring, reductions[0], kernel, access, {
        groups: op.keys.length > 0 ? size.groups : undefined,
        resultRows,
      });

      const folds = kernel.program.states.flatMap((kind, state) =>
        kind === "fold" ? [state] : [],
      );
      const total = (measure: (state: number) => number) =>
        folds.reduce((sum, state) => sum + measure(state), 0);
      const stateBytes = 8 * total((state) => kernel.program.stateLength(state, size));
      const segments = sizeOf(countsOf(pick(layout.tasks, sharedAxes(op.axes, layout))));
      const partialGrid = (state: number) =>
        stateGrid(kernel, state, segments, groupGrid, laneGrid);
      const spilled = reductions.filter((_, index) => places[index].place === "scratch");
      const finishing = spilled.reduce((sum, { dtype }) => {
        const cell = bytesOf([resultRows, size.lanes], dtype);
        return sum + cell + scratchOverhead(cell);
      }, 0);
      // Merging holds a state for each level of the tree.
      const merging =
        (Math.ceil(Math.log2(segments)) + 1) * stateBytes +
        scratchBound(kernel.program, { ...size, rows: 0, resultRows });
      const isKept = segments > 1 || layout.cohorts !== undefined;
      const folding = Math.max(openCells(op.axes, layout), Number(isKept)) * stateBytes;
      return {
        bytes: finishing + (segments > 1 ? Math.max(folding, merging) : folding),
        resident:
          segments > 1
            ? 8 * total((state) => sizeOf(partialGrid(state).map(({ length }) => length)))
            : 0,
        commit(editor, concurrency) {
          const cells = resultCells(op, layout);
          const results = reductions.map((node, index) =>
            editor.replace(node, cells, places[index].place),
          );
          const partials = kernel.program.states.map((kind, state) =>
            kind === "fold" && segments > 1
              ? editor.addIntermediate(partialGrid(state), "float64", "memory")
              : undefined,
          );
          const fold = {
            kernel,
            reductions,
            results,
            partials: segments > 1 ? partials : undefined,
          };
          const skipsEmpty =
            op.keys.length > 0 && (layout.cohorts !== undefined || !wiring.hasCarriers);
          const mergedCells = [...groupGrid, ...laneGrid];
          const merge = plainStage({
            name: "merge",
            step: {
              operation: "merge",
              method: "tree",
              reason: `${segments} partial states are merged pairwise, in a fixed order`,
            },
            work: { kind: "merge", fold, cells: mergedCells, segments },
            tasks: sizeOf(countsOf(mergedCells)),
            concurrency,
            bytes: finishing + merging,
            reads: partials.filter((index) => index !== undefined),
            writes: results,
          });
          return {
            sink: { kind: "fold", pipe, skipsEmpty, ...fold },
            steps: reductions.map((reduction) => describe(reduction, layout, segments)),
            writes: segments > 1 ? merge.reads : results,
            after: segments > 1 ? [merge] : [],
          };
        },
      };
    },
  };
}
