// Partial states pass between stages as ordinary arrays: [slot, ...groups, plane, ...lanes].
// These are the states of folds and scans. A window's may be float32, and is never saved.
import { type Grid, Partition } from "../expr/partition.js";
import type { CompiledKernel } from "./compile.js";

const planesOf = ({ program }: CompiledKernel, state: number) =>
  program.stateLength(state, { groups: 1, lanes: 1 });

export const stateGrid = (
  kernel: CompiledKernel,
  state: number,
  slots: number,
  groups: Grid,
  lanes: Grid,
): Grid => [
  Partition.regular(slots, 1),
  ...groups,
  Partition.whole(planesOf(kernel, state)),
  ...lanes,
];

/** The states of a kernel's scans and windows, for so many lanes. */
export const carriedBytes = ({ program, carriedGroups: groups }: CompiledKernel, lanes: number) =>
  program.states.reduce(
    (sum, kind, state) =>
      sum + (kind === "fold" ? 0 : 8 * program.stateLength(state, { groups, lanes })),
    0,
  );
