// Runs the two stages of a relay in turns, a few columns at a time.
import { type Box, positionsIn } from "#kernels";
import { cellBox, endOf, ravel, unravel } from "../expr/boxes.js";
import { countsOf } from "../expr/partition.js";
import type { Layout } from "../plan/layout.js";
import { columnCount } from "../plan/relays/columns.js";
import type { Pass, Relay, Stage } from "../plan/stages.js";
import type { RunContext } from "./context.js";
import type { LocalIntermediates } from "./intermediates.js";
import { KeptBlocks } from "./kept-blocks.js";
import { runTasks } from "./task-ranges.js";

/** The indices of the tasks in a box whose edges are all those of tasks. */
function* tasksIn({ blocks, tasks }: Layout, box: Box): Generator<number> {
  const firstTaskFrom = (axis: number, edge: number) => {
    if (edge === blocks[axis].length) return tasks[axis].count;
    return edge === 0 ? 0 : tasks[axis].cellAt(blocks[axis].cellAt(edge));
  };
  const start = box.start.map((edge, axis) => firstTaskFrom(axis, edge));
  const shape = start.map((first, axis) => firstTaskFrom(axis, endOf(box, axis)) - first);
  for (const position of positionsIn({ start, shape })) yield ravel(position, countsOf(tasks));
}

function* tasksInColumns({ work }: Stage, columns: readonly Box[]): Generator<number> {
  for (const column of columns) yield* tasksIn((work as Pass).layout, column);
}

export async function runRelay(
  [first, second]: readonly Stage[],
  { columns, perRound, keeping, emptied }: Relay,
  intermediates: LocalIntermediates,
  surroundings: RunContext,
): Promise<void> {
  const kept = keeping && new KeptBlocks(keeping, surroundings.workspace);
  const run = { ...surroundings, kept };
  const heldBack = () => kept?.displacedTasks ?? 0;
  const count = columnCount(columns);
  for (let start = 0; start < count; start += perRound) {
    const round = Array.from({ length: Math.min(perRound, count - start) }, (_, index) =>
      cellBox(columns, unravel(start + index, countsOf(columns))),
    );
    await runTasks(first, tasksInColumns(first, round), run);
    await runTasks(second, tasksInColumns(second, round), run, { heldBack });
    kept?.clear();
    for (const index of emptied) await intermediates.empty(index);
  }
}
