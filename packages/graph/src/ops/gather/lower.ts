import { bytesOf } from "#kernels";
import { counted } from "#kernels/display";
import { gatherIn, type Workspace } from "#kernels/runtime";
import { endOf, interleave, omit, withRanges } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import {
  type Access,
  fixedRange,
  isWalked,
  largestBox,
  volumeOf,
} from "../../ir/physical/access.js";
import { borrowed, type Cursor, owned } from "../../ir/physical/blocks.js";
import type { Layout } from "../../ir/physical/layout.js";
import type { Lowering, PhysicalOperator } from "../../ir/physical/physical-operator.js";
import { piecewiseCursor } from "../../ir/physical/pieces.js";
import { lowerBound } from "../../ir/ranges.js";
import { chunksReadAgain } from "../source/read-cost.js";
import { type Entries, entriesOf } from "./entries.js";
import { positionsOf } from "./positions.js";

/** Rough nanoseconds to copy an element. */
const ELEMENT_COST = 1;
/** A gather should read each chunk once. The margin above 1 is for the chunks at the edges of tasks. */
const MOST_REREADS = 1.25;

/** How many boxes the input is asked for along the indexed axes, and how many of those differ. */
function requestsOf(entries: Entries, access: Access, axis: number, layout: Layout) {
  const { groups, spans, runs, mostGroups, isByChunk } = entries;
  const list = access.axes[axis];
  const [low, high] = spans.snap(list.low, list.high);
  const distinct = groups.cellAt(high - 1) + 1 - groups.cellAt(low);
  if (list.scattered !== undefined) {
    const boxes = list.scattered * Math.min(list.extent, mostGroups + Number(isByChunk));
    return { boxes, distinct: Math.min(distinct, boxes) };
  }
  // Along a walk, the chunk in which a block ends is kept for the next.
  const keeps = isByChunk && isWalked(access, axis, layout);
  const again = Math.ceil(
    chunksReadAgain(list, spans, keeps ? layout : { ...layout, walk: undefined }, list.lead),
  );
  const boxes = distinct + again * Math.min(mostGroups, list.extent);
  return { boxes: list.lead > 0 ? boxes : Math.min(boxes, runs + again), distinct };
}

function accessThrough(node: Node & Node<"gather">, access: Access, layout: Layout): Access {
  const { axes } = node.op;
  const entries = entriesOf(node);
  const { hull, extents } = entries;
  const { boxes, distinct } = requestsOf(entries, access, axes[0], layout);
  const { along, scattered } = access.axes[axes[0]];
  const blocks = scattered ?? (along === undefined ? 1 : layout.blocks[along].count);
  const indexed = axes.map((_, at) => ({
    ...fixedRange(hull.start[at], endOf(hull, at)),
    along: at === 0 ? along : undefined,
    extent: extents[at],
    broken: true,
    scattered: at === 0 ? boxes : 1,
    rereads: at === 0 ? boxes / distinct : 1,
    isLate: boxes > blocks || access.axes[axes[0]].isLate,
  }));
  return {
    axes: interleave(omit(access.axes, axes), axes, indexed),
    repeats: access.repeats,
    path: `${access.path}/${node.id}`,
  };
}

/** For each chunk that has some of the entries from `first` up to `end`: its group, and those entries. */
function* groupsWithin({ order, groups, spans }: Entries, first: number, end: number) {
  const [low, high] = spans.snap(first, end);
  for (let group = groups.cellAt(low); group <= groups.cellAt(high - 1); group++) {
    const all = order.subarray(groups.start(group), groups.start(group + 1));
    if (all[0] >= end) return;
    const own = all.subarray(lowerBound(all, first), lowerBound(all, end));
    if (own.length > 0) yield { group, entries: own };
  }
}

function gatherCursor(node: Node & Node<"gather">, input: Cursor, workspace: Workspace): Cursor {
  const { axes } = node.op;
  const [positions, all] = [positionsOf(node.inputs[1]), entriesOf(node)];
  return piecewiseCursor(input, (box) => {
    const first = box.start[axes[0]];
    const groups = [...groupsWithin(all, first, endOf(box, axes[0]))];
    return {
      count: groups.length,
      // A group's box is the same for each block, so that two blocks which need it can share it.
      boxAt: (piece) => withRanges(box, axes, all.hullOf(groups[piece].group)),
      async make(takeNext, destination) {
        const target = destination ?? workspace.allocate(node.dtype, box.shape);
        for (const { group, entries } of groups) {
          const { view: source, release } = await takeNext();
          const origin = all.hullOf(group).start;
          await gatherIn(workspace, { source, target, axes, positions, entries, origin, first });
          release();
        }
        return destination ? borrowed(target) : owned(target, workspace);
      },
    };
  });
}

export function lowerGather(
  node: Node & Node<"gather">,
  access: Access,
  lowering: Lowering,
): PhysicalOperator {
  const [axis] = node.op.axes;
  const { groups, isByChunk } = entriesOf(node);
  const inner = accessThrough(node, access, lowering.layout);
  const input = lowering.lower(node.inputs[0], inner);
  const reason = `${counted(node.shape[axis], "position")} in ${counted(groups.count, "chunk")}`;
  const isOutOfOrder =
    input.isOutOfOrder || (!isByChunk && (inner.axes[axis].rereads ?? 1) > MOST_REREADS);
  return {
    node,
    inputs: [input],
    blockBytes: bytesOf(largestBox(access), node.dtype),
    work: volumeOf(access, lowering.layout) * ELEMENT_COST,
    // A copy of this gather would not mend the order of one beneath it.
    copiedAs: input.isOutOfOrder || node.op.runByRun ? undefined : access,
    mostRereads: MOST_REREADS,
    isOutOfOrder,
    steps: () => [{ operation: "gather", method: "blockwise", reason }],
    open: (task) => gatherCursor(node, task.cursorOf(input), task.run.workspace),
  };
}
