import type { Extent, Program } from "#kernels";

/** With fewer lanes than this, or fewer rows, a program is tiled in another way. */
const FEW_LANES = 3;
const FEW_ROWS = 64;
const MOST_KNOWN = 1000;

/**
 * The most scratch that a run of this size or a smaller one takes. A smaller one, at an edge, can
 * take more. Between two sizes that are tried, the need at most doubles with the rows.
 */
function boundFor(program: Program, extent: Extent): number {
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

/** Caches the bounds, since the planner asks again for each way of dealing the same blocks out to tasks. */
const bounds = new WeakMap<Program, Map<string, number>>();

export function scratchBound(program: Program, extent: Extent): number {
  const known = bounds.get(program) ?? new Map<string, number>();
  const key = `${extent.rows} ${extent.lanes} ${extent.groups} ${extent.resultRows}`;
  const bound = known.get(key) ?? boundFor(program, extent);
  if (known.size < MOST_KNOWN) bounds.set(program, known.set(key, bound));
  return bound;
}

/** Like `scratchBound`, for a run that may also have fewer groups, and so wider strips of lanes. */
export function groupedScratchBound(program: Program, extent: Extent): number {
  let most = scratchBound(program, extent);
  for (let { groups } = extent; groups > 1; ) {
    groups = Math.ceil(groups / 4);
    most = Math.max(most, 2 * program.scratchBytes({ ...extent, groups, resultRows: groups }));
  }
  return most;
}
