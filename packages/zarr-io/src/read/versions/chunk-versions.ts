import type { Box } from "#kernels";
import type { Workspace } from "#kernels/runtime";
import type { IoContext } from "../../contract/arrays.js";
import { type ObjectGrid, objectAt } from "../../grid.js";
import { chunkKey, type KeyEncoding } from "../../metadata/chunk-keys.js";
import { joinPath } from "../../stores/paths.js";
import { ABSENT, type Place } from "../../stores/store.js";

type Version = Promise<string | undefined>;

/** Finds the versions of one array's chunks or shards. */
export class ChunkVersions {
  readonly #place: Place;
  readonly #keys: KeyEncoding;
  readonly #grid: ObjectGrid;
  /** Each run has its own, since a request that an earlier run began may predate a change. */
  readonly #underWay = new WeakMap<Workspace, Map<string, Version>>();

  constructor(place: Place, keys: KeyEncoding, grid: ObjectGrid) {
    this.#place = place;
    this.#keys = keys;
    this.#grid = grid;
  }

  async of({ start }: Box, io: IoContext): Version {
    const index = start.map((first, axis) => objectAt(this.#grid, axis, first));
    const key = chunkKey(this.#keys, index);
    const underWay = this.#underWay.get(io.workspace) ?? new Map<string, Version>();
    this.#underWay.set(io.workspace, underWay);
    const version = underWay.get(key) ?? this.#ask(key, io).finally(() => underWay.delete(key));
    underWay.set(key, version);
    const found = await version;
    io.signal?.throwIfAborted();
    return found;
  }

  async #ask(key: string, io: IoContext): Version {
    const { store, path } = this.#place;
    const version = await store.versionOf?.(joinPath(path, key), io);
    // A chunk reads as the fill value only while the array's own folder is there.
    const isGone = version === ABSENT && (await store.versionOf?.(path, io)) === ABSENT;
    return isGone ? undefined : version;
  }
}
