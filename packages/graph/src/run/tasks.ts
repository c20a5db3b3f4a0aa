// What one task of each kind of stage does. An executor only decides where and when.

import { wholeBox } from "#kernels";
import { cellBox, unravel } from "../expr/boxes.js";
import { countsOf, type Grid } from "../expr/partition.js";
import type { Work } from "../plan/stages.js";
import type { RunContext } from "./context.js";
import { runPassTask } from "./pass.js";
import { type Accumulators, accumulatorsFor, finishMerged } from "./sinks/fold.js";
import { mergeAllRuns, spreadRanks } from "./sinks/runs.js";
import { StateBuffer } from "./states.js";
import { mergeTree, sweepRounds } from "./trees.js";
import { naming } from "./user-code.js";

const boxAt = (grid: Grid, index: number) => cellBox(grid, unravel(index, countsOf(grid)));

async function merge(
  { fold, cells, segments }: Work & { kind: "merge" },
  index: number,
  run: RunContext,
) {
  const { start, shape } = boxAt(cells, index);
  const keys = fold.reductions[0].op.keys.length;
  const cell = {
    groups: { start: start.slice(0, keys), shape: shape.slice(0, keys) },
    lanes: { start: start.slice(keys), shape: shape.slice(keys) },
  };
  const load = async (segment: number) => {
    const buffers = await accumulatorsFor(fold, cell, run);
    await Promise.all(
      buffers.map((buffer, state) => buffer?.load(fold.partials?.[state] as number, segment, run)),
    );
    return buffers;
  };
  const join = async (left: Accumulators, right: Accumulators) => {
    await Promise.all(left.map((buffer, state) => buffer?.merge(right[state] as StateBuffer)));
    for (const buffer of right) buffer?.release();
    return left;
  };
  const merged = await mergeTree(segments, load, join);
  await finishMerged(fold, cell, merged, run);
  for (const buffer of merged) buffer?.release();
}

async function sweep(
  { kernel, lanes, groups, segments, totals, prefixes }: Work & { kind: "sweep" },
  index: number,
  run: RunContext,
) {
  for (const [state, stored] of totals.entries()) {
    const allocate = () =>
      StateBuffer.reserve(
        { program: kernel.program, state, groups: wholeBox([groups]), lanes: boxAt(lanes, index) },
        run.queue,
      );
    const items = await Promise.all(Array.from({ length: segments }, allocate));
    await Promise.all(items.map((item, slot) => item.load(stored, slot, run)));
    let spare = await allocate();
    for (const { left, right } of sweepRounds(items.length).flat()) {
      await spare.copyFrom(items[left]);
      await spare.merge(items[right]);
      [spare, items[right]] = [items[right], spare];
    }
    await Promise.all(items.map((item, slot) => item.save(prefixes[state], slot, run)));
    for (const item of [...items, spare]) item.release();
  }
}

/** A state is an operand more than once, so `combine` must leave its arguments as they are. */
async function userSweep({ node }: Work & { kind: "userSweep" }, run: RunContext) {
  const totals = run.userTotals.get(node.op) ?? [];
  await naming("scan", wholeBox(node.shape), async () => {
    for (const { left, right } of sweepRounds(totals.length - 1).flat()) {
      run.signal.throwIfAborted();
      for (const [lane, state] of totals[right].entries()) {
        totals[right][lane] = await node.op.scanner.combine(totals[left][lane], state);
      }
    }
  });
}

/** Running a task again does no harm: it writes the same values to the same places. */
export async function runTask(work: Work, index: number, run: RunContext): Promise<void> {
  if (work.kind === "pass") return runPassTask(work, index, run);
  if (work.kind === "merge") await merge(work, index, run);
  else if (work.kind === "sweep") await sweep(work, index, run);
  else if (work.kind === "mergeRuns") await mergeAllRuns(work, run);
  else if (work.kind === "spreadRanks") await spreadRanks(work, index, run);
  else await userSweep(work, run);
  run.advance();
}
