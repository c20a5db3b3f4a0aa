// The sinks that take a node's blocks as they are: into an intermediate, or to an output.

import { bytesOf, sizeOf } from "#kernels";
import type { ArraySink } from "#zarr-io";
import { axesOf } from "../../ir/boxes.js";
import { is, type Node } from "../../ir/node.js";
import { countsOf, type Grid, longestOf, Partition } from "../../ir/partition.js";
import { type Target, writeTo } from "../../ir/physical/context.js";
import type { AxisRule, Demands } from "../../ir/physical/layout.js";
import type { PhysicalOperator, TaskContext } from "../../ir/physical/physical-operator.js";
import type { Receiver, Sink, SinkContext, Writing } from "../../ir/physical/sink.js";
import { COSTS, requestsFor, scratchOverhead } from "../../ir/physical/stage.js";
import { mapsWholeLanes, operationName } from "../../ir/traits.js";

/** An output whose blocks are handed on as they are made. Each is made of whole cells of `unit`. */
export interface Stream {
  readonly kind: "stream";
  readonly node: Node;
  readonly unit: Grid;
  /** What the receiver holds for each block that it is working on. */
  readonly overhead: number;
  /** Set if the receiver is an array in a store. */
  readonly store?: Pick<ArraySink, "scriptCost" | "remote" | "concurrency" | "forThreads">;
}

/** A node's blocks, in whole chunks or shards of the array that takes them. */
export const streamedTo = (node: Node, store: ArraySink): Stream => ({
  kind: "stream",
  node,
  unit: node.shape.map((length, axis) => Partition.regular(length, store.writeShape[axis])),
  overhead: store.writeOverhead,
  store,
});

export function writingOf({ node, unit, store }: Stream): Writing {
  const bytes = bytesOf(node.shape, node.dtype);
  if (!store) return { work: bytes * COSTS.localByte, scriptWork: 0 };
  const { perChunk, perByte } = store.scriptCost;
  return {
    work: bytes * COSTS.writtenByte,
    scriptWork: sizeOf(countsOf(unit)) * perChunk + bytes * perByte,
    requests: requestsFor(store),
  };
}

function demandsOf(node: Node, unit: Grid | undefined): Demands {
  const rules = node.shape.map((length, axis): AxisRule | undefined => {
    if (mapsWholeLanes(node) && node.op.axes.includes(axis)) {
      return { kind: "exact", blocks: Partition.whole(length) };
    }
    return unit && { kind: "multiples", unit: unit[axis].withoutEmpty() };
  });
  return { rules, reduced: [] };
}

function storeReceiver(target: Target, input: PhysicalOperator, task: TaskContext): Receiver {
  const { run } = task;
  const cursor = task.cursorOf(input);
  return (_, box) => {
    if (sizeOf(box.shape) === 0) return undefined;
    const destination = target.viewOf?.(box);
    const handle = cursor.request(box, destination);
    return {
      prefetch: () => handle.prefetch(),
      async run() {
        const block = await handle.take();
        // A block that was written before is still computed, for the state that it passes on.
        if (block.view !== destination && !target.isWritten?.(box))
          await writeTo(target, box, block.view, run);
        block.release();
      },
    };
  };
}

/** Hands the blocks of an output to whoever asked for them. */
export function streamSink(output: number, stream: Stream): Sink {
  const { node, unit, overhead } = stream;
  return {
    name: "output",
    streams: true,
    domain: node,
    demands: demandsOf(node, unit),
    yielded: [node],
    resultBytes: 0,
    lower(access, { lower }) {
      const input = lower(node, access);
      return {
        inputs: [input],
        blockBytes: overhead,
        writing: writingOf(stream),
        commit: () => ({
          steps: [],
          writes: [],
          output,
          writtenAxes: () => [],
          open: (task) => storeReceiver(task.run.outputs[output] as Target, input, task),
        }),
      };
    },
  };
}

/** Keeps a node's values: as a result, or for later stages if the node is a barrier. */
export function keepSink(kept: Node, context: SinkContext): Sink {
  const barrier = is(kept, "barrier") ? kept.op : undefined;
  const node = barrier ? kept.inputs[0] : kept;
  const { place, bytes } = context.place(kept);
  const isSpilled = place === "scratch";
  const copy = isSpilled ? barrier?.copy : undefined;
  const name = barrier ? operationName(kept) : "output";
  return {
    name,
    copyDepth: barrier?.copy?.depth,
    domain: node,
    demands: demandsOf(node, copy?.unit ?? copy?.chunks),
    yielded: [node],
    stores: barrier && !barrier.copy ? node : undefined,
    resultBytes: bytes,
    lower(access, { layout, lower }) {
      const input = lower(node, access);
      const chunks = copy?.chunks ?? layout.blocks;
      return {
        inputs: [input],
        blockBytes: isSpilled ? scratchOverhead(bytesOf(longestOf(chunks), node.dtype)) : 0,
        writing: isSpilled
          ? {
              work: bytesOf(node.shape, node.dtype) * COSTS.localByte,
              scriptWork: sizeOf(countsOf(chunks)) * COSTS.block,
            }
          : undefined,
        commit(editor) {
          const intermediate = editor.replace(kept, chunks, place);
          return {
            steps: barrier ? [{ operation: name, method: place, reason: barrier.reason }] : [],
            writes: [intermediate],
            writtenAxes: () => axesOf(node.shape.length),
            open: (task) => storeReceiver(task.run.intermediates.target(intermediate), input, task),
          };
        },
      };
    },
  };
}
