// Which rows a group's statistic depends on, and which groups a row's expanded value does.

import { wholeBox } from "#kernels";
import type { Key, NodeAlong, Reducing } from "../../ir/along.js";
import { codesOf } from "../../ir/along.js";
import { axesOf, interleave, omit, pick } from "../../ir/boxes.js";
import { decisiveSettings } from "../../ir/dependence.js";
import type { Node } from "../../ir/node.js";
import { oncePer } from "../../ir/once.js";
import type { Dependence } from "../../ir/operator.js";
import { wholeOf } from "../../ir/pushdown.js";
import type { Range, Region } from "../../ir/ranges.js";
import { lastOf, rangeBetween, wholeRange } from "../../ir/ranges.js";
import { codesIn, knownCodes } from "./keys.js";

/** A group whose rows lie in more runs than this depends on all that lie between them. */
const MOST_RUNS = 256;

const codesAlong = oncePer((_: Node) => new Map<number, Int32Array | undefined>());

/** The codes of a key that lies along one axis, if they are in memory. */
function codesOfKey(key: Key, codes: Node): Int32Array | undefined {
  if (key.axes.length !== 1) return undefined;
  const byAxis = codesAlong(codes);
  if (!byAxis.has(key.axes[0])) {
    const known = knownCodes(key, codes);
    byAxis.set(key.axes[0], known && codesIn(key, known, wholeBox(codes.shape)));
  }
  return byAxis.get(key.axes[0]);
}

/** The runs of rows that hold the members of some groups, or undefined if those may lie anywhere. */
function rowsOf(key: Key, codes: Node, groups: Range): Range[] | undefined {
  const [first, last] = [groups.start, lastOf(groups)];
  if (key.runs) return [rangeBetween(key.runs.start(first), key.runs.start(last + 1))];
  const values = groups.count < key.count ? codesOfKey(key, codes) : undefined;
  if (values === undefined) return undefined;
  const edges: number[] = [];
  for (let row = 0; row <= values.length; row++) {
    const isMember = values[row] >= first && values[row] <= last;
    if (isMember !== (edges.length % 2 === 1)) edges.push(row);
  }
  if (edges.length > 2 * MOST_RUNS) edges.splice(1, edges.length - 2);
  return axesOf(edges.length / 2).map((run) => rangeBetween(edges[2 * run], edges[2 * run + 1]));
}

/** The `dependsOn` rule of a reduction. */
export function dependsOnMembers(
  node: NodeAlong & { readonly op: Reducing },
  region: Region,
): Dependence {
  const { inputs } = node;
  const op: Reducing = node.op;
  const results = pick(region, op.resultAxes);
  const whole = interleave(omit(region, op.resultAxes), op.axes, pick(wholeOf(inputs[0]), op.axes));
  const [key] = op.keys;
  const rows = key && rowsOf(key, codesOf(node)[0], results[op.depth.length]);
  const parts = rows?.map((range) => whole.with(key.axes[0], range)) ?? [whole];
  // An index of an extremum counts along all of the reduced axes.
  const inner = pick(inputs[0].shape, op.axes.slice(1));
  return {
    needs: parts.flatMap((part) => inputs.map((_, input) => ({ input, region: part }))),
    settings: () => [decisiveSettings(node.op), results, rows, inner],
  };
}

/** The `dependsOn` rule of `expand`. Its first input has each key's groups along `groupAxes`. */
export function dependsOnGroups(
  node: NodeAlong & { readonly op: { readonly groupAxes: readonly number[] } },
  region: Region,
): Dependence {
  const { op } = node;
  const groups = op.keys.map((key, index) => {
    const codes = codesOfKey(key, codesOf(node)[index]);
    if (codes === undefined) return wholeRange(key.count);
    const rows = region[key.axes[0]];
    let [least, end] = [key.count, 0];
    for (const code of codes.subarray(rows.start, lastOf(rows) + 1)) {
      if (code >= 0) [least, end] = [Math.min(least, code), Math.max(end, code + 1)];
    }
    return rangeBetween(Math.min(least, end), end);
  });
  const table = interleave(omit(region, op.axes), op.groupAxes, groups);
  return {
    needs: node.inputs.map((_, input) => ({ input, region: input === 0 ? table : region })),
    settings: () => [decisiveSettings(op), groups],
  };
}
