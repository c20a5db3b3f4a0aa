// Finds where `open` can read an array that zarrita has opened.
import { invalid, isRecord, type Shape, sameShape } from "#kernels";
import { at } from "../../errors.js";
import { parseArrayMetadata } from "../../metadata/array-metadata.js";
import { SHARDING } from "../../metadata/codec-names.js";
import { isText } from "../../metadata/data-type.js";
import { readNode, type ZarrNode } from "../../metadata/documents.js";
import type { ZarrFormat, ZarritaArray, ZarrStore } from "../../options.js";
import { labelOf } from "../../stores/paths.js";
import { resolveSource } from "../../stores/resolve.js";
import { changedSinceOpened } from "../versions/metadata-check.js";
import { decodedStore } from "./decoded-store.js";

/** The members that a zarrita extension or a subclass may override, so that they differ from what the store holds. */
const OVERRIDABLE = [
  "getChunk",
  "shape",
  "chunks",
  "dtype",
  "attrs",
  "dimensionNames",
  "fillValue",
];

function checkArray(array: unknown): asserts array is ZarritaArray {
  if (isRecord(array) && array.kind === "group") {
    throw invalid("fromZarrita takes an array. For a group, use openDataset with its store");
  }
  const { store, path, shape, getChunk } = isRecord(array)
    ? array
    : ({} as Record<string, unknown>);
  if (!store || typeof path !== "string" || !Array.isArray(shape) || !getChunk) {
    throw invalid("fromZarrita takes an array that zarrita has opened, as from await zarr.open()");
  }
}

function ownerOf(object: object | null, name: string): object | null {
  if (object === null || Object.hasOwn(object, name)) return object;
  return ownerOf(Object.getPrototypeOf(object), name);
}

/** Whether a member in `OVERRIDABLE` is overridden. zarrita's own class has them all on the prototype that has `is`. */
function isExtended(array: ZarritaArray): boolean {
  const plain = ownerOf(array, "is");
  return plain === array || OVERRIDABLE.some((name) => ownerOf(array, name) !== plain);
}

/** Whether zarrita could have opened `array` from this metadata. The array may have grown since. */
function describes(node: ZarrNode, array: ZarritaArray): boolean {
  if (node.kind !== "array") return false;
  const { shape, objectShape, type, codecs } = parseArrayMetadata(node);
  const inner = codecs.find(({ name }) => name === SHARDING)?.configuration.chunk_shape;
  const chunks = array.chunks.map((length) => Math.max(length, 1));
  return (
    (isText(type) || type.name === array.dtype) &&
    sameShape(Array.isArray(inner) ? (inner as Shape) : objectShape, chunks) &&
    array.shape.every((length, axis) => length <= shape[axis])
  );
}

/**
 * The store, path and format from which to open `array`. That is its own store, unless the array's
 * values are not simply those that the store holds.
 */
export async function sourceOfZarrita(
  array: ZarritaArray,
  signal: AbortSignal | undefined,
): Promise<{ store: ZarrStore; path: string; format: ZarrFormat }> {
  checkArray(array);
  const { store, path } = array;
  const place = await resolveSource(store, { path, signal });
  return at(labelOf(place), async () => {
    const extended = isExtended(array);
    let stored: ZarrFormat | undefined;
    for (const format of [3, 2] as const) {
      const node = await readNode(place, { format });
      if (node === undefined) continue;
      if (!extended && describes(node, array)) return { store, path, format };
      stored ??= format;
    }
    if (stored && !extended) throw changedSinceOpened("its metadata has changed");
    const format = stored ?? 3;
    return { store: decodedStore(array, format), path, format };
  });
}
