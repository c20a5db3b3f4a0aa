// What a resumed write has finished, as a flag for each chunk or shard. The driver has listed the
// target once; every worker listing it again would take longer than many a run.
import { cellBox, cellsIn, countsOf, type Grid, ravel, type Target } from "#graph/engine";
import { type Box, positionsIn, sizeOf, type TypedArray, type View, wholeBox } from "#kernels";
import { lastingArray } from "./broadcast.js";

export function writtenObjects(objects: Grid, target: Target): View {
  const counts = countsOf(objects);
  const flags = lastingArray({ dtype: "uint8", length: sizeOf(counts) });
  let index = 0;
  for (const cell of positionsIn(wholeBox(counts))) {
    flags.data[index++] = Number(target.isWritten?.(cellBox(objects, cell)) ?? false);
  }
  return flags;
}

export function isFlagged(objects: Grid, flags: TypedArray, box: Box): boolean {
  const counts = countsOf(objects);
  for (const { cell } of cellsIn(objects, box)) if (flags[ravel(cell, counts)] !== 1) return false;
  return true;
}
