// References to a classic NetCDF file give its strings as arrays of single characters. Where a chunk
// holds whole strings, the same bytes are shown as an array of those, as xarray would join them.

import { Buffer } from "node:buffer";
import { isPlainObject, itemsOf } from "#kernels";
import { decodeText, formatJson, type JsonObject, parseJson, spelt } from "../../metadata/json.js";
import { joinPath, nameOf, parentOf } from "../../stores/paths.js";
import type { Manifest } from "../manifest.js";

async function documentAt(manifest: Manifest, key: string): Promise<JsonObject> {
  const entry = await manifest.entry(key);
  const document = entry instanceof Uint8Array ? parseJson(decodeText(entry)) : undefined;
  return isPlainObject(document) ? document : {};
}

/** The metadata of the array at `path` without its last axis, if that axis counts the characters of strings. */
async function asWords(manifest: Manifest, path: string) {
  const array = await documentAt(manifest, joinPath(path, ".zarray"));
  if (array.dtype !== "|S1" || array.order === "F") return undefined;
  const { _Encoding, _FillValue, ...attributes } = await documentAt(
    manifest,
    joinPath(path, ".zattrs"),
  );
  const [shape, chunks, dims] = [array.shape, array.chunks, attributes._ARRAY_DIMENSIONS].map(
    itemsOf,
  );
  const hasVariable = manifest.children(parentOf(path)).includes(String(dims.at(-1)));
  const isInOneChunk = Boolean(shape.at(-1)) && shape.at(-1) === chunks.at(-1);
  if (dims.length === 0 || hasVariable || !isInOneChunk || array.dimension_separator === "/")
    return undefined;
  const words = {
    dtype: `|S${shape.at(-1)}`,
    shape: shape.slice(0, -1),
    chunks: chunks.slice(0, -1),
  };

  return {
    documents: new Map<string, object>([
      [".zarray", { ...array, ...words, fill_value: null, dimension_separator: "." }],
      [".zattrs", { ...attributes, _ARRAY_DIMENSIONS: dims.slice(0, -1) }],
    ]),
    /** What to append to a chunk's key to get the original array's key. A scalar's key is "0" either way. */
    keyEnding: shape.length > 1 ? ".0" : "",
  };
}

/**
 * Shows the manifest's arrays of characters as arrays of strings. `keys` must include the keys of the arrays' metadata.
 */
export async function withWords(manifest: Manifest, keys: Iterable<string>): Promise<Manifest> {
  const joined = new Map<string, NonNullable<Awaited<ReturnType<typeof asWords>>>>();
  for (const key of keys) {
    const words = nameOf(key) === ".zarray" && (await asWords(manifest, parentOf(key)));
    if (words) joined.set(parentOf(key), words);
  }
  if (joined.size === 0) return manifest;
  return {
    ...manifest,
    async entry(key) {
      const words = joined.get(parentOf(key));
      const document = words?.documents.get(nameOf(key));
      if (document) return Buffer.from(formatJson(spelt(document)));
      return manifest.entry(words && /^\d/.test(nameOf(key)) ? key + words.keyEnding : key);
    },
  };
}
