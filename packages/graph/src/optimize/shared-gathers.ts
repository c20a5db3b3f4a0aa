// Makes the gathers from one array read each of its chunks once. All of their positions are gathered
// chunk by chunk and stored, and each gather then takes its own entries from that.

import { rewrite } from "../ir/build.js";
import { is, type Node } from "../ir/node.js";
import { readsStore } from "../ir/traits.js";
import { groupedBy, inOrder } from "../ir/traverse.js";
import { gatherNode } from "../ops/gather/build.js";
import { entriesIn, entriesOf } from "../ops/gather/entries.js";
import { distinctPositions, indexedChunks, positionsOf } from "../ops/gather/positions.js";
import { barrierNode } from "../ops/store/index.js";

type Gather = Node & Node<"gather">;

/** Storing the entries is worth it if the gathers would otherwise read this many times the chunks. */
const WORTHWHILE = 1.25;

/** For each gather's id, a function that makes it anew on its source. None if they share too little. */
function joined(gathers: readonly Gather[]): [string, (source: Node) => Node][] {
  const [{ op, inputs }] = gathers;
  const grid = indexedChunks(inputs[0], op.axes);
  const lists = gathers.map((gather) => positionsOf(gather.inputs[1]));
  const all = new Float64Array(lists.reduce((sum, { length }) => sum + length, 0));
  let filled = 0;
  const starts = lists.map((list) => {
    all.set(list, filled);
    filled += list.length;
    return (filled - list.length) / op.axes.length;
  });
  const { positions, places } = distinctPositions(all, grid);
  const apart = gathers.reduce((sum, gather) => sum + entriesOf(gather).groups.count, 0);
  if (apart < WORTHWHILE * entriesIn(positions, grid).groups.count) return [];
  const reason = `${gathers.length} selections share its chunks`;
  return gathers.map(({ id }, index) => [
    id,
    (source) =>
      gatherNode(
        barrierNode(gatherNode(source, op.axes, positions), reason),
        [op.axes[0]],
        places.subarray(starts[index], starts[index + 1]),
      ),
  ]);
}

export function shareGathers(roots: readonly Node[]): Node[] {
  const gathers = inOrder(roots)
    .filter((node) => is(node, "gather"))
    .filter(readsStore(roots));
  const alike = groupedBy(gathers, ({ op, inputs }) => `${inputs[0].id} ${op.axes}`);
  const makers = new Map([...alike.values()].filter(({ length }) => length > 1).flatMap(joined));
  return rewrite(roots, (node, { id }) => makers.get(id)?.(node.inputs[0]) ?? node);
}
