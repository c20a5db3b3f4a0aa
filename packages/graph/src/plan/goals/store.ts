import { bytesOf } from "#kernels";
import { mapsWholeLanes } from "../../expr/along.js";
import { is, type Node } from "../../expr/operations.js";
import { type Grid, longestOf, Partition } from "../../expr/partition.js";
import type { AxisRule, Demands } from "../layout.js";
import { scratchOverhead } from "../sources.js";
import type { Output, PlanStep } from "../stages.js";
import type { Goal, Placer } from "./goal.js";

function demandsOf(node: Node, unit: Grid | undefined): Demands {
  const rules = node.shape.map((length, axis): AxisRule | undefined => {
    if (mapsWholeLanes(node) && node.op.axes.includes(axis)) {
      return { kind: "exact", blocks: Partition.whole(length) };
    }
    return unit && { kind: "multiples", unit: unit[axis].withoutEmpty() };
  });
  return { rules, reduced: [] };
}

/** Hands the blocks of an output to whoever asked for them. */
export function streamGoal(
  index: number,
  { node, unit, overhead, isPooled }: Output & { kind: "stream" },
): Goal {
  return {
    name: "output",
    streams: true,
    domain: node,
    demands: demandsOf(node, unit),
    yielded: [node],
    resultBytes: 0,
    draft(wiring, access) {
      const sink = {
        kind: "store",
        pipe: wiring.pipe(node, access),
        destination: { output: index },
      } as const;
      return {
        bytes: overhead,
        writesOut: true,
        holdsUnpooled: !isPooled,
        commit: () => ({ sink, steps: [], writes: [] }),
      };
    },
  };
}

/** Keeps a node's values: as a result, or for later stages if the node is a barrier. */
export function keepGoal(kept: Node, placer: Placer): Goal {
  const barrier = is(kept, "barrier") ? kept.op : undefined;
  const node = barrier ? kept.inputs[0] : kept;
  const { place, bytes } = placer(kept);
  const unit = place === "scratch" ? barrier?.copy?.chunks : undefined;
  const name = barrier?.copy ? "rechunk" : barrier ? "store" : "output";
  const steps: PlanStep[] = barrier
    ? [{ operation: name, method: place, reason: barrier.reason }]
    : [];
  return {
    name,
    copyDepth: barrier?.copy?.depth,
    domain: node,
    demands: demandsOf(node, unit),
    yielded: [node],
    stores: barrier && !barrier.copy ? node : undefined,
    resultBytes: bytes,
    draft(wiring, access) {
      const pipe = wiring.pipe(node, access);
      const chunks = unit ?? wiring.layout.blocks;
      return {
        bytes: place === "scratch" ? scratchOverhead(bytesOf(longestOf(chunks), node.dtype)) : 0,
        writesOut: place === "scratch",
        holdsUnpooled: place === "scratch",
        commit(editor) {
          const intermediate = editor.replace(kept, chunks, place);
          return {
            sink: { kind: "store", pipe, destination: { intermediate } },
            steps,
            writes: [intermediate],
          };
        },
      };
    },
  };
}
