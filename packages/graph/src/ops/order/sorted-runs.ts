// The tasks of an external sort.

import {
  type Box,
  contiguousView,
  inputByGroup,
  Program,
  sizeOf,
  subview,
  type View,
  wholeBox,
} from "#kernels";
import { copyIn, listRun, makeRun, mergeLists, mergeRuns } from "#kernels/runtime";
import { cellsIn, nthCell, ravel } from "../../ir/boxes.js";
import { countsOf, type Grid } from "../../ir/partition.js";
import { prefetchAll, releaseAll, takeAll } from "../../ir/physical/blocks.js";
import { fillTargets, type RunContext, writeTo } from "../../ir/physical/context.js";
import type { PhysicalOperator, TaskContext } from "../../ir/physical/physical-operator.js";
import type { Receiver } from "../../ir/physical/sink.js";

/**
 * The sorted runs of an external sort, one for each block. `lengths`, `records` and `entries` are the
 * indices of intermediates.
 */
export interface Runs {
  readonly blocks: Grid;
  /** How many records are read or written at a time. */
  readonly page: number;
  readonly lengths: number;
  readonly records: number;
  /** For ranks: each element's place in its run. */
  readonly entries: number | undefined;
}

/** Gives each row the rank of its entry in a run, taking the entries as labels. */
export const RANK_SPREADER = new Program({ outputs: [inputByGroup(0, "float64")] });

/** The key of 0, which a series without values keeps. */
const ZERO_KEY = 1n << 63n;

/** How long `count` runs are, from run number `first` on. */
async function lengthsOf({ lengths }: Runs, first: number, count: number, run: RunContext) {
  const box = { start: [first], shape: [count] };
  const { data, offset } = await run.intermediates.held(lengths, box, run);
  return data.subarray(offset, offset + count) as Float64Array;
}

/** The box of `length` places from `first` on in run `index`. `fields` are the lengths of any further axes. */
const stretch = (index: number, first: number, length: number, ...fields: number[]): Box => ({
  start: [index, first, ...fields.map(() => 0)],
  shape: [1, length, ...fields],
});

function release(run: RunContext, ...views: View[]): void {
  for (const { data } of views) run.workspace.release(data);
}

/** Sorts each block into a run. `inputs` give the keys, the series and, for a run that lists each element, the positions. */
export function sortingReceiver(
  inputs: readonly PhysicalOperator[],
  runs: Runs,
  task: TaskContext,
): Receiver {
  const { run } = task;
  const { workspace, intermediates } = run;
  const inPages = (length: number) => Math.ceil(length / runs.page) * runs.page;
  return (block, box) => {
    const handles = inputs.map((input) => task.cursorOf(input).request(box));
    return {
      prefetch: () => prefetchAll(handles),
      async run() {
        const blocks = await takeAll(handles);
        const flat = blocks.map(({ view }) => workspace.allocate(view.dtype, box.shape));
        await copyIn(
          workspace,
          blocks.map(({ view }, index) => ({ source: view, target: flat[index] })),
        );
        releaseAll(blocks);
        const records = workspace.allocate("uint64", [1, inPages(sizeOf(box.shape)), 3]);
        const [keys, series, positions] = flat.map(({ data }) => data);
        const entries = workspace.allocate("int32", positions ? [0] : box.shape);
        const length = await (positions
          ? listRun(workspace.handle, keys, series, positions, records.data)
          : makeRun(workspace.handle, keys, series, records.data, entries.data));

        const index = ravel(block, countsOf(runs.blocks));
        const place = { target: intermediates.target(runs.lengths), dtype: "float64" } as const;
        await fillTargets([place], { start: [index], shape: [1] }, run, async ([view]) => {
          view.data[view.offset] = length;
        });
        await writeTo(
          intermediates.target(runs.records),
          stretch(index, 0, inPages(length), 3),
          records,
          run,
        );
        if (runs.entries !== undefined)
          await writeTo(intermediates.target(runs.entries), box, entries, run);
        release(run, ...flat, records, entries);
      },
    };
  };
}

export const mergeRanks = (runs: Runs, ranks: number, run: RunContext) =>
  mergeInto(new BigUint64Array(), runs, ranks, run);

export function mergeModes(
  runs: Runs,
  series: number,
  modes: number,
  run: RunContext,
): Promise<void> {
  const place = { target: run.intermediates.target(modes), dtype: "uint64" } as const;
  return fillTargets([place], wholeBox([series]), run, ([{ data }]) =>
    mergeInto(data as BigUint64Array, runs, undefined, run),
  );
}

/** A page of each run in memory, and how far a merge has come in it. */
async function openPages(runs: Runs, run: RunContext) {
  const { workspace, intermediates } = run;
  const { page } = runs;
  const count = sizeOf(countsOf(runs.blocks));
  const lengths = await lengthsOf(runs, 0, count, run);
  const pages = workspace.allocate("uint64", [count, page, 3]);
  const cursors = (workspace.allocate("float64", [count, 3]).data as Float64Array).fill(0);
  /** Where each run's page starts; before the first, a page earlier. */
  const firsts = new Float64Array(count).fill(-page);
  let unfinished = count;
  return {
    count,
    records: pages.data,
    cursors,
    /** Replaces each page that is used up, once `leave` has seen it. False if all runs have ended. */
    async refill(leave?: (index: number, first: number) => Promise<void>): Promise<boolean> {
      for (let index = 0; index < count; index++) {
        const first = firsts[index];
        if (cursors[3 * index] < cursors[3 * index + 1] || first >= lengths[index]) continue;
        if (first >= 0) await leave?.(index, first);
        firsts[index] += page;
        const left = lengths[index] - firsts[index];
        if (left <= 0) {
          unfinished--;
          continue;
        }
        const into = subview(pages, stretch(index, 0, page, 3));
        await intermediates
          .reader(runs.records)
          .read(stretch(index, firsts[index], page, 3), into, run);
        cursors.set([0, Math.min(left, page), Number(left > page)], 3 * index);
      }
      return unfinished > 0;
    },
    release() {
      for (const data of [pages.data, cursors]) workspace.release(data);
    },
  };
}

/** `best` takes the mode of each series, if modes are wanted. */
async function mergeInto(
  best: BigUint64Array,
  runs: Runs,
  ranks: number | undefined,
  run: RunContext,
) {
  const { workspace, intermediates } = run;
  const { page } = runs;
  const pages = await openPages(runs, run);
  const pageRanks = workspace.allocate("float64", [ranks === undefined ? 0 : pages.count, page]);
  const counting = workspace.allocate("uint64", [2 + best.length]);
  const counters = (counting.data as BigUint64Array).fill(0n);
  best.fill(ZERO_KEY);
  const writeRanks = async (index: number, first: number) => {
    if (ranks === undefined) return;
    const values = subview(pageRanks, stretch(index, 0, page));
    await writeTo(intermediates.target(ranks), stretch(index, first, page), values, run);
  };
  while (await pages.refill(writeRanks)) {
    await mergeRuns(
      workspace.handle,
      pages.records,
      pages.cursors,
      counters.subarray(0, 2),
      pageRanks.data,
      best,
      counters.subarray(2),
    );
  }
  pages.release();
  release(run, pageRanks, counting);
}

/** Fills the cells of `result` in C order, with the keys or the positions that the runs list. */
export async function mergeInOrder(
  runs: Runs,
  cells: Grid,
  result: number,
  wantsPositions: boolean,
  run: RunContext,
): Promise<void> {
  const pages = await openPages(runs, run);
  const place = { target: run.intermediates.target(result), dtype: "uint64" } as const;
  for (const { box } of cellsIn(cells, wholeBox(cells.map(({ length }) => length)))) {
    await fillTargets([place], box, run, async ([{ data, offset }]) => {
      let rest = data.subarray(offset, offset + sizeOf(box.shape));
      while (rest.length > 0 && (await pages.refill())) {
        rest = rest.subarray(
          await mergeLists(
            run.workspace.handle,
            pages.records,
            pages.cursors,
            rest,
            wantsPositions,
          ),
        );
      }
    });
  }
  pages.release();
}

export async function spreadRanks(
  runs: Runs,
  ranks: number,
  result: number,
  index: number,
  run: RunContext,
) {
  const { workspace, intermediates } = run;
  const box = nthCell(runs.blocks, index);
  const [groups] = await lengthsOf(runs, index, 1, run);
  const entries = workspace.allocate("int32", box.shape);
  const table = workspace.allocate("float64", [1, groups]);
  const output = workspace.allocate("float64", box.shape);
  await intermediates.reader(runs.entries as number).read(box, entries, run);
  await intermediates.reader(ranks).read(stretch(index, 0, groups), table, run);
  const flat = contiguousView(output.data, "float64", [sizeOf(box.shape)]);
  const inputs = [contiguousView(table.data, "float64", [groups])];
  await RANK_SPREADER.runIn(workspace, {
    shape: flat.shape,
    axes: [0],
    inputs,
    outputs: [flat],
    labels: entries.data as Int32Array,
    groups,
  });
  await writeTo(intermediates.target(result), box, output, run);
  release(run, entries, table, output);
}
