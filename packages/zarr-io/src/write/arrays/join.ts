// Lets other processes write the chunks of an array. Its metadata stays with the one that began it.

import { type DType, LazarrError, type Shape } from "#kernels";
import type { ArraySink, SharedTarget, TargetReference } from "../../contract/sinks.js";
import { at } from "../../errors.js";
import { keyEncodingOf } from "../../metadata/chunk-keys.js";
import { readNode } from "../../metadata/documents.js";
import { readRecord } from "../../metadata/write-record.js";
import type { CodecOption } from "../../options.js";
import { childOf, labelOf, referenceTo } from "../../stores/paths.js";
import { resolveReference, writable } from "../../stores/resolve.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { type ArraySpec, arrayNode, specOf } from "../array-spec.js";
import { sinkOf } from "../chunks/sink.js";
import { storedFormat } from "../chunks/stored-format.js";
import { listClaims, stagingOf } from "../claims/claim-file.js";
import { type ArrayWrite, chunkPlaceOf, hasAllChunks } from "./array-write.js";

export async function sharedTarget(
  write: ArrayWrite,
  { format, chunks, shards, packing, missing }: ArraySpec,
  codec: CodecOption | undefined,
): Promise<SharedTarget> {
  const { label, place, fingerprint, isResumed } = write;
  const encoding = packing && {
    dtype: packing.dtype,
    scaleFactor: packing.scale,
    addOffset: packing.offset,
    fillValue: packing.fill,
  };
  const stored = { fingerprint, format, chunks, shards, codec, encoding, missing };
  return {
    location: await at(label, () => place.store.locationOf(place.path)),
    isResumed,
    reference: () => ({ place: referenceTo(place), ...stored }),
    sweep: () => at(label, () => write.sweep()),
  };
}

const notHere = () => new LazarrError("NOT_FOUND", "the array that is being written is not here");

async function joinPatch(
  place: Place<WritableStore>,
  { claim, origin }: { claim: string; origin: Shape | undefined },
  shape: Shape,
  dtype: DType,
): Promise<ArraySink> {
  const [node, claims] = await Promise.all([readNode(place), listClaims(place)]);
  if (node?.kind !== "array" || !claims.some(({ id }) => id === claim)) throw notHere();
  const format = storedFormat(node);
  if (format.dtype !== dtype || format.chunks.length !== shape.length) throw notHere();
  const chunkPlace = childOf(place, stagingOf(claim));
  return sinkOf(
    { label: labelOf(place), chunkPlace, keys: keyEncodingOf(node), origin, finished: new Set() },
    shape,
    format,
  );
}

/**
 * Opens a sink for a write that another process has begun. It throws NOT_FOUND unless it finds the record or the claim
 * of that very write, so it never writes to the wrong place.
 */
export async function joinWrite(
  reference: TargetReference,
  shape: Shape,
  dtype: DType,
): Promise<ArraySink> {
  const { fingerprint, format, chunks, shards, codec, encoding, missing, origin, claim } =
    reference;
  const place = writable(await resolveReference(reference.place));
  const label = labelOf(place);
  return at(label, async () => {
    if (claim !== undefined) return joinPatch(place, { claim, origin }, shape, dtype);
    const record = await readRecord(place);
    if (record?.fingerprint !== fingerprint) throw notHere();
    const attrs = encoding ? {} : { _FillValue: missing };
    const array = { shape, dtype, chunks, shards, dims: shape.map(() => null), attrs };
    const spec = specOf(array, format, { codec, encoding });
    const keys = keyEncodingOf(arrayNode(spec));
    const chunkPlace = chunkPlaceOf(place, record);
    const finished = hasAllChunks(record) ? "all" : new Set<string>();
    return sinkOf({ label, chunkPlace, keys, origin, finished }, shape, spec);
  });
}
