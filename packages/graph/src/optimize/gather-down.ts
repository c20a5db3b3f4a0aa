// Moves a gather towards the sources, so that only the entries that it picks are read and computed.

import { worksAlongAxes } from "../ir/along.js";
import { axesOf, omit } from "../ir/boxes.js";
import { rewrite, withInputs } from "../ir/build.js";
import { is, type Node } from "../ir/node.js";
import { elementInputs, endsStage, isFusible } from "../ir/traits.js";
import { foldUp, groupedBy, usesUnder } from "../ir/traverse.js";
import { gatherNode } from "../ops/gather/build.js";
import {
  distinctPositions,
  indexedChunks,
  positionsAt,
  positionsOf,
} from "../ops/gather/positions.js";
import { arranged, viewOf } from "../ops/view/build.js";
import { repeated } from "../ops/view/mapping.js";

/** Each path through nested views gets a gather of its own, so a gather stays above more levels than this. */
const MOST_NESTED = 4;

interface Selection {
  readonly axes: readonly number[];
  readonly positions: Float64Array;
  /** Whether a gather may go beneath `node`. That saves nothing if the node is costly and others read all of it. */
  mayEnter(node: Node): boolean;
}

const countOf = ({ axes, positions }: Selection) => positions.length / axes.length;

/** Whether each lane of its inputs gives the same lane of its result, which has other axes. */
const reducesLanes = (node: Node) => is(node, "reduce", "apply");

/** The most views and reductions that a gather would pass through, one beneath another. */
function nestingOf(root: Node): number {
  const nests = (node: Node) => is(node, "view") || reducesLanes(node);
  return foldUp<number>(
    [root],
    (node, inputs) => inputs.reduce((most, own) => Math.max(most, own), 0) + Number(nests(node)),
    (node) => (nests(node) || isFusible(node) ? node.inputs : []),
  )(root);
}

/** Whether each entry of the result depends only on the same entry of each input. */
function commutes(node: Node, axes: readonly number[]): boolean {
  // A join of many arrays would get a gather for each, and reads only the chunks that it must anyway.
  if (is(node, "concat")) {
    const parts = node.inputs.filter((part) => !is(part, "constant"));
    return parts.length === 1 && !axes.includes(node.op.axis);
  }
  return (
    isFusible(node) &&
    elementInputs(node).length > 0 &&
    !(worksAlongAxes(node) && node.op.axes.some((axis) => axes.includes(axis)))
  );
}

/** A gather of a view is a view of a gather. Axes along which the view repeats need no index. */
function throughView({ op, inputs: [source] }: Node<"view">, selection: Selection): Node {
  const { axes, positions } = selection;
  const columns = axes.flatMap((axis, column) => {
    const { from, step } = op.axes[axis];
    return from === undefined ? [] : [{ from, step, column }];
  });
  const inner = columns.map(({ from }) => from);
  const isSame =
    columns.length === axes.length &&
    columns.every(({ from, step }) => step === 1 && op.start[from] === 0);
  const moved = isSame
    ? positions
    : new Float64Array(countOf(selection) * columns.length).map((_, at) => {
        const { from, step, column } = columns[at % columns.length];
        const index = positions[Math.floor(at / columns.length) * axes.length + column];
        return op.start[from] + step * index;
      });
  const gathered =
    inner.length > 0 ? beneath(source, { ...selection, axes: inner, positions: moved }) : source;
  const list = { from: inner[0], step: 1, length: countOf(selection) };
  return viewOf(gathered, {
    start: op.start.map((start, axis) => (inner.includes(axis) ? 0 : start)),
    axes: op.axes.map((own, axis) =>
      axis === axes[0] ? list : axes.includes(axis) ? repeated(1) : own,
    ),
  });
}

/** Undefined if the selection is along an axis that the reduction has made. */
function throughLanes(node: Node & Node<"reduce" | "apply">, selection: Selection) {
  const { axes: reduced, resultAxes } = node.op;
  if (selection.axes.some((axis) => resultAxes.includes(axis))) return undefined;
  const ofResult = omit(axesOf(node.shape.length), resultAxes);
  const ofInputs = omit(axesOf(node.inputs[0].shape.length), reduced);
  const axes = selection.axes.map((axis) => ofInputs[ofResult.indexOf(axis)]);
  return withInputs(
    node,
    node.inputs.map((input) => beneath(input, { ...selection, axes })),
  );
}

/**
 * Two gathers along one list become one. If they index different axes, both first take their positions
 * chunk by chunk, so that what is stored to put the entries in order has no chunk that the other gather
 * leaves out.
 */
function throughGather(node: Node & Node<"gather">, selection: Selection): Node | undefined {
  const [[source, list], { axes }] = [node.inputs, node.op];
  if (selection.axes.length === 1 && selection.axes[0] === axes[0]) {
    const positions = positionsAt(positionsOf(list), axes.length, selection.positions);
    return gatherNode(source, axes, positions);
  }
  if (selection.axes.some((axis) => axes.includes(axis))) return undefined;
  const inner = distinctPositions(positionsOf(list), indexedChunks(source, axes));
  if (inner.places.every((place, entry) => place === entry)) return undefined;
  const outer = distinctPositions(selection.positions, indexedChunks(source, selection.axes));
  const both = beneath(beneath(source, { ...selection, axes, positions: inner.positions }), {
    ...selection,
    positions: outer.positions,
  });
  return gatherNode(gatherNode(both, [axes[0]], inner.places), [selection.axes[0]], outer.places);
}

/** The gather as a view, if the node has the same values all along the indexed axes. Otherwise undefined. */
function ofRepeats(node: Node, selection: Selection): Node | undefined {
  const { axes } = selection;
  const strides = is(node, "memory") ? node.op.view : is(node, "positions") ? node.op : undefined;
  if (!is(node, "constant") && !axes.every((axis) => strides?.stride[axis] === 0)) return undefined;
  return arranged(
    node,
    node.shape.map((_, axis) => (axes.includes(axis) ? undefined : axis)),
    node.shape.map((length, axis) =>
      axis === axes[0] ? countOf(selection) : axes.includes(axis) ? 1 : length,
    ),
  );
}

/** Moves the gather beneath a node that is not element-wise. Undefined if the gather must stay above it. */
function through(node: Node, selection: Selection): Node | undefined {
  if (!selection.mayEnter(node)) return undefined;
  if (is(node, "view")) return throughView(node, selection);
  if (is(node, "gather")) return throughGather(node, selection);
  return reducesLanes(node) ? throughLanes(node, selection) : ofRepeats(node, selection);
}

function beneath(root: Node, selection: Selection): Node {
  const { axes, positions, mayEnter } = selection;
  return foldUp<Node>(
    [root],
    (node, inputs) =>
      inputs.length > 0
        ? withInputs(node, inputs)
        : (through(node, selection) ?? gatherNode(node, axes, positions)),
    (node) => (commutes(node, axes) && mayEnter(node) ? node.inputs : []),
  )(root);
}

/** The same as `gatherNode`, but with the gather beneath the steps of `root` that allow it. */
export function gatherDown(
  root: Node,
  axes: readonly number[],
  positions: Float64Array,
  mayEnter = (node: Node) => !endsStage(node),
): Node {
  if (nestingOf(root) > MOST_NESTED) return gatherNode(root, axes, positions);
  const selection = { axes, positions, mayEnter };
  if (root.inputs.length === 0) return beneath(root, selection);
  const { positions: distinct, places } = distinctPositions(positions, indexedChunks(root, axes));
  if (2 * distinct.length > positions.length) return beneath(root, selection);
  // The steps would compute each repeat again, so only the distinct positions go beneath them.
  return gatherNode(beneath(root, { ...selection, positions: distinct }), [axes[0]], places);
}

export function pushGathersDown(roots: readonly Node[]): Node[] {
  const uses = groupedBy(usesUnder(roots), ({ id }) => id);
  const hasStage = foldUp<boolean>(
    roots,
    (node, inputs) => endsStage(node) || inputs.includes(true),
  );
  const kept = new Set<string>();
  return rewrite(roots, (node, original) => {
    const own = is(node, "gather")
      ? gatherDown(
          node.inputs[0],
          node.op.axes,
          positionsOf(node.inputs[1]),
          ({ id }) => !kept.has(id),
        )
      : node;
    if (hasStage(original) && (uses.get(original.id)?.length ?? 0) > 1) kept.add(own.id);
    return own;
  });
}
