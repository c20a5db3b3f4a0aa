// Decoded chunks, kept so that whoever needs one next does not read it again.
import { type Box, bytesOf, subview, type View } from "#kernels";
import { copyIn, type Workspace } from "#kernels/runtime";
import { type IoContext, inLanes, STORE_LANES, type StoredArray } from "#zarr-io";
import { cellsIn, intersection, relativeTo } from "../ir/boxes.js";
import { is } from "../ir/node.js";
import { type Block, owned } from "../ir/physical/blocks.js";
import type { CachedReads } from "../ir/physical/context.js";
import type { StoredNode } from "../ops/source/stored.js";
import type { Caching } from "../plan/physical-plan.js";

interface Entry {
  readonly view: View;
  readonly loaded: Promise<void>;
  /** How many readers hold it. It is not released while any does. */
  users: number;
}

/**
 * Holds boxes of stored arrays, up to a capacity. With `evicts`, a full cache drops what has gone unused
 * for longest. Without it, a full cache keeps what it has, which is best when the same boxes are read
 * again in the same order.
 */
export class ChunkCache {
  readonly capacity: number;
  readonly #workspace: Workspace;
  readonly #evicts: boolean;
  /** The entry that has gone unused for longest comes first. */
  readonly #entries = new Map<string, Entry>();
  #bytes = 0;

  constructor(workspace: Workspace, capacity: number, { evicts }: { evicts: boolean }) {
    this.#workspace = workspace;
    this.capacity = capacity;
    this.#evicts = evicts;
  }

  /** Lends the box, which is read if it is not here. Undefined if there is no room for it. */
  async lend(
    array: StoredArray,
    box: Box,
    version: string,
    io: IoContext,
    parallelism = 1,
  ): Promise<Block | undefined> {
    const key = `${array.identity}${array.variant}  ${box.start} ${box.shape} ${version}`;
    const found = this.#entries.get(key);
    if (!found && !this.#makeRoom(bytesOf(box.shape, array.dtype))) return undefined;
    const entry = found ?? this.#load(array, box, io, parallelism);
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    entry.users++;
    try {
      await entry.loaded;
    } catch (error) {
      if (this.#entries.get(key) === entry) this.#drop(key, entry);
      // Another run's read may have failed for reasons of that run's own, such as an abort.
      if (found) return undefined;
      throw error;
    }
    return { view: entry.view, release: () => void entry.users--, seize: () => false };
  }

  /** Drops all entries. It may be called only when no reader holds one. */
  clear(): void {
    for (const [key, entry] of this.#entries) this.#drop(key, entry);
  }

  #load(array: StoredArray, box: Box, io: IoContext, parallelism: number): Entry {
    const view = this.#workspace.allocate(array.dtype, box.shape);
    this.#bytes += view.data.byteLength;
    return { view, loaded: array.read(box, view, io, parallelism), users: 0 };
  }

  #makeRoom(bytes: number): boolean {
    const fits = () => this.#bytes + bytes <= this.capacity;
    for (const [key, entry] of this.#evicts && bytes <= this.capacity ? this.#entries : []) {
      if (fits()) break;
      if (entry.users === 0) this.#drop(key, entry);
    }
    return fits();
  }

  #drop(key: string, { view: { data } }: Entry): void {
    this.#entries.delete(key);
    this.#bytes -= data.byteLength;
    this.#workspace.release(data);
  }
}

/** A cache, and how some arrays are read through it. */
export interface CacheUse extends Pick<Caching, "ids" | "unit"> {
  readonly cache: ChunkCache;
  /** Whether the cache outlasts the run, so that each chunk's version must be checked with the store. */
  readonly checksVersions: boolean;
}

/** Puts a box together from whole chunks. */
async function readByChunks(
  node: StoredNode,
  box: Box,
  { cache, checksVersions }: CacheUse,
  io: IoContext,
  parallelism: number,
): Promise<Block> {
  const { array } = node.op;
  const { workspace } = io;
  const whole = workspace.allocate(node.dtype, box.shape);
  const chunks = [...cellsIn(node.chunks, box)];
  // As many reads of one chunk as the plan's memory for one read of all has room for.
  const fitting = Math.floor(array.readOverhead(chunks.length) / array.readOverhead(1)) || 1;
  await inLanes(
    chunks,
    Math.min(fitting, STORE_LANES) + parallelism - 1,
    async ({ box: chunk }) => {
      const part = intersection(chunk, box);
      const target = subview(whole, relativeTo(box, part));
      const version = checksVersions ? await array.versionOf(chunk, io) : "";
      const block = version === undefined ? undefined : await cache.lend(array, chunk, version, io);
      if (!block) return array.read(part, target, io);
      try {
        const source = subview(block.view, relativeTo(chunk, part));
        await copyIn(workspace, [{ source, target }]);
      } finally {
        block.release();
      }
    },
  );
  return owned(whole, workspace);
}

export const cachedReads = (uses: readonly CacheUse[]): CachedReads => ({
  read(node, box, io, parallelism) {
    const use = uses.find(({ ids }) => ids.has(node.id));
    if (!use || !is(node, "stored")) return undefined;
    if (use.unit === "chunks") return readByChunks(node, box, use, io, parallelism);
    return use.cache.lend(node.op.array, box, "", io, parallelism);
  },
});
