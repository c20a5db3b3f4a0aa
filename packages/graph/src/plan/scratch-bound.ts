import type { Extent, Program } from "#kernels";

/** With fewer lanes than this, or fewer rows, a program is tiled in another way. */
const FEW_LANES = 3;
const FEW_ROWS = 64;

/**
 * The most scratch that a run of this size or a smaller one takes. A smaller one, at an edge, can
 * take more. Between two sizes that are tried, the need at most doubles with the rows.
 */
export function scratchBound(program: Program, extent: Extent): number {
  const bytesFor = (rows: number) =>
    Math.max(
      program.scratchBytes({ ...extent, rows }),
      program.scratchBytes({ ...extent, rows, lanes: Math.min(extent.lanes, FEW_LANES) }),
    );
  let most = bytesFor(extent.rows);
  for (let rows = extent.rows; rows > FEW_ROWS; ) {
    rows = Math.ceil(rows / 2);
    most = Math.max(most, 2 * bytesFor(rows));
  }
  return most;
}
