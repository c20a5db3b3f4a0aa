import type { Shape } from "#kernels";
import { constantView, LazarrError, quote } from "#kernels";
import { NOT_A_TIME } from "#kernels/time";
import type { StepAction } from "#native";
import { codingOf } from "../cf/coding.js";
import { interpret } from "../cf/decoding.js";
import { daysIn, monthsPerCount } from "../cf/numpy-time.js";
import {
  checkShardEdges,
  fallbacksFor,
  planDecoding,
  withoutSkipped,
} from "../codecs/decode-plan.js";
import type { Fallbacks } from "../codecs/fallback/registry.js";
import type { Elements } from "../codecs/value-codecs.js";
import type { ArrayReference, StoredArray } from "../contract/arrays.js";
import type { Opening, ThreadArray } from "../descriptions.js";
import { abortFirst, at, unsupported } from "../errors.js";
import { findReference } from "../formats/find.js";
import { isIrregular, objectCounts } from "../grid.js";
import { type ArrayMetadata, parseArrayMetadata } from "../metadata/array-metadata.js";
import { dtypeOf, isText, type NumberType } from "../metadata/data-type.js";
import { readNode, withShape, type ZarrNode } from "../metadata/documents.js";
import { shapeField } from "../metadata/fields.js";
import { halfBits, type Scalar } from "../metadata/fill-value.js";
import { formatJson, hashOf, type JsonObject, parseJson, spelt } from "../metadata/json.js";
import { storageOf } from "../metadata/storage.js";
import { scriptCosts } from "../script-cost.js";
import { labelOf, recipeOf, referenceTo } from "../stores/paths.js";
import type { Place } from "../stores/store.js";
import { ChunkReader } from "./chunk-reader.js";
import { ChunkVersions } from "./versions/chunk-versions.js";
import { MetadataCheck, modifiedAt } from "./versions/metadata-check.js";
import type { Watched } from "./versions/watch.js";
import { watchObjects } from "./versions/watch.js";

function elementsOf(stored: NumberType, fill: Scalar, decode: boolean): Elements {
  const months = decode && stored.time !== undefined ? monthsPerCount(stored.time) : undefined;
  let conversion: StepAction | undefined;
  if (stored.name === "bool") conversion = { kind: "normaliseBools" };
  if (stored.name === "float16") {
    conversion = { kind: "convert", from: "float16", to: "float32", scale: 1, offset: 0 };
  }
  if (months !== undefined) conversion = { kind: "monthsToDays", months };
  const inDays = months !== undefined && fill !== NOT_A_TIME;
  const value = inDays ? daysIn(Number(fill) * months) : fill;
  return { stored, conversion, fill: constantView(value, dtypeOf(stored), []).data };
}

/** Where an array is, and what tells it from any other. `reading` says how its values are taken. */
export async function identityOf(place: Place, node: ZarrNode, reading: boolean | "bits") {
  const location = await place.store.locationOf(place.path);
  const modified = await modifiedAt(place, node);
  return { location, modified, identity: hashOf([location, node, reading, modified]) };
}

/**
 * The key encoding that the array really uses. Native jobs try only one key for a chunk, so on disk a listing decides.
 */
async function keysOnDisk({ store, path }: Place, { keys, legacyKeys }: ArrayMetadata) {
  if (legacyKeys === undefined || store.folder === undefined) return keys;
  const names = (await store.listing?.children(path)) ?? [];
  const has = (pattern: RegExp) => names.some((name) => pattern.test(name));
  return has(/^\d+$/) && !has(/^\d+(\.\d+)+$/) ? legacyKeys : keys;
}

function numberTypeOf({ document }: ZarrNode, { type }: ArrayMetadata): NumberType {
  if (!isText(type)) return type;
  const name = quote(document.dtype ?? document.data_type);
  throw unsupported(`its data type ${name} is a string type, which serves only for coordinates`);
}

/** Returns the array's `forThreads`. Every run calls that, so the metadata is formatted only once. */
function describerFor(place: Place, node: ZarrNode, opening: Opening) {
  let texts: string[] | undefined;
  return (): ThreadArray | undefined => {
    const recipe = recipeOf(place);
    if (recipe === undefined) return undefined;
    texts ??= [node.document, node.attributes].map((part) => formatJson(spelt(part)));
    const [document, attributes] = texts;
    return { place: recipe, format: node.format, document, attributes, opening };
  };
}

function assemble(
  place: Place,
  node: ZarrNode,
  metadata: ArrayMetadata,
  opening: Opening,
  fallbacks?: Fallbacks,
  checkLabels = async () => {},
): StoredArray {
  const { decode, asBits, keys, location, identity, variant } = opening;
  const type = numberTypeOf(node, metadata);
  const elements = asBits
    ? { stored: type, fill: Uint16Array.of(halfBits(Number(metadata.fill))) }
    : elementsOf(type, metadata.fill as Scalar, decode);
  const reader = new ChunkReader(place, { ...metadata, keys }, (own, skipped) =>
    planDecoding(withoutSkipped(metadata.codecs, skipped), own, elements, fallbacks),
  );
  const { plan } = reader;
  checkShardEdges(metadata);
  const versions = new ChunkVersions(place, keys, metadata);
  const check = new MetadataCheck(place, node, opening.modified);
  const { shape, objectShape, objectEdges } = metadata;
  const watched: Watched = {
    place,
    keys,
    shape,
    objectShape,
    objectEdges,
    grid: objectCounts(metadata),
    checkMetadata: (signal) => check.run(checkLabels, signal),
  };
  const label = labelOf(place);
  // A codec from zarrita's registry ties the array to this thread, since others have registries of their own.
  const [fallback] = plan.fallbacks;
  return {
    ...interpret(node, metadata, type, decode),
    label,
    location,
    identity,
    variant,
    coding: () => hashOf([location, codingOf(node), asBits || decode]),
    shape,
    objectShape,
    dtype: asBits ? "uint16" : dtypeOf(type),
    objectEdges,
    chunkShape: plan.decoder.shape,
    chunkEdges: isIrregular(metadata) && !plan.shard ? objectEdges : undefined,
    storage: storageOf(node.format, metadata),
    dims: metadata.dims,
    remote: place.store.remote,
    concurrency: place.store.concurrency,
    scriptCost: scriptCosts(place.store, plan.shard !== undefined).read,
    forThreads: fallback === undefined ? describerFor(place, node, opening) : () => undefined,
    versionOf: (box, io) => versions.of(box, io),
    async watch(objects, options) {
      const watch = await at(label, () => watchObjects(watched, objects, options));
      return { ...watch, check: () => at(label, watch.check) };
    },
    reference() {
      if (fallback === undefined) return { place: referenceTo(place), format: node.format, decode };
      throw unsupported(
        `its codec ${quote(fallback)} comes from zarrita's registry, which exists only in this process. Copy the array into another encoding first`,
      );
    },
    readOverhead: reader.overhead,
    readPortions: (chunks) => reader.portions(chunks),
    read: (box, into, io, parallelism) => abortFirst(io, reader.read(box, into, io, parallelism)),
  };
}

interface ReadingOptions {
  readonly keepsFloat16?: boolean;
  /** Throws CONFLICT if the coordinates that were read with the array are no longer the stored ones. */
  readonly checkLabels?: () => Promise<void>;
}

/** The array of numbers that `node` describes, as yet without coordinates. */
export async function storedArray(
  place: Place,
  node: ZarrNode,
  decode: boolean,
  { keepsFloat16 = false, checkLabels }: ReadingOptions = {},
): Promise<StoredArray> {
  const metadata = parseArrayMetadata(node);
  const asBits = numberTypeOf(node, metadata).name === "float16" && keepsFloat16;
  const keys = await keysOnDisk(place, metadata);
  const names = {
    ...(await identityOf(place, node, asBits ? "bits" : decode)),
    variant: place.store.variant ?? "",
  };
  const fallbacks = await fallbacksFor(metadata.codecs, node.format);
  const opening = { decode, asBits, keys, ...names };
  return assemble(place, node, metadata, opening, fallbacks, checkLabels);
}

/** An array that another thread has opened, at this thread's own `place`. */
export function arrayOnThread(place: Place, description: ThreadArray): StoredArray {
  const [document, attributes] = [description.document, description.attributes].map(
    (text) => parseJson(text) as JsonObject,
  );
  const node: ZarrNode = { format: description.format, kind: "array", document, attributes };
  return assemble(place, node, parseArrayMetadata(node), description.opening);
}

/** An array that another process has opened with this `shape`, without its coordinates. It may have grown since. */
export async function reopenArray(
  { place: reference, format, decode }: ArrayReference,
  shape: Shape,
) {
  const place = await findReference(reference);
  return at(labelOf(place), async () => {
    const node = await readNode(place, { format });
    if (node?.kind !== "array") throw new LazarrError("NOT_FOUND", "there is no Zarr array here");
    const own = shapeField(node.document.shape, "shape").map((length, axis) =>
      Math.min(length, shape[axis] ?? length),
    );
    return storedArray(place, withShape(node, own), decode);
  });
}
