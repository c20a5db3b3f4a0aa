import { sizeOf } from "#kernels";
import { axesOf } from "../../ir/boxes.js";
import { countsOf, type Grid, Partition } from "../../ir/partition.js";
import type { AxisRule, Bands, Demands, Layout } from "../../ir/physical/layout.js";

/** What the planner is free to choose. */
export interface Choices {
  /** The wanted length of a block along each axis. */
  readonly sizes: readonly number[];
  readonly walk: number | undefined;
  readonly backwards: boolean;
  /** Axes that a task could span are cut until there are this many tasks. */
  readonly leastTasks: number;
}

const cutFreely = (natural: Partition, size: number) =>
  size >= natural.longest
    ? natural.coarsened(Math.floor(size / Math.max(natural.longest, 1)) || 1)
    : natural.subdivided(size);

function cutInMultiples(natural: Partition, unit: Partition, size: number): Partition {
  // Finer cuts cannot all be the unit's, and merely to list them could take gigabytes.
  if (size < Math.min(unit.longest, natural.longest)) return unit;
  const free = cutFreely(natural, size);
  if (unit.hasEdgesOf(free)) return free;
  return unit.coarsened(Math.max(1, Math.round(size / Math.max(unit.longest, 1))));
}

function cutInBands(natural: Partition, rule: AxisRule & { kind: "bands" }, size: number) {
  const { runs, multiple = 1 } = rule;
  const fitting = (size * runs.count) / (runs.length || 1);
  const perBand = rule.unmerged ? 1 : multiple * Math.max(1, Math.round(fitting / multiple));
  const rows = runs.coarsened(perBand);
  const groups = Partition.regular(runs.count, perBand);
  if (rule.undivided || (rows.longest <= 2 * size && !rule.unmerged)) {
    return { blocks: rows, bands: { blocks: Partition.regular(groups.count, 1), groups } };
  }
  const free = cutFreely(natural, size);
  const edges = [0];
  const firstBlocks = [0];
  for (let band = 0; band < rows.count; band++) {
    const end = rows.start(band + 1);
    for (let cell = free.cellAt(rows.start(band)) + 1; free.start(cell) < end; cell++) {
      edges.push(free.start(cell));
    }
    firstBlocks.push(edges.push(end) - 1);
  }
  return {
    blocks: Partition.fromEdges(edges),
    bands: { blocks: Partition.fromEdges(firstBlocks), groups },
  };
}

export interface AxisCut {
  readonly blocks: Partition;
  readonly bands?: Bands;
}

function cutAxis(natural: Partition, rule: AxisRule | undefined, size: number): AxisCut {
  switch (rule?.kind) {
    case undefined:
      return { blocks: cutFreely(natural, size) };
    case "multiples":
      return { blocks: cutInMultiples(natural, rule.unit, size) };
    case "exact":
      return { blocks: rule.blocks };
    case "bands":
      return cutInBands(natural, rule, size);
  }
}

/** Returns a function that cuts an axis into blocks of about some size. It remembers its answers. */
export function axisCutter(
  chunks: Grid,
  { rules }: Demands,
): (axis: number, size: number) => AxisCut {
  const known = chunks.map(() => new Map<number, AxisCut>());
  return (axis, size) => {
    const cut = known[axis].get(size) ?? cutAxis(chunks[axis], rules[axis], size);
    known[axis].set(size, cut);
    return cut;
  };
}

export function makeLayout(
  cuts: readonly AxisCut[],
  { reduced, ordered, cohorts, visits }: Demands,
  { walk, backwards, leastTasks }: Omit<Choices, "sizes">,
): Layout {
  const depth = (axis: number) => (axis === walk ? 2 : reduced.includes(axis) ? 1 : 0);
  const order = axesOf(cuts.length).sort((a, b) => depth(a) - depth(b));
  const finest = cuts.map(
    ({ blocks, bands }) => bands?.blocks ?? Partition.regular(blocks.count, 1),
  );
  const spanned = order.filter((axis) =>
    cuts[axis].bands ? axis === walk && axis !== ordered : depth(axis) > 0,
  );

  const tasks = finest.map((own, axis) =>
    spanned.includes(axis) ? Partition.whole(own.length) : own,
  );
  for (const axis of ordered === undefined ? spanned : []) {
    const pieces = Math.ceil(leastTasks / (sizeOf(countsOf(tasks)) * (cohorts?.count ?? 1)));
    if (pieces > 1) tasks[axis] = finest[axis].coarsened(Math.ceil(finest[axis].count / pieces));
  }
  const blocks = cuts.map((cut) => cut.blocks);
  return {
    blocks,
    tasks,
    bands: cuts.map((cut) => cut.bands),
    walk,
    backwards,
    order,
    cohorts,
    visits: visits?.within(blocks),
  };
}
