import { LazarrError } from "#kernels";
import type { IoCounts } from "../counts.js";
import type { StoreRecipe } from "./recipe.js";
import type { PlaceReference } from "./reference.js";

export type ByteRange = { offset: number; length: number } | { suffixLength: number };

export interface SizeLimit {
  readonly bytes: number;
  readonly exceeded: () => LazarrError;
}

/** The run that a request is made for, if there is one. */
export interface RequestContext {
  readonly signal?: AbortSignal;
  /** The store adds to `requests`, `retries` and `waitSeconds`. */
  readonly counts?: IoCounts;
}

/** The version of an object that is known not to be there. */
export const ABSENT = "absent";

export interface ReadRequest extends RequestContext {
  /** A range that reaches past the object's end comes back short. */
  readonly range?: ByteRange;
  /** For a whole object. It is checked before the object is held in memory. */
  readonly limit?: SizeLimit;
  /** Where to put the bytes, if the store has to put them somewhere. */
  readonly allocate?: (length: number) => Uint8Array;
  /** Called with what the store says of the object that the bytes came from, if it says anything. */
  readonly onStamp?: (stamp: Stamp) => void;
  /** Whether the object is made of gzip streams, which a server may mistake for its own encoding. */
  readonly isGzip?: boolean;
}

/** Describes the object that one read saw. */
export interface Stamp {
  /** Equal for all reads, of any range, of an object that has not changed. */
  readonly version: string;
  /** How long ago it was written, by the store's own clock. It may be up to 2 seconds too long. */
  readonly ageMs?: number;
}

export interface Listing {
  /** The names directly under a path. */
  children(path: string): Promise<string[]>;
  /** Every key under a path, relative to it. */
  keys(path: string): Promise<string[]>;
  /** Hands over every key under a path, relative to it, with the text that `versionOf` gives for it. */
  versions?(
    path: string,
    take: (key: string, version: string | undefined) => void,
    context: RequestContext,
  ): Promise<void>;
}

export interface Editing {
  /** A key that is absent already is no error. */
  delete(key: string): Promise<void>;
  /** Replaces what is at `to`. */
  move(from: string, to: string): Promise<void>;
  /** As `move`, but `from` stays. Only a store in which a move is a copy and a deletion has this method. */
  copy?(from: string, to: string): Promise<void>;
  /** Removes the empty folders at and under a path, in a store that has folders. */
  prune?(path: string): Promise<void>;
}

/** A stretch of a file that holds one encoded chunk. */
export interface Extent {
  readonly file: Place;
  readonly offset: number;
  /** -1 for the whole file. */
  readonly length: number;
  /** A bit for each codec after the first that was not applied to this chunk. HDF5 allows that. */
  readonly skipped?: number;
}

/** The extra methods of a virtual store: one whose chunks lie within other files, as those of a NetCDF file do. */
export interface Virtual {
  /** The format of the file that describes the store, such as "NetCDF-4". */
  readonly format: string;
  /** Undefined for a chunk that is absent, or that only `get` can give. */
  extentOf(key: string): Promise<Extent | undefined>;
  /** What `versionOf` gives for each key, with one look at each file. */
  versionsOf(keys: readonly string[], context: RequestContext): Promise<(string | undefined)[]>;
  /** Throws CONFLICT if the file that describes the store has changed, so that the extents may be wrong. */
  checkUnchanged(context: RequestContext): Promise<void>;
}

/**
 * A store of objects by key: a folder, a server, a bucket, a zip file or a user's object. Keys and paths are relative,
 * with "/" between their segments and "" for the root. An optional member is absent where the store lacks that ability.
 * Methods throw `LazarrError`s that say what failed, and leave it to the caller to say where.
 */
export interface Store {
  readonly remote: boolean;
  /** The user's limit on the requests to a remote store. */
  readonly concurrency?: number;
  /** Whether `get` holds a whole object nowhere but in the one buffer that it allocates. */
  readonly readsInPlace?: boolean;
  /** The folder of a store on disk, whose files native jobs read and write themselves. */
  readonly folder?: string;
  readonly listing?: Listing;
  readonly editing?: Editing;
  readonly virtual?: Virtual;
  /**
   * Whether others see its changes only once the user commits them, so that nothing need be staged. Such a
   * store takes only the keys of format 3, and a chunk only within the shape of an array that it has.
   */
  readonly isTransactional?: boolean;
  /** Names a path in messages. Never holds credentials. */
  labelOf(path: string): string;
  /** Equal for every spelling of one place. Never holds credentials. */
  locationOf(path: string): Promise<string>;
  /** A hash of what else decides the answers from one location: a URL's query, and headers. */
  readonly variant?: string;
  /** Throws UNSUPPORTED, with the reason, if no other process could find the place. */
  referenceTo(path: string): PlaceReference;
  /** How another thread opens this store, if one can. */
  recipe?(): StoreRecipe | undefined;
  /** A text that changes whenever the object does, or undefined if that is in doubt. */
  versionOf?(key: string, context: RequestContext): Promise<string | undefined>;
  /**
   * A hash of the object's bytes, for an update of a store that has no versions. `isTarget` promises that meanwhile the
   * object changes only through this `Store`, so that the hash may be cached.
   */
  digestOf?(key: string, context: RequestContext & { isTarget?: boolean }): Promise<string>;
  /** Reads an object, or a range of it. Undefined only if the store says that there is no such key. */
  get(key: string, request: ReadRequest): Promise<Uint8Array | undefined>;
  sizeOf?(key: string): Promise<number | undefined>;
  /** Atomically writes the parts as one object. It keeps no reference to them. */
  set?(key: string, parts: readonly Uint8Array[], context?: RequestContext): Promise<void>;
  /**
   * As `set`, from a stream. Each batch of parts need stay valid only until the next is asked for. `parts` is called
   * again if the write starts over.
   */
  setFrom?(key: string, parts: () => PartStream): Promise<void>;
  /** As `setFrom`, for a remote store. The stream has at most `mostBytes`, and its parts must not change afterwards. */
  upload?(
    key: string,
    parts: PartStream,
    mostBytes: number,
    context: RequestContext,
  ): Promise<void>;
}

export type PartStream = AsyncIterable<readonly Uint8Array[]> | Iterable<readonly Uint8Array[]>;

export type WritableStore = Store & Required<Pick<Store, "set">>;

/** An array or a group, or where one is to be. */
export interface Place<Kind extends Store = Store> {
  readonly store: Kind;
  readonly path: string;
}

/** The same place, for reading objects that are made of gzip streams. */
export function holdingGzip({ store, path }: Place): Place {
  // Only remote stores use Content-Encoding, and each of them is a plain object, which can be copied by spreading.
  if (!store.remote) return { store, path };
  const get: Store["get"] = (key, request) => store.get(key, { ...request, isGzip: true });
  return { store: { ...store, get }, path };
}

/** A 403, which may or may not mean that the key is absent. */
export class Forbidden extends LazarrError {}

export function checkSize(size: number, limit: SizeLimit | undefined): void {
  if (limit !== undefined && size > limit.bytes) throw limit.exceeded();
}

export const lengthOf = (range: ByteRange) =>
  "suffixLength" in range ? range.suffixLength : range.length;

/** Where a range starts and ends in an object of `size` bytes. */
export function boundsOf(range: ByteRange | undefined, size: number): [number, number] {
  if (range === undefined) return [0, size];
  if ("suffixLength" in range) return [Math.max(size - range.suffixLength, 0), size];
  return [Math.min(range.offset, size), Math.min(range.offset + range.length, size)];
}

export const totalLength = (parts: readonly Uint8Array[]) =>
  parts.reduce((sum, part) => sum + part.length, 0);

export function joinBytes(
  parts: readonly Uint8Array[],
  allocate: (length: number) => Uint8Array = (length) => new Uint8Array(length),
): Uint8Array {
  const joined = allocate(totalLength(parts));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** The listing of a store that can only name all of its keys. */
export function listingOfKeys(allKeys: () => Promise<string[]>): Listing {
  const keys = async (path: string) => {
    const prefix = path === "" ? "" : `${path}/`;
    const under = (await allKeys()).filter((key) => key.startsWith(prefix));
    return under.map((key) => key.slice(prefix.length));
  };
  const children = async (path: string) => [
    ...new Set((await keys(path)).map((key) => key.split("/", 1)[0])),
  ];
  return { keys, children };
}
