import type { Workspace } from "#kernels/runtime";
import type { ShardDescription } from "#native";
import type { ScriptStep } from "../codecs/script-steps.js";
import { ABSENT_ENTRY, indexDecoder } from "../codecs/shard-entries.js";
import type { IoContext } from "../contract/arrays.js";
import { at, corrupt } from "../errors.js";
import type { Piece } from "../grid.js";
import { joinPath } from "../stores/paths.js";
import type { Place, Stamp } from "../stores/store.js";

type Index = Promise<{
  /** An offset and a length for each chunk; undefined if the shard is absent. */
  readonly entries?: BigUint64Array;
  /** The version of the shard that the entries were read from, if the store gives one. */
  readonly version?: string;
}>;

const CACHE_BYTES = 4 << 20;
const CACHE_ENTRIES = 1024;

/** Finds chunks within the shards of one array. */
export class ShardIndexes {
  readonly #place: Place;
  readonly #shard: ShardDescription;
  readonly #decode: ReturnType<typeof indexDecoder>;
  /** Kept for one run only, because the array may be overwritten before the next. */
  readonly #caches = new WeakMap<Workspace, Map<string, Index>>();

  constructor(place: Place, shard: ShardDescription, prepare: ScriptStep | undefined) {
    this.#place = place;
    this.#shard = shard;
    this.#decode = indexDecoder(shard, prepare);
  }

  /** Makes the next `locate` read the shard's index again. */
  forget(key: string, io: IoContext): void {
    this.#caches.get(io.workspace)?.delete(key);
  }

  /** Sets the offset, length and version of pieces of the shard at `key`. */
  async locate(key: string, pieces: readonly Piece[], io: IoContext): Promise<void> {
    const { entries: index, version } = await this.#cached(key, io);
    for (const piece of pieces) {
      piece.version = version;
      const offset = index?.[2 * piece.entry] ?? ABSENT_ENTRY;
      const length = index?.[2 * piece.entry + 1] ?? ABSENT_ENTRY;
      if (offset === ABSENT_ENTRY && length === ABSENT_ENTRY) {
        piece.offset = -1;
      } else if (offset >= 2 ** 52 || length === 0n || length > this.#shard.chunks.encodedLimit) {
        throw corrupt(`chunk ${key}: entry ${piece.entry} of the shard's index is damaged`);
      } else {
        piece.offset = Number(offset);
        piece.length = Number(length);
      }
    }
  }

  #cached(key: string, io: IoContext): Index {
    const cache = this.#caches.get(io.workspace) ?? new Map<string, Index>();
    this.#caches.set(io.workspace, cache);
    const index = cache.get(key) ?? this.#read(key, io);
    cache.delete(key); // A Map keeps its order, so the first entry is the one unused for longest.
    cache.set(key, index);
    if (cache.size > Math.min(Math.max(CACHE_BYTES / this.#shard.indexSize, 1), CACHE_ENTRIES)) {
      cache.delete(cache.keys().next().value as string);
    }
    return index;
  }

  async #read(key: string, { workspace, signal, counts }: IoContext): Index {
    const { store, path } = this.#place;
    const { indexSize: length, indexAtStart } = this.#shard;
    const range = indexAtStart ? { offset: 0, length } : { suffixLength: length };
    let version: string | undefined;
    const onStamp = (stamp: Stamp) => {
      version = stamp.version;
    };
    const bytes = await at(`chunk ${key}`, () =>
      store.get(joinPath(path, key), { range, signal, counts, onStamp }),
    );
    if (bytes === undefined) return {};
    if (bytes.length !== length) throw corrupt(`chunk ${key}: the shard is truncated`);
    counts.bytesRead += length;

    return { entries: await this.#decode(`${key} (its index)`, bytes, workspace), version };
  }
}
