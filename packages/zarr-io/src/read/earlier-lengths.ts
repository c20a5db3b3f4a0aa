// Shows a group as it was before an append that has reached only some of its arrays.
//
// Each array has a metadata file of its own, so no store can make them all longer at once. An append therefore records
// each array's earlier length. A reader that finds a shorter array in the group cuts the longer ones back.

import { LazarrError } from "#kernels";
import { dimsOf } from "../metadata/array-metadata.js";
import type { ZarrNode } from "../metadata/documents.js";
import { withShape } from "../metadata/documents.js";
import { shapeField } from "../metadata/fields.js";
import { recordIfReadable } from "../metadata/write-record.js";
import { childOf } from "../stores/paths.js";
import type { Place } from "../stores/store.js";
import type { Members } from "./members.js";

/** The length of each named dimension. */
export type Sizes = ReadonlyMap<string, number>;

/** The lengths of a node's named dimensions. Empty if the metadata is damaged, which opening the array will report. */
function sizesOf(node: ZarrNode): [string, number][] {
  try {
    const shape = node.kind === "array" ? shapeField(node.document.shape, "shape") : [];
    return shape.flatMap((length, axis) => {
      const dim = dimsOf(node)[axis];
      return dim === null ? [] : [[dim, length]];
    });
  } catch (error) {
    if (error instanceof LazarrError) return [];
    throw error;
  }
}

export function leastSizes(nodes: readonly ZarrNode[]): Sizes {
  const least = new Map<string, number>();
  for (const [dim, length] of nodes.flatMap(sizesOf))
    least.set(dim, Math.min(length, least.get(dim) ?? length));
  return least;
}

export const exceeds = (node: ZarrNode, sizes: Sizes) =>
  sizesOf(node).some(([dim, length]) => length > (sizes.get(dim) ?? length));

/** The array at `place` as it was when it fitted `sizes`, if it is known to have grown from that. */
export async function cutBack(place: Place, node: ZarrNode, sizes: Sizes): Promise<ZarrNode> {
  const growth = exceeds(node, sizes) ? (await recordIfReadable(place))?.growth : undefined;
  const length = growth && sizes.get(dimsOf(node)[growth.axis] ?? "");
  if (length === undefined || !growth?.lengths.includes(length)) return node;
  return withShape(node, shapeField(node.document.shape, "shape").with(growth.axis, length));
}

export const membersCutBack = (group: Place, members: Members, sizes: Sizes): Members => ({
  names: members.names,
  async node(name) {
    const node = await members.node(name);
    return node && cutBack(childOf(group, name), node, sizes);
  },
});
