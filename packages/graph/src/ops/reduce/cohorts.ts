// Cohorts: sets of groups that lie in the same chunks. Each is reduced apart from the others, so a
// task keeps few states and reads few chunks.

import { sizeOf, toView } from "#kernels";
import { codesOf } from "../../ir/along.js";
import { axesOf, omit } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import { commonChunking } from "../../ir/chunking.js";
import type { Node } from "../../ir/node.js";
import { type Grid, longestOf, Partition } from "../../ir/partition.js";
import type { Demands, Visits } from "../../ir/physical/layout.js";
import type { Budget } from "../../ir/physical/stage.js";
import { isStateful } from "../../ir/traits.js";
import { inOrder } from "../../ir/traverse.js";
import { type ChunksByGroup, chunksByGroup, unionOf } from "../groups/chunks.js";
import { knownCodes, ownRuns, renumbered } from "../groups/keys.js";
import { memoryNode } from "../source/memory.js";
import { spreadOver } from "../view/build.js";
import { isHolistic, type Reduction } from "./reduction.js";

/** A guess at a state's size, for one group and lane. */
const STATE_BYTES = 32;
/** Cohorts that read each chunk more often than this, on average, are not worth choosing. */
const MOST_REREADS = 2.5;
const FEW_REREADS = 1.5;

/** Orders the groups so that those in the same chunks are neighbours, and cuts that into ranges. */
function findCohorts(held: ChunksByGroup, mostGroups: number) {
  const order = held
    .map((_, group) => group)
    .sort((a, b) => (held[a][0] ?? -1) - (held[b][0] ?? -1) || a - b);
  const edges = [0];
  const count = held.reduce((most, chunks) => Math.max(most, (chunks.at(-1) ?? -1) + 1), 0);
  /** For each chunk, the number from 1 of the last cohort that reads it. */
  const readers = new Int32Array(count);
  let [reads, readsBefore] = [0, 0];
  order.forEach((group, place) => {
    let added = 0;
    for (const chunk of held[group]) added += Number(readers[chunk] !== edges.length);
    const isStranger = reads > readsBefore && added > 0.75 * held[group].length;
    if (isStranger || place - edges[edges.length - 1] >= mostGroups) {
      edges.push(place);
      [readsBefore, added] = [reads, held[group].length];
    }
    reads += added;
    for (const chunk of held[group]) readers[chunk] = edges.length;
  });
  const rereads =
    reads /
    Math.max(
      1,
      readers.reduce((sum, reader) => sum + Math.sign(reader), 0),
    );
  return { order, cohorts: Partition.fromEdges([...edges, held.length]), rereads };
}

/** Reduces the groups in another order, then puts them back in their own. */
function reordered(node: Reduction, order: readonly number[], cohorts: Partition): Node {
  const { op } = node;
  if (order.every((group, place) => group === place))
    return makeNode({ ...op, cohorts }, node.inputs);
  const places = new Int32Array(order.length);
  for (const [place, group] of order.entries()) places[group] = place;
  const [{ axes, count }] = op.keys;
  const slot = op.roles.length;
  const inputs = node.inputs.with(slot, renumbered(op.keys[0], node.inputs[slot], places));
  const reduced = makeNode({ ...op, keys: op.keys.with(0, { axes, count }), cohorts }, inputs);
  const groupAxes = [op.resultAxes[op.depth.length]];
  const codes = spreadOver(memoryNode(toView(places, "codes")), groupAxes, node.shape);
  return makeNode(
    { kind: "expand", axes: groupAxes, groupAxes, keys: [{ axes: groupAxes, count }] },
    [reduced, codes],
  );
}

/** The same reduction by cohorts, if those were asked for or are the better way. */
export function byCohorts(node: Reduction, { memory, threads }: Budget): Node | undefined {
  const { axes, keys, method, cohorts } = node.op;
  if (keys.length === 0 || cohorts || isHolistic(node.op)) return undefined;
  if (method !== "cohorts" && (method !== "auto" || keys.some((key) => ownRuns(key, keys))))
    return undefined;

  const { chunks } = commonChunking(node.inputs);
  const perGroup = STATE_BYTES * sizeOf(keys.slice(1).map(({ count }) => count));
  const groupsThatFit = (lanes: number, tasks = 4 * threads) =>
    Math.max(1, Math.floor(memory / tasks / (perGroup * lanes)));
  const lanes = sizeOf(omit(longestOf(chunks), axes));
  const [{ count }] = keys;
  const isNeeded = count > groupsThatFit(Math.min(lanes, 8));
  const isOptional = method === "auto" && !isNeeded;
  if (isOptional && (count <= groupsThatFit(lanes) || inOrder(node.inputs).some(isStateful)))
    return undefined;

  const held = chunksByGroup(keys[0], codesOf(node)[0], chunks);
  // Larger cohorts leave room for fewer tasks, but read each chunk less often.
  let best: ReturnType<typeof findCohorts> | undefined;
  for (let tasks = 4 * threads; held && tasks >= 1; tasks = Math.floor(tasks / 2)) {
    const found = findCohorts(held, groupsThatFit(lanes, tasks));
    if (found.rereads <= MOST_REREADS && (!best || found.rereads < 0.8 * best.rereads))
      best = found;
    if (best && (best.rereads <= FEW_REREADS || tasks <= threads)) break;
  }
  if (best) return reordered(node, best.order, best.cohorts);
  if (isOptional) return undefined;
  // The groups are all over the chunks, or unknown: as few passes as the memory allows.
  return makeNode(
    { ...node.op, cohorts: Partition.regular(count, groupsThatFit(Math.min(lanes, 8))) },
    node.inputs,
  );
}

/**
 * Finds the blocks that each cohort must read. Undefined unless the reduction has cohorts, and its first
 * key has one axis and codes in memory.
 */
export function visitsOf(node: Reduction): Demands["visits"] {
  const {
    keys: [key],
    cohorts,
  } = node.op;
  const [codes] = codesOf(node);
  if (!cohorts || key.axes.length !== 1 || !knownCodes(key, codes)) return undefined;
  const [axis] = key.axes;
  const known = new Map<Partition, Visits>();
  const find = (grid: Grid): Visits => {
    const held = chunksByGroup(key, codes, grid) as ChunksByGroup;
    const blocks = axesOf(cohorts.count).map((cohort) =>
      unionOf(held.slice(cohorts.start(cohort), cohorts.start(cohort + 1))),
    );
    return { axis, blocks };
  };
  return {
    id: `${axis} ${codes.id}`,
    within(grid) {
      const visits = known.get(grid[axis]) ?? find(grid);
      known.set(grid[axis], visits);
      return visits;
    },
  };
}
