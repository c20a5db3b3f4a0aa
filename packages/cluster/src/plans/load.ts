// From a parsed plan to one that can run here: its stores are opened with this process's own
// credentials, and must be what the plan takes them for.
import {
  buildNodes,
  makePlan,
  need,
  type Output,
  type PhysicalPlan,
  streamedTo,
  type Target,
} from "#graph/engine";
import { bytesOf, formatShape, LazarrError, type View, within } from "#kernels";
import { formatBytes } from "#kernels/display";
import {
  inLanes,
  joinScratch,
  joinWrite,
  type PlaceReference,
  reopenArray,
  type SharedScratch,
  STORE_LANES,
  type StoredArray,
} from "#zarr-io";
import { fetchBroadcast } from "./broadcast.js";
import type { PlanDocument, SerialSource } from "./document.js";
import { locateFunction } from "./functions.js";
import { validating } from "./parse.js";
import { isFlagged } from "./written.js";

export interface LoadedPlan {
  readonly plan: PhysicalPlan;
  /** How many threads it was made for. */
  readonly threads: number;
  readonly targets: readonly (Target | undefined)[];
  readonly scratch: SharedScratch | undefined;
  /** The bytes that the plan's broadcast inputs take in memory. */
  readonly broadcastBytes: number;
}

const MUST_BE_SHARED =
  "It must be in a bucket, or in a folder that every worker has at the same path";

/**
 * The error for a place that this worker cannot open. If a missing place were let through, it would read
 * as fill values, or take chunks that get lost.
 */
function notShared(what: string, error: unknown): unknown {
  if (!(error instanceof LazarrError) || error.code !== "NOT_FOUND") return within(what, error);
  return new LazarrError("NOT_FOUND", `cannot see ${what}: ${error.message}. ${MUST_BE_SHARED}`);
}

async function openScratch(reference: PlaceReference): Promise<SharedScratch> {
  const scratch = await joinScratch(reference);
  if (await scratch.exists()) return scratch;
  throw new LazarrError("NOT_FOUND", `${scratch.label} is not here`);
}

async function openSource(source: SerialSource, number: number): Promise<StoredArray> {
  const array = await reopenArray(source, source.shape);
  const describe = ({ dtype, shape, chunkShape }: SerialSource | StoredArray) =>
    `${dtype} ${formatShape(shape)} in chunks of ${formatShape(chunkShape)}`;
  // Sources that the driver told apart stay apart, or the stages could differ.
  if (describe(array) === describe(source)) return { ...array, identity: `${number}` };
  const found = `${array.label} is ${describe(array)}, not ${describe(source)}`;
  throw new LazarrError("NOT_FOUND", found);
}

/** `memory` and the folder of `functions` are this process's own. The stages are derived for the plan's budget. */
export async function loadPlan(
  document: PlanDocument,
  memory: number,
  functions?: string,
): Promise<LoadedPlan> {
  const broadcastBytes = document.parcels.reduce(
    (sum, { length, dtype }) => sum + bytesOf([length], dtype),
    0,
  );
  if (broadcastBytes > memory) {
    throw new LazarrError(
      "MEMORY_LIMIT",
      `the arrays that the driver has in memory take ${formatBytes(broadcastBytes)}, and this worker has ${formatBytes(memory)}. Write them to Zarr first, or raise --memory`,
    );
  }
  const seeing = <T>(what: string, opening: Promise<T>) =>
    opening.catch((error) => Promise.reject(notShared(what, error)));

  const scratch = document.scratch && (await seeing("the scratch", openScratch(document.scratch)));
  const sources: StoredArray[] = [];
  await inLanes(document.sources.entries(), STORE_LANES, async ([number, source]) => {
    sources[number] = await seeing("a source", openSource(source, number));
  });
  const broadcasts: View[] = [];
  for (const [number, listed] of document.parcels.entries()) {
    broadcasts.push(await fetchBroadcast(scratch as SharedScratch, number, listed));
  }
  const nodes = validating("the plan", () =>
    buildNodes(document.nodes, {
      sources,
      arrays: broadcasts.map(({ data }) => data),
      locate: (named) => locateFunction(named, functions),
    }),
  );

  const outputs: Output[] = [];
  const targets: (Target | undefined)[] = [];
  for (const { node: position, target, written } of document.outputs) {
    const node = nodes[position];
    const sink = target && (await seeing("the target", joinWrite(target, node.shape, node.dtype)));
    const stream = sink && streamedTo(node, sink);
    outputs.push(stream ?? { kind: "result", node });
    targets.push(
      stream && written !== undefined
        ? { ...sink, isWritten: (box) => isFlagged(stream.unit, broadcasts[written].data, box) }
        : sink,
    );
  }

  const plan = validating("the plan", () => {
    const made = makePlan(outputs, document.budget);
    need(made.intermediates.length === 0 || !!scratch, "it has intermediates, but no scratch");
    return made;
  });
  return { plan, threads: document.budget.threads, targets, scratch, broadcastBytes };
}
