// Makes one gather of the selections from an array, so that each of its chunks is read once. The
// gather takes the entries chunk by chunk and is stored, and each selection then reads from that.

import { bytesOf } from "#kernels";
import { omit, pick } from "../ir/boxes.js";
import { withInputs } from "../ir/build.js";
import { is, type Node } from "../ir/node.js";
import { readsStore } from "../ir/traits.js";
import { foldUp, groupedBy, inOrder, usesUnder } from "../ir/traverse.js";
import { gatherNode } from "../ops/gather/build.js";
import { entriesIn } from "../ops/gather/entries.js";
import { barrierNode } from "../ops/store/index.js";
import { sliced, viewOf } from "../ops/view/build.js";
import { type Mapping, repeated, type ViewAxis, withinOwnRanges } from "../ops/view/mapping.js";
import { gatherDown } from "./gather-down.js";
import { listAxisOf, type SelectionGroup, selectionGroups } from "./selection-groups.js";

/** A concatenation of selections that is larger than this is not stored first, if its entries come chunk by chunk. */
const MOST_STORED_BYTES = 32 << 20;

/** Rebuilds the view `op` on `entries`, a node that holds just the view's entries, in order, along the list's axis. */
function viewOfEntries(
  entries: Node,
  op: Mapping,
  { axes }: SelectionGroup,
  listAxis: number,
): Node {
  const within = withinOwnRanges(op);
  const list = { from: axes[0], step: 1, length: entries.shape[axes[0]] };
  const isIndexed = ({ from }: ViewAxis) => from !== undefined && axes.includes(from);
  return viewOf(entries, {
    start: within.start.map((start, axis) => (axes.includes(axis) ? 0 : start)),
    axes: within.axes.map((own, axis) =>
      axis === listAxis ? list : isIndexed(own) ? repeated(1) : own,
    ),
  });
}

/** Whether the parts of a concatenation differ only in their entries, which lie along its axis. */
function joinsEntries({ op: { axis }, inputs }: Node<"concat">, { axes }: SelectionGroup): boolean {
  const othersOf = ({ op }: Node) =>
    JSON.stringify(omit((op as Mapping).axes, [axis]).map((own) => (own.length > 1 ? own : 1)));
  const others = othersOf(inputs[0]);
  return inputs.every(
    (part) =>
      listAxisOf(part.op as Mapping, axes) === (part.shape[axis] > 1 ? axis : -1) &&
      othersOf(part) === others,
  );
}

/** The views in an expression, by the node that they select from, if that is read from a store. */
function viewsOfStored(roots: readonly Node[]) {
  const views = inOrder(roots)
    .filter((node) => is(node, "view"))
    .filter(readsStore(roots));
  return groupedBy(views, ({ inputs: [source] }) => source.id);
}

export function gatherSelections(roots: readonly Node[]): Node[] {
  const groups = [...viewsOfStored(roots).values()]
    .filter(({ length }) => length > 1)
    .flatMap(selectionGroups);
  if (groups.length === 0) return [...roots];
  const groupByView = new Map(groups.flatMap((group) => group.views.map(({ id }) => [id, group])));
  const uses = groupedBy(usesUnder(roots), ({ id }) => groupByView.get(id));
  const gathers = new Map<SelectionGroup, { source: Node; stored: Node }>();

  function gatherOf(group: SelectionGroup, rebuilt?: Node) {
    if (rebuilt && !gathers.has(group)) {
      const source = sliced(rebuilt, group.region);
      const reason = `${group.views.length} selections share its chunks`;
      gathers.set(group, {
        source,
        stored: barrierNode(gatherDown(source, group.axes, group.positions), reason),
      });
    }
    return gathers.get(group) as { source: Node; stored: Node };
  }

  function joined(node: Node & Node<"concat">, group: SelectionGroup): Node {
    const { axes, positions } = group;
    const { source, stored } = gatherOf(group);
    const places = node.inputs.flatMap((part) => group.placesOf(part as Node & Node<"view">));
    const inOwnOrder = Float64Array.from(
      places.flatMap((place) => [
        ...positions.subarray(place * axes.length, (place + 1) * axes.length),
      ]),
    );

    const streams =
      bytesOf(node.shape, node.dtype) > MOST_STORED_BYTES &&
      uses.get(group)?.length === node.inputs.length &&
      entriesIn(inOwnOrder, pick(source.chunks, axes)).isByChunk;
    const entries = streams
      ? gatherDown(source, axes, inOwnOrder)
      : gatherNode(stored, [axes[0]], Float64Array.from(places));
    return viewOfEntries(entries, node.inputs[0].op as Mapping, group, node.op.axis);
  }

  const rebuild = (node: Node, inputs: Node[]): Node => {
    const own = groupByView.get(node.id);
    if (own && is(node, "view")) {
      const entries = gatherNode(
        gatherOf(own, inputs[0]).stored,
        [own.axes[0]],
        Float64Array.from(own.placesOf(node)),
      );
      return viewOfEntries(entries, node.op, own, listAxisOf(node.op, own.axes));
    }
    const shared = groupByView.get(node.inputs[0]?.id);
    const isJoin =
      shared && is(node, "concat") && node.inputs.every(({ id }) => groupByView.get(id) === shared);
    return isJoin && joinsEntries(node, shared) ? joined(node, shared) : withInputs(node, inputs);
  };
  return roots.map(foldUp(roots, rebuild));
}
