// A reduction whose result would go to scratch is instead computed where it is read, if each part of
// it is read only once.

import { bytesOf } from "#kernels";
import { operatorOf } from "../../ir/build.js";
import { is, type Node } from "../../ir/node.js";
import { elementInputs, endsStage, needsWholeLanes } from "../../ir/traits.js";
import { groupedBy, inOrder } from "../../ir/traverse.js";
import { SINKS_AT_ONCE } from "../physical-plan.js";
import { isCostly } from "./components.js";
import { LARGEST_BUFFER, type Ready, siblingKeyOf } from "./shared-scan.js";
import type { Change, Worklist } from "./worklist.js";

/** Whether `reader` asks for each element of `node` about once. */
function readsOnce(reader: Node, node: Node, isOnlyReader: boolean): boolean {
  if (is(reader, "view"))
    return (
      isOnlyReader && reader.op.axes.every(({ from, length }) => from !== undefined || length === 1)
    );
  if (is(reader, "concat")) return isOnlyReader;
  if (needsWholeLanes(reader) || !operatorOf(reader.op).fusion) return false;
  return !reader.inputs.slice(elementInputs(reader).length).some(({ id }) => id === node.id);
}

/** Whether one pass uses up the node, and asks for each element of it about once. */
function isConsumedOnce(
  node: Node,
  readers: ReadonlyMap<string, Node[]>,
  roots: readonly Node[],
): boolean {
  const reached = new Map([[node.id, node]]);
  let ends = 0;
  for (const own of reached.values()) {
    if (own !== node && endsStage(own)) {
      ends++;
      continue;
    }
    const [next, asRoot] = [
      readers.get(own.id) ?? [],
      roots.filter(({ id }) => id === own.id).length,
    ];
    ends += asRoot;
    if (!next.every((reader) => readsOnce(reader, own, next.length + asRoot === 1))) return false;
    for (const reader of next) reached.set(reader.id, reader);
  }
  return ends === 1;
}

/** `allowance` is the most memory that a result may be kept in. */
export function streamingChanges(
  ready: readonly Ready[],
  worklist: Worklist,
  allowance: number,
): Change[] {
  const isSpilled = ({ node, output }: Ready) =>
    output === undefined &&
    bytesOf(node.shape, node.dtype) > Math.min(allowance, LARGEST_BUFFER) &&
    worklist.resultsAt(node).length === 0;
  if (!ready.some(isSpilled)) return [];
  const { roots } = worklist;
  const edges = inOrder(roots).flatMap((reader) =>
    reader.inputs.map((input) => ({ input, reader })),
  );
  const readers = new Map(
    [...groupedBy(edges, ({ input }) => input.id)].map(([id, own]) => [
      id,
      own.map(({ reader }) => reader),
    ]),
  );
  const sourcesOf = ({ node }: Ready) =>
    inOrder([node]).filter((each) => each.inputs.length === 0 && isCostly(each));

  return [...groupedBy(ready, siblingKeyOf).values()].flatMap((siblings) => {
    // Siblings that stream read their input side by side, and so share its blocks. Other readers could not share them.
    if (siblings.length > SINKS_AT_ONCE || !siblings.every(isSpilled)) return [];
    const sources = new Set(siblings.flatMap(sourcesOf).map(({ id }) => id));
    const others = ready.filter((other) => !siblings.includes(other));
    if (others.some((other) => sourcesOf(other).some(({ id }) => sources.has(id)))) return [];
    const changes = siblings.flatMap(({ node: original }) => {
      const replacement =
        isConsumedOnce(original, readers, roots) &&
        operatorOf(original.op).stage?.streamed?.(original);
      return replacement ? [{ original, replacement }] : [];
    });
    return changes.length === siblings.length ? changes : [];
  });
}
