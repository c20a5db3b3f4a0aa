// kerchunk's references as a folder of Parquet files.
//
// Its .zmetadata has the Zarr metadata. Each array's references are rows, in the C order of its chunks,
// with `record_size` of them in each of the files refs.0.parq, refs.1.parq and so on.

import { Buffer } from "node:buffer";
import { type Shape, sizeOf } from "#kernels";
import { corrupt, unsupported } from "../../errors.js";
import { gridOf, numberOfIndex } from "../../grid.js";
import { checkLimit, LIMITS } from "../../limits.js";
import { chunkShapeField, integerField, objectField, shapeField } from "../../metadata/fields.js";
import { decodeText, parseJson } from "../../metadata/json.js";
import { childOf, cleanPath, joinPath, nameOf, parentOf } from "../../stores/paths.js";
import type { StorageSettings } from "../../stores/settings.js";
import type { Place } from "../../stores/store.js";
import type { Entry, Manifest } from "../manifest.js";
import { type ColumnValues, ParquetFile } from "../parquet.js";
import { OtherFormat, type SourceFile } from "../source-file.js";
import { withWords } from "./characters.js";
import { childrenByKeys, inlineBytes } from "./documents.js";
import { Targets } from "./targets.js";

/** The rows that are kept in memory, over all arrays. Each takes about 25 bytes. */
const CACHED_ROWS = 1 << 20;
const LEAST_CACHED_FILES = 4;

type Rows = (row: number) => Entry | undefined;

const bytesAt = ({ data, items, present }: ColumnValues, row: number) =>
  present?.[row] === 0 ? undefined : items?.[Number(data[row])];

/** A file that would hold only absent chunks is never written. */
async function readRows(place: Place, targets: Targets): Promise<Rows> {
  const file = await ParquetFile.open(place);
  if (file === undefined) return () => undefined;
  checkLimit(file.rows, LIMITS.references, "references");
  const [paths, offsets, sizes, raw] = await Promise.all(
    ["path", "offset", "size", "raw"].map((name) => file.read(name)),
  );
  return (row) => {
    if (row >= file.rows) throw corrupt(`${file.label} has too few rows`);
    const [inline, url] = [bytesAt(raw, row), bytesAt(paths, row)];
    if (inline !== undefined) {
      const isBase64 = Buffer.from(inline.subarray(0, 7)).toString() === "base64:";
      return isBase64 ? inlineBytes(Buffer.from(inline).toString()) : inline;
    }
    if (url === undefined) return undefined;
    const [offset, length] = [Number(offsets.data[row]), Number(sizes.data[row])];
    if (!(offset >= 0 && length >= 0 && Number.isSafeInteger(offset + length)))
      throw corrupt(`${file.label} has a reference without a sound offset and size`);
    const target = targets.place(Buffer.from(url).toString());
    return { file: target, offset, length: offset + length === 0 ? -1 : length };
  };
}

function gridIn(bytes: Uint8Array): Shape {
  const document = objectField(parseJson(decodeText(bytes)), ".zarray");
  if (document.dimension_separator === "/")
    throw unsupported('references in Parquet do not support the dimension_separator "/"');
  const shape = shapeField(document.shape, "shape");
  return shape.length === 0
    ? [1]
    : gridOf(shape, chunkShapeField(document.chunks, "chunks", shape));
}

export async function readParquet(file: SourceFile, settings: StorageSettings): Promise<Manifest> {
  const exceeded = () => unsupported(`its metadata is larger than ${LIMITS.metadataBytes} bytes`);
  const bytes = await file.get({ limit: { bytes: LIMITS.metadataBytes, exceeded } });
  if (!Buffer.from(bytes).includes('"record_size"'))
    throw new OtherFormat("CORRUPT_DATA", "it is no folder of references");
  const { metadata, record_size } = objectField(parseJson(decodeText(bytes)), "its content");
  const perFile = integerField(record_size, "record_size", 1);
  const documents = new Map(
    Object.entries(objectField(metadata, "metadata")).map(([key, value]) => [
      key,
      inlineBytes(typeof value === "string" ? value : objectField(value, "a document")),
    ]),
  );
  if ([...documents.keys()].some((key) => nameOf(key) === "zarr.json"))
    throw unsupported("references in Parquet do not support Zarr's format 3");
  const grids = new Map(
    [...documents]
      .filter(([key]) => nameOf(key) === ".zarray")
      .map(([key, own]) => [parentOf(key), gridIn(own)]),
  );
  const folder = { store: file.place.store, path: parentOf(file.place.path) };
  const targets = new Targets(folder, settings);
  const cache = new Map<string, Promise<Rows>>();

  function rowsOf(name: string): Promise<Rows> {
    const rows = cache.get(name) ?? readRows(childOf(folder, name), targets);
    cache.delete(name);
    cache.set(name, rows);
    if (cache.size > Math.max(CACHED_ROWS / perFile, LEAST_CACHED_FILES))
      cache.delete(cache.keys().next().value as string);
    return rows.catch((error) => {
      cache.delete(name);
      throw error;
    });
  }

  async function chunkOf(path: string, number: number) {
    const name = cleanPath(joinPath(path, `refs.${Math.floor(number / perFile)}.parq`));
    return (await rowsOf(name))(number % perFile);
  }

  async function entry(key: string): Promise<Entry | undefined> {
    const [grid, name] = [grids.get(parentOf(key)), nameOf(key)];
    if (grid === undefined || !/^\d+(\.\d+)*$/.test(name)) return documents.get(key);
    const index = name.split(".").map(Number);
    return chunkOf(parentOf(key), numberOfIndex(index, grid));
  }

  // The planner must know whether the chunks are remote. The first chunk of the largest array decides for all.
  const [largest] = [...grids].sort(([, a], [, b]) => sizeOf(b) - sizeOf(a));
  if (largest && sizeOf(largest[1]) > 0) await chunkOf(largest[0], 0);
  const remote = targets.hasRemote || folder.store.remote;
  const children = childrenByKeys(documents.keys());
  return withWords({ format: "references", remote, children, entry }, documents.keys());
}
