import { join } from "node:path";
import { type Box, type Shape, within } from "#kernels";
import type { DecodePlan } from "../codecs/decode-plan.js";
import { inLanes } from "../concurrency.js";
import type { IoContext } from "../contract/arrays.js";
import { conflict, corrupt } from "../errors.js";
import { gridOf, type ObjectGrid, objectsOf, type Piece, piecesOf } from "../grid.js";
import type { ArrayMetadata } from "../metadata/array-metadata.js";
import { chunkKey, type KeyEncoding } from "../metadata/chunk-keys.js";
import { currentStamp } from "../stores/file-version.js";
import { joinPath } from "../stores/paths.js";
import { holdingGzip, type Place, type ReadRequest, type SizeLimit } from "../stores/store.js";
import { Extents, type PieceGroup } from "./extents.js";
import { ShardIndexes } from "./shard-index.js";
import { ShardRanges } from "./shard-ranges.js";

const MOST_ATTEMPTS = 5;

/** Finds and fetches the encoded chunks of one array, whether or not they are in shards. */
export class ChunkSource {
  readonly #place: Place;
  readonly #keys: KeyEncoding;
  readonly #grid: ObjectGrid;
  readonly #plan: DecodePlan;
  readonly #indexes: ShardIndexes | undefined;
  readonly #ranges: ShardRanges | undefined;
  readonly #extents: Extents | undefined;
  readonly #limit: SizeLimit;
  /** The key encoding to try when a chunk is absent. It is dropped once any chunk is found under its stated key. */
  #legacyKeys: KeyEncoding | undefined;

  constructor(given: Place, metadata: ArrayMetadata, plan: DecodePlan) {
    const { keys, legacyKeys } = metadata;
    const place = plan.isGzip ? holdingGzip(given) : given;
    this.#place = place;
    this.#keys = keys;
    this.#legacyKeys = legacyKeys;
    this.#grid = metadata;
    this.#plan = plan;
    this.#indexes = plan.shard && new ShardIndexes(place, plan.shard, plan.prepareIndex);
    this.#ranges = plan.shard && new ShardRanges(place.store, plan.decoder.encodedLimit);
    const { virtual } = place.store;
    this.#extents =
      virtual && !plan.shard
        ? new Extents(virtual, place.path, plan.decoder.encodedLimit)
        : undefined;
    const exceeded = () => corrupt("it is larger than any encoding of the chunk");
    this.#limit = { bytes: plan.decoder.encodedLimit, exceeded };
  }

  /** A piece for each chunk that `box` touches, shard by shard. The box's stored objects must have the plan's shape. */
  *pieces(box: Box): Generator<Piece> {
    const chunkShape: Shape = this.#plan.decoder.shape;
    const shardShape = this.#plan.shard?.shape;
    const counts = shardShape && gridOf(shardShape, chunkShape);
    for (const cell of objectsOf(box, this.#grid)) {
      const key = chunkKey(this.#keys, cell.index);
      if (counts === undefined) yield { key, entry: 0, cell, offset: 0, length: -1 };
      else yield* piecesOf(key, cell, chunkShape, counts);
    }
  }

  /** For a virtual store: the pieces, sorted by where and how their chunks are stored. */
  groups(pieces: readonly Piece[]): Promise<PieceGroup[]> | undefined {
    return this.#extents?.group(pieces);
  }

  /**
   * Sets where in its shard each piece is, and then calls `read`. Another writer moves a shard's
   * chunks when it adds one, so all is done again if a shard has changed since its index was read.
   */
  async located<T>(pieces: readonly Piece[], io: IoContext, read: () => Promise<T>): Promise<T> {
    const indexes = this.#indexes;
    if (indexes === undefined) return read();
    for (let attempt = 1; ; attempt++) {
      await this.#locate(indexes, pieces, io);
      const reading = read();
      await reading.catch(() => {});
      const moved = this.#movedShards(pieces);
      if (moved.length === 0) return reading;
      if (attempt === MOST_ATTEMPTS)
        throw conflict(`chunk ${moved[0]} keeps changing while it is read`);
      for (const key of moved) indexes.forget(key, io);
      for (const piece of pieces) piece.hasMoved = false;
    }
  }

  #movedShards(pieces: readonly Piece[]): string[] {
    const {
      store: { folder },
      path,
    } = this.#place;
    if (folder === undefined)
      return pieces.filter(({ hasMoved }) => hasMoved).map(({ key }) => key);
    // Native jobs open the files themselves and do not report their versions, so each shard's file is looked at again.
    const versions = new Map(pieces.map(({ key, version }) => [key, version]));
    return [...versions]
      .filter(
        ([key, version]) =>
          version !== undefined && version !== currentStamp(join(folder, path, key)),
      )
      .map(([key]) => key);
  }

  async #locate(indexes: ShardIndexes, pieces: readonly Piece[], io: IoContext): Promise<void> {
    const shards = new Map<string, Piece[]>();
    for (const piece of pieces) {
      if (!shards.get(piece.key)?.push(piece)) shards.set(piece.key, [piece]);
    }
    await inLanes(shards, Infinity, ([key, own]) => indexes.locate(key, own, io));
  }

  /**
   * Fetches the bytes of each located piece, and resets the piece's `offset` and `length` to cover just those bytes.
   */
  async fetch(
    pieces: readonly Piece[],
    io: IoContext,
    allocate?: ReadRequest["allocate"],
  ): Promise<(Uint8Array | undefined)[]> {
    const fetched = new Array<Uint8Array | undefined>(pieces.length).fill(undefined);
    const request = { limit: this.#limit, signal: io.signal, counts: io.counts, allocate };
    await inLanes(pieces.entries(), Infinity, async ([index, piece]) => {
      if (piece.offset < 0) return;
      try {
        fetched[index] = await ((piece.extent &&
          this.#extents?.get(piece.extent, piece, io, request)) ??
          this.#ranges?.get(joinPath(this.#place.path, piece.key), piece, io, allocate) ??
          this.#getWhole(piece, request));
      } catch (error) {
        throw within(`chunk ${piece.key}`, error);
      }
      piece.offset = fetched[index] === undefined ? -1 : 0;
      piece.length = -1;
    });
    return fetched;
  }

  async #getWhole({ key, cell }: Piece, request: ReadRequest): Promise<Uint8Array | undefined> {
    const { store, path } = this.#place;
    const bytes = await store.get(joinPath(path, key), request);
    if (bytes !== undefined) this.#legacyKeys = undefined;
    if (this.#legacyKeys === undefined) return bytes;
    return store.get(joinPath(path, chunkKey(this.#legacyKeys, cell.index)), request);
  }
}
