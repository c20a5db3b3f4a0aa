// What the compiler can learn about groups, and how it renumbers them.
import { type Box, cloneView, sizeOf, subview, toView, type View } from "#kernels";
import type { Key } from "../../ir/along.js";
import { omit, pick } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { oncePer } from "../../ir/once.js";
import { Partition } from "../../ir/partition.js";
import { type Region, rangeBetween } from "../../ir/ranges.js";
import { apply, castNode, mapNode } from "../map/index.js";
import { memoryNode } from "../source/memory.js";
import { spreadOver } from "../view/build.js";

/** The codes over a key's own axes, if they are in memory. */
export function knownCodes(key: Key, { op }: Node): View | undefined {
  if (op.kind !== "memory" || sizeOf(omit(op.view.shape, key.axes)) === 0) return undefined;
  return {
    ...op.view,
    shape: pick(op.view.shape, key.axes),
    stride: pick(op.view.stride, key.axes),
  };
}

/** The known codes within a box of the whole array, in C order. */
export function codesIn(key: Key, known: View, box: Box): Int32Array {
  const part = subview(known, {
    start: pick(box.start, key.axes),
    shape: pick(box.shape, key.axes),
  });
  return cloneView(part).data as Int32Array;
}

/** The positions of each group, or undefined if the codes ever decrease. A position in no group joins a neighbour. */
export function runsOf(codes: Int32Array, count: number): Partition | undefined {
  if (count === 0) return undefined;
  const edges = [0];
  for (let position = 0; position < codes.length; position++) {
    const code = codes[position];
    if (code >= 0 && code < edges.length - 1) return undefined;
    while (edges.length <= code) edges.push(position);
  }
  while (edges.length <= count) edges.push(codes.length);
  return Partition.fromEdges(edges);
}

/** The codes with each group g renamed to `names[g]`, which may be -1. */
export function renumbered(key: Key, codes: Node, names: Int32Array): Node {
  const known = knownCodes(key, codes);
  if (!known) return mapNode({ name: "pick", table: Int32Array.from([...names, -1]) }, codes);
  const data = (cloneView(known).data as Int32Array).map((code) => (code < 0 ? -1 : names[code]));
  return spreadOver(
    memoryNode(toView({ data, shape: known.shape }, "codes")),
    key.axes,
    codes.shape,
  );
}

/** The codes of `count` groups from `first`, counted from 0. All others become -1. */
function narrowedCodes(key: Key, codes: Node, first: number, count: number): Node {
  if (count === key.count) return codes;
  if (knownCodes(key, codes)) {
    const name = (_: unknown, group: number) =>
      group >= first && group < first + count ? group - first : -1;
    return renumbered(key, codes, Int32Array.from({ length: key.count }, name));
  }
  const shifted = apply("sub", codes, BigInt(first));
  const isKept = apply("and", apply("ge", shifted, 0n), apply("lt", shifted, BigInt(count)));
  return castNode(apply("where", isKept, shifted, -1n), "int32");
}

/** A key's runs, unless another key shares its axis. */
export function ownRuns(key: Key, keys: readonly Key[]): Partition | undefined {
  const isShared = keys.some((other) => other !== key && other.axes.includes(key.axes[0]));
  return isShared ? undefined : key.runs;
}

/** The groups that can have members from `low` up to `high`: the first of them, and one past the last. */
export function groupsBetween(key: Key, low: number, high: number): [number, number] {
  if (!key.runs || high <= low) return [0, key.count];
  return [key.runs.cellAt(low), key.runs.cellAt(high - 1) + 1];
}

const widestSpans = oncePer((_: Partition) => new Map<number, number>());

/** The most groups that `groupsBetween` gives for any `length` positions. */
export function mostGroupsIn({ runs, count }: Key, length: number): number {
  if (!runs || length === 0) return count;
  if (runs.isUniform) return Math.min(count, Math.ceil((length - 1) / runs.longest) + 1);
  const known = widestSpans(runs);
  let widest = known.get(length) ?? 0;
  for (let group = 0; !known.has(length) && group < count; group++) {
    const last = Math.max(runs.start(group + 1) - 1, 0) + length - 1;
    widest = Math.max(widest, runs.cellAt(last) + 1 - group);
  }
  known.set(length, widest);
  return widest;
}

/** Keeps a range of each key's groups and, where the groups lie in runs, only their rows. */
export function cutKeys(keys: readonly Key[], groups: Region, domain: Region) {
  const rows = domain.slice();
  const kept = keys.map((key, index): Key => {
    const { start, count } = groups[index];
    const runs = ownRuns(key, keys);
    if (!runs) return count === key.count ? key : { axes: key.axes, count };
    rows[key.axes[0]] = rangeBetween(runs.start(start), runs.start(start + count));
    return { axes: key.axes, count, runs: runs.cells(start, start + count) };
  });
  const renumber = (inputs: Node[]) =>
    inputs.map((input, slot) => {
      const index = slot - (inputs.length - keys.length);
      return index < 0
        ? input
        : narrowedCodes(keys[index], input, groups[index].start, groups[index].count);
    });
  return { rows, keys: kept, renumber };
}
