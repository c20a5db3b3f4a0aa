// Lets other processes write the chunks of an array. Its metadata stays with the one that began it.
import { type DType, LazarrError, type Shape } from "#kernels";
import type { ArraySink, SharedTarget, TargetReference } from "../../contract.js";
import { at } from "../../errors.js";
import { keyEncodingOf } from "../../metadata/chunk-keys.js";
import { readRecord } from "../../metadata/write-record.js";
import type { CodecOption } from "../../options.js";
import { labelOf, referenceTo } from "../../stores/paths.js";
import { resolveReference, writable } from "../../stores/resolve.js";
import { type ArraySpec, arrayNode, specOf } from "../array-spec.js";
import { sinkOf } from "../chunks/sink.js";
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

/** It writes only where it finds the record of that very write, and so never beside it. */
export async function joinWrite(
  reference: TargetReference,
  shape: Shape,
  dtype: DType,
): Promise<ArraySink> {
  const { fingerprint, format, chunks, shards, codec, encoding, missing } = reference;
  const place = writable(await resolveReference(reference.place));
  const label = labelOf(place);
  return at(label, async () => {
    const record = await readRecord(place);
    if (record?.fingerprint !== fingerprint) {
      throw new LazarrError("NOT_FOUND", "the array that is being written is not here");
    }
    const attrs = encoding ? {} : { _FillValue: missing };
    const array = { shape, dtype, chunks, shards, dims: shape.map(() => null), attrs };
    const spec = specOf(array, format, { codec, encoding });
    const keys = keyEncodingOf(arrayNode(spec));
    const chunkPlace = chunkPlaceOf(place, record);
    const finished = hasAllChunks(record) ? "all" : new Set<string>();
    return sinkOf({ label, chunkPlace, keys, finished }, shape, spec);
  });
}
