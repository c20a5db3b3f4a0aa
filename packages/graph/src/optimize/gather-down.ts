// Moves a gather towards the sources, so that only the entries that it picks are computed.

import { worksAlongAxes } from "../ir/along.js";
import { axesOf } from "../ir/boxes.js";
import { withInputs } from "../ir/build.js";
import { is, type Node } from "../ir/node.js";
import { elementInputs, isFusible } from "../ir/traits.js";
import { foldUp } from "../ir/traverse.js";
import { gatherNode } from "../ops/gather/index.js";
import { arranged, viewOf } from "../ops/view/build.js";
import { repeated } from "../ops/view/mapping.js";

/** Each path through nested views gets a gather of its own, so with more levels it stays above them. */
const MOST_NESTED = 4;

/** The most views that a gather would pass through, one beneath another. */
const nestingOf = (root: Node) =>
  foldUp<number>(
    [root],
    (node, inputs) =>
      inputs.reduce((most, own) => Math.max(most, own), 0) + Number(is(node, "view")),
    (node) => (is(node, "view") || isFusible(node) ? node.inputs : []),
  )(root);

/** Whether each entry of the result depends only on the same entry of each input. */
const commutes = (node: Node, axes: readonly number[]) =>
  isFusible(node) &&
  elementInputs(node).length > 0 &&
  !(worksAlongAxes(node) && node.op.axes.some((axis) => axes.includes(axis)));

/** A gather of a view is a view of a gather. Axes along which the view repeats need no index. */
function throughView(
  { op, inputs: [source] }: Node<"view">,
  axes: readonly number[],
  positions: Float64Array,
): Node {
  const count = positions.length / axes.length;
  const columns = axes.flatMap((axis, column) => {
    const { from, step } = op.axes[axis];
    return from === undefined ? [] : [{ from, step, column }];
  });
  const inner = columns.map(({ from }) => from);
  const moved = new Float64Array(count * columns.length).map((_, at) => {
    const { from, step, column } = columns[at % columns.length];
    return (
      op.start[from] + step * positions[Math.floor(at / columns.length) * axes.length + column]
    );
  });
  const gathered = inner.length > 0 ? beneathSteps(source, inner, moved) : source;
  const list = { from: inner[0], step: 1, length: count };
  return viewOf(gathered, {
    start: op.start.map((start, axis) => (inner.includes(axis) ? 0 : start)),
    axes: op.axes.map((own, axis) =>
      axis === axes[0] ? list : axes.includes(axis) ? repeated(1) : own,
    ),
  });
}

function beneathSteps(root: Node, axes: readonly number[], positions: Float64Array): Node {
  const count = positions.length / axes.length;
  const gather = (node: Node, inputs: Node[]) => {
    if (inputs.length > 0) return withInputs(node, inputs);
    if (is(node, "view")) return throughView(node, axes, positions);
    const isSame =
      is(node, "constant") ||
      (is(node, "memory") && axes.every((axis) => node.op.view.stride[axis] === 0));
    if (!isSame) return gatherNode(node, axes, positions);
    const own = axesOf(node.shape.length).map((axis) => (axes.includes(axis) ? undefined : axis));
    return arranged(
      node,
      own,
      node.shape.map((length, axis) =>
        axis === axes[0] ? count : axes.includes(axis) ? 1 : length,
      ),
    );
  };
  return foldUp([root], gather, (node) => (commutes(node, axes) ? node.inputs : []))(root);
}

/** The same as `gatherNode`, but with the gather beneath the element-wise steps of `root`. */
export const gatherDown = (root: Node, axes: readonly number[], positions: Float64Array): Node =>
  (nestingOf(root) > MOST_NESTED ? gatherNode : beneathSteps)(root, axes, positions);
