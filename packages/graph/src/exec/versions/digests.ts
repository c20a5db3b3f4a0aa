// Names the values in each cell of an array by all that they depend on: the operations, the arrays in
// memory, and the versions of stored chunks. Equal digests in two runs mean equal values.

import { hash } from "node:crypto";
import { setImmediate } from "node:timers/promises";
import type { Shape } from "#kernels";
import { sizeOf } from "#kernels";
import { axesOf, nthCell } from "../../ir/boxes.js";
import { regionOf } from "../../ir/dependence.js";
import type { Node } from "../../ir/node.js";
import { is } from "../../ir/node.js";
import { countsOf, Partition } from "../../ir/partition.js";
import type { Region } from "../../ir/ranges.js";
import { callsClosure, callsModule, operationName } from "../../ir/traits.js";
import { inOrder } from "../../ir/traverse.js";
import type { StoredNode } from "../../ops/source/stored.js";
import { objectsIn } from "./objects.js";
import type { RegionRequest } from "./requests.js";
import { traceRequests } from "./requests.js";
import type { SourceWatch } from "./watch.js";

/** Cells are traced together, so that what they share is hashed once, up to about this many requests. */
const REQUESTS_AT_ONCE = 2 ** 17;
const MOST_REGIONS_PER_CELL = 64;

export interface DigestOptions {
  readonly sources: SourceWatch;
  /**
   * The user's `resumeKey`, which stands for what their functions use that lazarr cannot see. Without
   * it, the results of closures are in doubt.
   */
  readonly key: string | undefined;
  /** Called with the reason why a digest is in doubt, or covers more than it must. */
  note(reason: string): void;
}

/** A hash of all that some values depend on, or undefined if a change to them could go unseen. */
type Digest = string | undefined;

const digestOf = (parts: unknown[]) => hash("sha256", JSON.stringify(parts)).slice(0, 24);

function versionsIn(
  { id, op: { array } }: StoredNode,
  region: Region,
  { sources, note }: DigestOptions,
): Digest {
  const versions = sources.versionsOf(id, objectsIn(array, region));
  if (!versions.some(Number.isNaN)) return hash("sha256", versions);
  note(`the store of ${array.label} cannot tell whether a chunk has changed`);
  return undefined;
}

function digestFor(
  request: RegionRequest,
  known: ReadonlyMap<RegionRequest, Digest>,
  options: DigestOptions,
): Digest {
  const { node, region, within, dependence, inputs = [] } = request;
  if (within) {
    options.note(`${operationName(node)} is read in too many overlapping ways to follow each`);
    return known.get(within) && digestOf([known.get(within), within.region, region]);
  }
  const parts = inputs.map((input) => (input ? known.get(input) : "empty"));
  if (is(node, "stored")) parts.push(versionsIn(node, region, options));
  if (callsModule(node) && options.key !== undefined) parts.push(options.key);
  if (callsClosure(node)) {
    parts.push(options.key);
    if (options.key === undefined) {
      options.note(
        `${operationName(node)} calls a function of yours, whose variables lazarr cannot see. Give their values as resumeKey`,
      );
    }
  }
  if (dependence?.doubt) options.note(dependence.doubt);
  if (parts.includes(undefined)) return undefined;
  if (dependence?.settings === undefined) return parts[0];
  return digestOf([
    node.op.kind,
    node.dtype,
    region.map(({ count }) => count),
    dependence.settings(),
    parts,
  ]);
}

/** For each cell of this shape, in C order: a whole number below 2^52, or NaN if it is in doubt. */
export async function cellDigests(
  node: Node,
  cellShape: Shape,
  options: DigestOptions,
): Promise<Float64Array> {
  const grid = node.shape.map((length, axis) => Partition.regular(length, cellShape[axis]));
  const digests = new Float64Array(node.shape.includes(0) ? 0 : sizeOf(countsOf(grid)));
  const batch = Math.ceil(REQUESTS_AT_ONCE / inOrder([node]).length);
  for (let first = 0; first < digests.length; first += batch) {
    const cells = axesOf(Math.min(batch, digests.length - first));
    const wanted = cells.map((cell) => ({ node, region: regionOf(nthCell(grid, first + cell)) }));
    const { roots, all } = traceRequests(wanted, MOST_REGIONS_PER_CELL * cells.length);
    const known = new Map<RegionRequest, Digest>();
    for (const request of all.reverse()) known.set(request, digestFor(request, known, options));
    for (const cell of cells)
      digests[first + cell] = Number.parseInt(
        known.get(roots[cell] as RegionRequest)?.slice(0, 13) ?? "",
        16,
      );
    // Lets the event loop run, so that the timer which renews the claim on the target can fire.
    await setImmediate();
  }
  return digests;
}
