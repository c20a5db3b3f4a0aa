import { LazarrError, printable } from "#kernels";
import { zlib } from "../../builtins.js";
import { corrupt, unsupported } from "../../errors.js";
import { joinPath, labelOf } from "../paths.js";
import {
  boundsOf,
  checkSize,
  listingOfKeys,
  type Place,
  type ReadRequest,
  type Store,
} from "../store.js";

interface Entry {
  readonly size: number;
  readonly compressionMethod: number;
  readonly encrypted: boolean;
  /** zarrita's unzipper reads the checksum, but neither checks nor publishes it. */
  readonly _rawEntry?: { readonly crc32?: number };
}

const [STORED, DEFLATED] = [0, 8];

async function unzipping<T>(work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof LazarrError) throw error;
    throw corrupt(`the zip file is damaged: ${(error as Error).message}`);
  }
}

async function readDirectory({ store, path }: Place, size: number) {
  // Loaded on first use: most programs never open a zip file.
  const { default: ZipFileStore } = await import("@zarrita/storage/zip");
  const reader = {
    getLength: async () => size,
    async read(offset: number, length: number) {
      const range = { offset, length };
      const bytes = length === 0 ? new Uint8Array(0) : await store.get(path, { range });
      if (bytes?.length !== length) throw corrupt("the zip file is truncated");
      return bytes as Uint8Array<ArrayBuffer>;
    },
  };
  const entries = new Map<string, Entry>();
  const zip = new ZipFileStore(reader, {
    transformEntries(found) {
      // Some Windows tools write backslashes, and macOS adds a folder of its own.
      const files = Object.entries(found)
        .map(([name, entry]) => [name.replaceAll("\\", "/").replace(/^\.?\//, ""), entry] as const)
        .filter(([name]) => !/^$|\/$|^__MACOSX\//.test(name));
      for (const [name, entry] of files) entries.set(name, entry as unknown as Entry);
      return Object.fromEntries(files);
    },
  });
  await unzipping(zip.has("/"));
  return { zip, entries };
}

/** `path` within the zip file at `file`, which has `size` bytes. */
export async function placeInZip(file: Place, size: number, path: string): Promise<Place> {
  const { zip, entries } = await readDirectory(file, size);

  async function get(key: string, { range, limit, signal }: ReadRequest) {
    signal?.throwIfAborted();
    const entry = entries.get(key);
    if (entry === undefined) return undefined;
    if (entry.encrypted || ![STORED, DEFLATED].includes(entry.compressionMethod)) {
      throw unsupported("the zip entry is encrypted, or compressed by other means than deflate");
    }
    const [start, end] = boundsOf(range, entry.size);
    if (range !== undefined) {
      return unzipping(zip.getRange(`/${key}`, { offset: start, length: end - start }));
    }
    checkSize(entry.size, limit);
    const bytes = (await unzipping(zip.get(`/${key}`))) as Uint8Array;
    if (zlib().crc32(bytes) !== entry._rawEntry?.crc32) throw corrupt("its zip checksum is wrong");
    return bytes;
  }

  const listing = listingOfKeys(async () => [...entries.keys()]);
  const store: Store = {
    remote: file.store.remote,
    labelOf: (key) => joinPath(labelOf(file), printable(key)),
    locationOf: async (key) => joinPath(await file.store.locationOf(file.path), key),
    variant: file.store.variant,
    referenceTo: (key) => ({ ...file.store.referenceTo(""), zip: file.path, path: key }),
    get,
    listing,
  };
  // Zipping a store's folder from outside puts everything under that folder's name.
  const [top, ...others] = await listing.children("");
  const wrapped = top !== undefined && others.length === 0 && !entries.has(top);
  return { store, path: wrapped && path.split("/")[0] !== top ? joinPath(top, path) : path };
}
