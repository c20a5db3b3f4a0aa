// Shows an array whose chunks only its `getChunk` can give as an uncompressed one in a store, so that
// it is opened and read like any other.
import { Buffer } from "node:buffer";
import { type DType, isRecord, quote } from "#kernels";
import { bytesOfChunk } from "../../codecs/fallback/chunks.js";
import { loadZarrita } from "../../codecs/fallback/zarrita.js";
import { unsupported } from "../../errors.js";
import { numberType, numpyName } from "../../metadata/data-type.js";
import { formatJson, type JsonObject } from "../../metadata/json.js";
import type { ZarrFormat, ZarritaArray, ZarrStore } from "../../options.js";
import { asSideWork } from "../../side-work.js";

type Key = `/${string}`;

const DOCUMENTS = ["zarr.json", ".zarray", ".zattrs", ".zgroup"];

/** The metadata files of the array, by name. Any type but a number's is given as text. */
function documentsOf(array: ZarritaArray, format: ZarrFormat): Record<string, JsonObject> {
  const { shape, chunks, attrs, fillValue = null, dimensionNames } = array;
  const type = numberType(array.dtype);
  if (format === 3) {
    const document = {
      zarr_format: 3,
      node_type: "array",
      shape,
      data_type: type?.name ?? "string",
      chunk_grid: { name: "regular", configuration: { chunk_shape: chunks } },
      chunk_key_encoding: "v2",
      fill_value: fillValue,
      codecs: [type ? "bytes" : "vlen-utf8"],
      dimension_names: dimensionNames,
      attributes: attrs,
    };
    return { "zarr.json": document };
  }
  const document = {
    zarr_format: 2,
    shape,
    chunks,
    dtype: type?.name === "float16" ? "<f2" : type ? numpyName(type.name as DType) : "|O",
    fill_value: fillValue,
    filters: type ? null : [{ id: "vlen-utf8" }],
    dimension_separator: ".",
    dimension_names: dimensionNames,
  };
  return { ".zarray": document, ".zattrs": attrs };
}

/** A list of text, as the codec `vlen-utf8` stores it. */
function bytesOfTexts(chunk: unknown, { dtype, shape }: ZarritaArray): Uint8Array {
  if (shape.length > 1) throw unsupported(`${quote(dtype)} is supported only along one dimension`);
  const lengthOf = ({ length }: { length: number }) => Buffer.from(Uint32Array.of(length).buffer);
  const { data } = chunk as { data: Iterable<unknown> };
  const items = Array.from(data, (text) => Buffer.from(String(text ?? "")));
  return Buffer.concat([lengthOf(items), ...items.flatMap((item) => [lengthOf(item), item])]);
}

class ZarritaChunks implements ZarrStore {
  readonly #array: ZarritaArray;
  readonly #format: ZarrFormat;
  /**
   * The arrays by the path of their folder, with its last slash. Undefined for a folder that is read from the store.
   */
  readonly #arrays = new Map<string, Promise<ZarritaArray | undefined>>();

  constructor(array: ZarritaArray, format: ZarrFormat) {
    this.#array = array;
    this.#format = format;
    this.#arrays.set(array.path.replace(/\/?$/, "/"), Promise.resolve(array));
  }

  async get(key: Key, options?: { signal?: AbortSignal }): Promise<Uint8Array | undefined> {
    const folder = key.slice(0, key.lastIndexOf("/") + 1);
    const name = key.slice(folder.length);
    const isDocument = DOCUMENTS.includes(name);
    if (isDocument && !this.#arrays.has(folder)) this.#arrays.set(folder, this.#other(folder));
    const array = await this.#arrays.get(folder);
    if (array === undefined) return (await this.#array.store.get(key, options)) ?? undefined;
    if (isDocument) {
      const document = documentsOf(array, this.#format)[name];
      return document && Buffer.from(formatJson(document));
    }
    if (!/^\d+(\.\d+)*$/.test(name)) return undefined;
    const index = array.shape.length === 0 ? [] : name.split(".").map(Number);
    const chunk = await array.getChunk(index, options);
    const type = numberType(array.dtype);
    if (type === undefined) return bytesOfTexts(chunk, array);
    return asSideWork(({ workspace }) =>
      bytesOfChunk(chunk, { type, shape: array.chunks }, "getChunk", workspace),
    );
  }

  /**
   * Opens another array of the store through zarrita, if the store has array extensions. Those apply to every array
   * that zarrita opens from it, and so to the coordinates too.
   */
  async #other(path: string): Promise<ZarritaArray | undefined> {
    const { store } = this.#array;
    const { arrayExtensions = [] } = store as { arrayExtensions?: readonly unknown[] };
    if (arrayExtensions.length === 0) return undefined;
    const zarrita = await loadZarrita();
    if (zarrita === undefined) throw unsupported("a store that extends its arrays needs zarrita");
    const location = new zarrita.Location(store, path.replace(/(?<=.)\/$/, ""));
    try {
      return (await zarrita.open(location, { kind: "array" })) as ZarritaArray;
    } catch (error) {
      if (isRecord(error) && error.name === "NotFoundError") return undefined;
      throw error;
    }
  }
}

/** One store for each zarrita array, so that two lazy arrays over it count as the same source. */
const stores = new WeakMap<ZarritaArray, ZarrStore>();

export function decodedStore(array: ZarritaArray, format: ZarrFormat): ZarrStore {
  const store = stores.get(array) ?? new ZarritaChunks(array, format);
  stores.set(array, store);
  return store;
}
