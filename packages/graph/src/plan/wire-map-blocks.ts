import { bytesOf, sizeOf } from "#kernels";
import { operationName } from "../expr/along.js";
import type { Node } from "../expr/operations.js";
import { longestOf, type Partition } from "../expr/partition.js";
import { type Access, isAligned, largestBox, throughConcat, volumeOf, widened } from "./access.js";
import { COSTS } from "./costs.js";
import type { Layout } from "./layout.js";
import type { Pipe } from "./stages.js";
import type { Wiring } from "./wiring.js";

/** For each element of a block: what the function returns, and that on its way to the pool. */
const RETURNED_BYTES = 16;

/** With boxes that have grown to whole chunks along one axis. */
function inWholeChunks(access: Access, axis: number, chunks: Partition, layout: Layout): Access {
  const outer = access.axes[axis];
  const [low, high] = chunks.snap(outer.low, outer.high);
  const isEven = isAligned(outer, chunks, layout) && !outer.broken && outer.sparse === undefined;
  if (isEven && low === outer.low && high === outer.high) return access;
  const slack = chunks.longest - 1;
  const grown = widened(access, axis, {
    before: slack,
    after: slack,
    length: chunks.length,
    broken: true,
  });
  const own = grown.axes[axis];
  return {
    ...grown,
    axes: grown.axes.with(axis, { ...own, low, high, extent: Math.min(own.extent, high - low) }),
  };
}

export function wireMapBlocks(wiring: Wiring, node: Node & Node<"mapBlocks">, outer: Access): Pipe {
  const { chunks, halo, padding } = node.op;
  const [input] = node.inputs;
  const { layout } = wiring;
  const snapped = chunks.reduce(
    (access, own, axis) => inWholeChunks(access, axis, own, layout),
    outer,
  );
  const fed = halo.reduce((access, [before, after], axis) => {
    if (before + after === 0) return access;
    // The input lies further on by its padding.
    const moved = throughConcat(access, axis, -padding[axis][0], input.shape[axis]) ?? access;
    return widened(moved, axis, { before, after, length: input.shape[axis], broken: true });
  }, snapped);

  const given = longestOf(chunks).map((length, axis) => length + halo[axis][0] + halo[axis][1]);
  wiring.hold(
    bytesOf(largestBox(snapped), node.dtype) +
      bytesOf(given, input.dtype) +
      RETURNED_BYTES * sizeOf(given),
  );
  wiring.holdsUnpooled = true;
  wiring.work += volumeOf(snapped, layout) * COSTS.userElement;
  const pipe = { kind: "mapBlocks", node, input: wiring.pipe(input, fed) } as const;
  const operation = operationName(node);
  const method = operation === "mapOverlap" ? "overlap" : "blockwise";
  wiring.steps.push(() => [
    { operation, method, reason: "your function runs on each chunk, on the main thread" },
  ]);
  return pipe;
}
