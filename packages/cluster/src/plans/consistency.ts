// Checks that the parts of a plan fit together.
import { checkEach, checkNodes, need } from "#graph/engine";
import { sizeOf } from "#kernels";
import type { PlanDocument, SerialOutput } from "./document.js";

function checkOutput({ node, target, written }: SerialOutput, plan: PlanDocument): void {
  need(node < plan.nodes.length, "its node is not listed");
  const { shape } = plan.nodes[node];
  const { chunks = shape, shards = chunks, origin = shape } = target ?? {};
  need(
    [chunks, shards, origin].every(({ length }) => length === shape.length),
    "its chunks do not fit",
  );
  if (written === undefined) return;
  const objects = sizeOf(shape.map((length, axis) => Math.ceil(length / shards[axis]) || 1));
  const flags = plan.parcels[written];
  need(
    !!target && flags?.dtype === "uint8" && flags.length === objects,
    "its broadcast input does not fit",
  );
}

export function checkConsistency(plan: PlanDocument): void {
  checkNodes(plan.nodes, { sources: plan.sources.length, arrays: plan.parcels });
  checkEach(plan.outputs, "outputs", (output) => checkOutput(output, plan));
  need(
    plan.parcels.length === 0 || plan.scratch !== undefined,
    "it has broadcast inputs, but no scratch",
  );
}
