import { type Box, bytesOf, type Shape, subview, type View } from "#kernels";
import { counted } from "#kernels/display";
import { gatherIn, type Workspace } from "#kernels/runtime";
import { endOf, interleave, omit, relativeTo, withRange } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import {
  type Access,
  cellsAskedFor,
  fixedRange,
  largestBox,
  volumeOf,
} from "../../ir/physical/access.js";
import { borrowed, type Cursor, owned } from "../../ir/physical/blocks.js";
import type { Layout } from "../../ir/physical/layout.js";
import type { Lowering, PhysicalOperator } from "../../ir/physical/physical-operator.js";
import { hullOfEntries, positionsOf } from "./positions.js";

/** Rough nanoseconds to copy an element. */
const ELEMENT_COST = 1;

interface Spread {
  /** Of all entries. */
  readonly hull: Box;
  /** The largest that the hull of one run is along each indexed axis. */
  readonly extents: Shape;
}

/** The planner asks again for each layout. */
const spreads = new WeakMap<Node, Spread>();

function spreadOf(node: Node & Node<"gather">): Spread {
  let spread = spreads.get(node);
  if (!spread) {
    const { axes } = node.op;
    const [positions, runs] = [positionsOf(node.inputs[1]), node.chunks[axes[0]]];
    const hullOfRuns = (first: number, end: number) =>
      hullOfEntries(positions, axes.length, runs.start(first), runs.start(end));
    let extents = axes.map(() => 1);
    for (let run = 0; run < runs.count; run++) {
      if (runs.lengthOf(run) === 1) continue;
      extents = hullOfRuns(run, run + 1).shape.map((length, at) => Math.max(length, extents[at]));
    }
    spread = { hull: hullOfRuns(0, runs.count), extents };
    spreads.set(node, spread);
  }
  return spread;
}

function accessThrough(node: Node & Node<"gather">, access: Access, layout: Layout): Access {
  const { axes } = node.op;
  const { hull, extents } = spreadOf(node);
  const list = access.axes[axes[0]];
  const boxes = cellsAskedFor(list, node.chunks[axes[0]], layout);
  const indexed = axes.map((_, at) => ({
    ...fixedRange(hull.start[at], endOf(hull, at)),
    along: at === 0 ? list.along : undefined,
    extent: extents[at],
    broken: true,
    scattered: at === 0 ? boxes : 1,
  }));
  return {
    axes: interleave(omit(access.axes, axes), axes, indexed),
    repeats: access.repeats,
    path: `${access.path}/${node.id}`,
  };
}

function gatherCursor(node: Node & Node<"gather">, input: Cursor, workspace: Workspace): Cursor {
  const { axes } = node.op;
  const [listAxis] = axes;
  const [positions, runs] = [positionsOf(node.inputs[1]), node.chunks[listAxis]];
  /** The view of one entry: the first of `view` along the indexed axes. */
  const single = (view: View) => ({
    ...view,
    shape: view.shape.map((length, axis) => (axes.includes(axis) ? 1 : length)),
  });

  /** Asks for the entries of `box` from `first` to the end of their run. */
  function requestRun(box: Box, first: number) {
    const end = Math.min(runs.start(runs.cellAt(first) + 1), endOf(box, listAxis));
    const hull = hullOfEntries(positions, axes.length, first, end);
    const handle = input.request({
      start: interleave(omit(box.start, axes), axes, hull.start),
      shape: interleave(omit(box.shape, axes), axes, hull.shape),
    });
    return { first, end, hull, handle };
  }

  return {
    request(box, destination) {
      // The other runs are asked for only when their turn comes, so that none is held meanwhile.
      let run = requestRun(box, box.start[listAxis]);
      return {
        prefetch: () => run.handle.prefetch(),
        async take() {
          const output = destination ?? workspace.allocate(node.dtype, box.shape);
          for (;;) {
            const { first, end, hull, handle } = run;
            const { view, release } = await handle.take();
            await gatherIn(workspace, {
              source: single(view),
              target: single(
                subview(output, relativeTo(box, withRange(box, listAxis, first, end))),
              ),
              positions: positions.subarray(first * axes.length, end * axes.length),
              indexed: axes.map((axis, at) => ({
                origin: hull.start[at],
                stride: view.stride[axis],
              })),
              targetStride: output.stride[listAxis],
            });
            release();
            if (end === endOf(box, listAxis))
              return destination ? borrowed(output) : owned(output, workspace);
            run = requestRun(box, end);
          }
        },
      };
    },
  };
}

export function lowerGather(
  node: Node & Node<"gather">,
  access: Access,
  lowering: Lowering,
): PhysicalOperator {
  const [entries, runs] = [node.shape[node.op.axes[0]], node.chunks[node.op.axes[0]].count];
  const input = lowering.lower(node.inputs[0], accessThrough(node, access, lowering.layout));
  const reason = `${counted(entries, "position")} in ${counted(runs, "run")}, each within one chunk`;
  return {
    node,
    inputs: [input],
    blockBytes: bytesOf(largestBox(access), node.dtype),
    work: volumeOf(access, lowering.layout) * ELEMENT_COST,
    steps: () => [{ operation: "gather", method: "blockwise", reason }],
    open: (task) => gatherCursor(node, task.cursorOf(input), task.run.workspace),
  };
}
