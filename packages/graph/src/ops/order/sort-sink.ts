// The three stages of an external sort, and the memory of each. `sorted-runs.ts` has their tasks.

import { bytesOf, sizeOf } from "#kernels";
import { commonChunking } from "../../ir/chunking.js";
import type { Node, Operation } from "../../ir/node.js";
import { type Grid, longestOf, Partition } from "../../ir/partition.js";
import { blockCount, type Layout } from "../../ir/physical/layout.js";
import type { Placement, PlanEditor, Sink, SinkContext } from "../../ir/physical/sink.js";
import { COSTS, type FinishingStage, scratchOverhead } from "../../ir/physical/stage.js";
import { scratchBound } from "../kernel/scratch-bound.js";
import {
  mergeInOrder,
  mergeModes,
  mergeRanks,
  RANK_SPREADER,
  type Runs,
  sortingReceiver,
  spreadRanks,
} from "./sorted-runs.js";

/** A record of a sorted run: a series, a key and a count. */
const RECORD_BYTES = 24;
/** The bytes for each row of a block: its key and series, the room to sort those, its record and its entry. */
const SORTING_BYTES = 12 + 32 + RECORD_BYTES + 4;
const [SHORTEST_PAGE, LONGEST_PAGE] = [32, 1 << 16];

type Sort = Operation<"sort">;

/** How the runs of one layout are cut up. */
interface Paging {
  /** How many runs there are: one for each block. */
  readonly count: number;
  /** The number of elements in the largest block. */
  readonly rows: number;
  readonly page: number;
  /** The room for a run, in whole pages. */
  readonly capacity: number;
}

/** The merge holds a page of every run, in about a quarter of the memory. */
function pagingFor(layout: Layout, memory: number): Paging {
  const [count, rows] = [blockCount(layout), sizeOf(longestOf(layout.blocks))];
  const fitting = Math.floor(memory / 4 / (count + 5) / (RECORD_BYTES + 8));
  const page = Math.min(Math.max(fitting, SHORTEST_PAGE), LONGEST_PAGE, rows);
  return { count, rows, page, capacity: Math.ceil(rows / page) * page };
}

/** How much of a sorted lane is written at a time. */
const listedPage = (page: number) => 2 * page;

/** The cells in which the result is written. */
function resultGrid(node: Node & Node<"sort">, { blocks }: Layout, { page }: Paging): Grid {
  if (node.op.axis === undefined) return node.op.name === "rank" ? blocks : node.chunks;
  const last = node.shape.length - 1;
  return node.shape.map((length, axis) =>
    Partition.regular(length, axis === last ? listedPage(page) : 1),
  );
}

const pageGrid = ({ count, capacity, page }: Paging) => [
  Partition.regular(count, 1),
  Partition.regular(capacity, page),
];

/** What a task holds in each of the three stages. */
function memoryOf({ name, series, axis }: Sort, { count, rows, page, capacity }: Paging) {
  const isRank = name === "rank";
  const isList = axis !== undefined;
  const pageOverhead = scratchOverhead(page * RECORD_BYTES);
  return {
    sorting:
      capacity * (SORTING_BYTES + (isList ? 4 : 0)) +
      Math.max(pageOverhead, isRank ? scratchOverhead(4 * rows) : 0),
    merging:
      count * (page * (RECORD_BYTES + 8) + 24) +
      16 +
      pageOverhead +
      (isList
        ? 8 * listedPage(page) + scratchOverhead(8 * listedPage(page))
        : isRank
          ? 0
          : 8 * series),
    spreading:
      20 * capacity +
      scratchOverhead(8 * rows) +
      scratchBound(RANK_SPREADER, { rows, lanes: 1, groups: capacity, resultRows: 0 }),
  };
}

function addRuns(editor: PlanEditor, { blocks }: Layout, paging: Paging, isRank: boolean): Runs {
  const paged = pageGrid(paging);
  return {
    blocks,
    page: paging.page,
    lengths: editor.addIntermediate([paged[0]], "float64", "memory"),
    records: editor.addIntermediate([...paged, Partition.whole(3)], "uint64", "scratch"),
    entries: isRank ? editor.addIntermediate(blocks, "int32", "scratch") : undefined,
  };
}

const intermediatesOf = ({ lengths, records, entries }: Runs) =>
  entries === undefined ? [lengths, records] : [lengths, records, entries];

const regroupStep = ({ name }: Sort, reason: string) => ({
  operation: name,
  method: "regroup",
  reason,
});

/** The stages after the sort: the merge, and for ranks their way back to the blocks. */
function finishingStages(
  op: Sort,
  paging: Paging,
  runs: Runs,
  ranks: number | undefined,
  result: number,
  cells: Grid,
): FinishingStage[] {
  const { count, page } = paging;
  const { merging, spreading } = memoryOf(op, paging);
  const merge: FinishingStage = {
    name: `${op.name} merge`,
    step: regroupStep(op, `${count} sorted runs are merged, ${page} values of each at a time`),
    bytes: merging,
    reads: intermediatesOf(runs),
    writes: [ranks ?? result],
    runTask(_, run) {
      if (ranks !== undefined) return mergeRanks(runs, ranks, run);
      if (op.name === "mode") return mergeModes(runs, op.series, result, run);
      return mergeInOrder(runs, cells, result, op.name === "argsort", run);
    },
  };
  if (ranks === undefined) return [merge];
  const spread: FinishingStage = {
    name: "rank",
    step: regroupStep(op, "each block looks up the ranks of its own run"),
    tasks: count,
    bytes: spreading,
    reads: [...intermediatesOf(runs), ranks],
    writes: [result],
    runTask: (index, run) => spreadRanks(runs, ranks, result, index, run),
  };
  return [merge, spread];
}

export function sortSink(node: Node & Node<"sort">, context: SinkContext): Sink {
  const { op } = node;
  const { memory, threads } = context.budget;
  const isRank = op.name === "rank";
  // A mode is written here and there, so it is always in memory.
  const { place, bytes: resultBytes }: Placement =
    op.name === "mode" ? { place: "memory", bytes: 8 * op.series } : context.place(node);
  const [{ shape }] = node.inputs;
  return {
    name: `${op.name} runs`,
    domain: commonChunking(node.inputs),
    demands: {
      rules: shape.map(() => undefined),
      reduced: [],
      leastElements: memory / (4 * threads * SORTING_BYTES),
    },
    yielded: node.inputs,
    resultBytes,
    lower(access, { layout, lower }) {
      const paging = pagingFor(layout, memory);
      const { sorting, merging, spreading } = memoryOf(op, paging);
      const inputs = node.inputs.map((input) => lower(input, access));
      return {
        inputs,
        blockBytes: Math.max(sorting, spreading),
        residentBytes: bytesOf([paging.count], "float64") + Math.max(0, merging - sorting),
        work: sizeOf(shape) * COSTS.sortedElement,
        commit(editor) {
          const runs = addRuns(editor, layout, paging, isRank);
          const cells = resultGrid(node, layout, paging);
          const result = editor.replace(node, cells, place);
          const ranks = isRank
            ? editor.addIntermediate(pageGrid(paging), "float64", "scratch")
            : undefined;
          const reason = "a lane does not fit in memory, so each block is sorted into scratch";
          return {
            steps: [regroupStep(op, reason)],
            writes: intermediatesOf(runs),
            after: finishingStages(op, paging, runs, ranks, result, cells),
            open: (task) => sortingReceiver(inputs, runs, task),
          };
        },
      };
    },
  };
}
