import {
  type SerialNode,
  serialiseNodes,
  type Target,
  type TracedPlan,
  toJson,
} from "#graph/engine";
import { LazarrError, type View, within } from "#kernels";
import type { PlaceReference } from "#zarr-io";
import { PLAN_VERSION, type PlanDocument, type SerialOutput } from "./document.js";
import { writtenObjects } from "./written.js";

export interface SerialisedPlan {
  /** The values of the broadcast inputs that the document lists in `parcels`. */
  readonly broadcasts: readonly View[];
  textWith(scratch: PlaceReference | undefined): string;
}

/** Runs `describe`, and if it refuses, says that the cluster is why. */
export function forWorkers<T>(describe: () => T): T {
  try {
    return describe();
  } catch (error) {
    throw within("this cannot run on workers", error);
  }
}

const unsupported = (reason: string) => new LazarrError("UNSUPPORTED", reason);

/** Throws UNSUPPORTED if the plan has a part that exists only in this process. */
export function serialisePlan(
  { outputs: wanted, budget }: TracedPlan,
  targets: readonly (Target | undefined)[],
): SerialisedPlan {
  const { nodes, roots, arrays, listing, ...listed } = serialiseNodes(
    wanted.map(({ node }) => node),
  );
  const sources = listed.sources.map(({ shape, dtype, chunkShape, reference }) => ({
    ...reference(),
    shape,
    dtype,
    chunkShape,
  }));
  const outputs = wanted.map((output, index): SerialOutput => {
    const node = roots[index];
    if (output.kind === "result") return { node };
    const target = targets[index];
    if (!target?.shared) {
      throw unsupported("its blocks would be handed to this process. Use compute or toZarr");
    }
    const written = target.shared.isResumed ? writtenObjects(output.unit, target) : undefined;
    return { node, target: target.shared.reference(), written: written && listing.array(written) };
  });

  const lengths = arrays.map(({ dtype, data: { length } }) => ({ dtype, length }));
  const parts = { sources, parcels: lengths, nodes, outputs };
  return {
    broadcasts: arrays,
    textWith: (scratch) =>
      toJson({
        version: PLAN_VERSION,
        budget,
        scratch,
        ...parts,
      } satisfies PlanDocument<SerialNode>),
  };
}
