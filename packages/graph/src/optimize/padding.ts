// Padding has no chunks of its own. As one long chunk, it would make the planner take every block of
// a shifted array to be that long.
import { makeNode, rewrite, withInputs } from "../ir/build.js";
import { is, type Node } from "../ir/node.js";
import { Partition } from "../ir/partition.js";
import { isPadding } from "../ops/concat/index.js";

/** Cuts the padding of each concatenation into chunks like those of the other parts. */
export const cutPadding = (roots: readonly Node[]) =>
  rewrite(roots, (node) => {
    if (!is(node, "concat")) return node;
    const { axis } = node.op;
    const size = node.inputs.reduce(
      (most, part) => (isPadding(part, axis) ? most : Math.max(most, part.chunks[axis].longest)),
      0,
    );
    const parts = node.inputs.map((part, index) => {
      const length = part.shape[axis];
      if (!isPadding(part, axis) || length <= size || size === 0) return part;
      // Padding before the values has its short chunk first, so that its other chunks line up with those of the values.
      const phase = index === 0 ? (size - (length % size)) % size : 0;
      return makeNode({
        ...part.op,
        chunks: part.chunks.with(axis, Partition.regular(length, size, phase)),
      });
    });
    return withInputs(node, parts);
  });
