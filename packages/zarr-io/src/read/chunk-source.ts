import { type Box, type Shape, within } from "#kernels";
import type { DecodePlan } from "../codecs/decode-plan.js";
import { inLanes } from "../concurrency.js";
import type { IoContext } from "../contract.js";
import { corrupt } from "../errors.js";
import { cellsOf, gridOf, type Piece, piecesOf } from "../grid.js";
import type { ArrayMetadata } from "../metadata/array-metadata.js";
import { chunkKey, type KeyEncoding } from "../metadata/chunk-keys.js";
import { joinPath } from "../stores/paths.js";
import type { Place, ReadRequest, SizeLimit } from "../stores/store.js";
import { ShardIndexes } from "./shard-index.js";

/** Pieces that one request fetches. */
interface Span {
  readonly key: string;
  readonly pieces: Piece[];
  readonly range?: { offset: number; length: number };
}

/** Bytes between two chunks of a shard that cost less to fetch than another request would. */
const BRIDGED_GAP = 32 << 10;

/** Finds and fetches the encoded chunks of one array, whether or not they are in shards. */
export class ChunkSource {
  readonly #place: Place;
  readonly #keys: KeyEncoding;
  readonly #plan: DecodePlan;
  readonly #indexes: ShardIndexes | undefined;
  readonly #limit: SizeLimit;
  /** Tried for an absent chunk, until one is found under its stated key. */
  #legacyKeys: KeyEncoding | undefined;

  constructor(place: Place, { keys, legacyKeys }: ArrayMetadata, plan: DecodePlan) {
    this.#place = place;
    this.#keys = keys;
    this.#legacyKeys = legacyKeys;
    this.#plan = plan;
    this.#indexes = plan.shard && new ShardIndexes(place, plan.shard);
    const exceeded = () => corrupt("it is larger than any encoding of the chunk");
    this.#limit = { bytes: plan.decoder.encodedLimit, exceeded };
  }

  /** One for each chunk that the box touches, shard by shard. */
  *pieces(box: Box): Generator<Piece> {
    const chunkShape: Shape = this.#plan.decoder.shape;
    const shardShape = this.#plan.shard?.shape;
    const counts = shardShape && gridOf(shardShape, chunkShape);
    for (const cell of cellsOf(box, shardShape ?? chunkShape)) {
      const key = chunkKey(this.#keys, cell.index);
      if (counts === undefined) yield { key, entry: 0, cell, offset: 0, length: -1 };
      else yield* piecesOf(key, cell, chunkShape, counts);
    }
  }

  /** Sets where in its shard each piece is. */
  async locate(pieces: readonly Piece[], io: IoContext): Promise<void> {
    const indexes = this.#indexes;
    if (indexes === undefined) return;
    const shards = new Map<string, Piece[]>();
    for (const piece of pieces) {
      if (!shards.get(piece.key)?.push(piece)) shards.set(piece.key, [piece]);
    }
    await inLanes(shards, Infinity, ([key, own]) => indexes.locate(key, own, io));
  }

  /** The bytes of each located piece, which then counts as the whole of a stored object. */
  async fetch(
    pieces: readonly Piece[],
    request: Pick<ReadRequest, "signal" | "allocate">,
  ): Promise<(Uint8Array | undefined)[]> {
    const fetched = new Map<Piece, Uint8Array>();
    const { store, path } = this.#place;
    const { signal, allocate } = request;
    await inLanes(this.#spans(pieces), Infinity, async ({ key, range, pieces: own }) => {
      try {
        if (range === undefined) {
          const bytes = await this.#getWhole(own[0], { limit: this.#limit, signal, allocate });
          if (bytes !== undefined) fetched.set(own[0], bytes);
          return;
        }
        const bytes = await store.get(joinPath(path, key), { range, signal, allocate });
        if (bytes?.length !== range.length) throw corrupt("the shard is truncated");
        for (const piece of own) {
          const start = piece.offset - range.offset;
          fetched.set(piece, bytes.subarray(start, start + piece.length));
        }
      } catch (error) {
        throw within(`chunk ${key}`, error);
      }
    });
    return pieces.map((piece) => {
      piece.offset = fetched.has(piece) ? 0 : -1;
      piece.length = -1;
      return fetched.get(piece);
    });
  }

  async #getWhole({ key, cell }: Piece, request: ReadRequest): Promise<Uint8Array | undefined> {
    const { store, path } = this.#place;
    const bytes = await store.get(joinPath(path, key), request);
    if (bytes !== undefined) this.#legacyKeys = undefined;
    if (this.#legacyKeys === undefined) return bytes;
    return store.get(joinPath(path, chunkKey(this.#legacyKeys, cell.index)), request);
  }

  /** Joins neighbours in a shard, as long as that fetches no more than their limits allow. */
  #spans(pieces: readonly Piece[]): Span[] {
    if (this.#indexes === undefined) return pieces.map((one) => ({ key: one.key, pieces: [one] }));
    const present = pieces.filter(({ offset }) => offset >= 0);
    present.sort((a, b) => (a.key === b.key ? a.offset - b.offset : a.key < b.key ? -1 : 1));
    const spans: Required<Span>[] = [];
    for (const piece of present) {
      const { key, offset, length } = piece;
      const last = spans.at(-1);
      const joined = last && Math.max(offset + length - last.range.offset, last.range.length);
      if (
        joined !== undefined &&
        last?.key === key &&
        joined <= last.range.length + BRIDGED_GAP + length &&
        joined <= (last.pieces.length + 1) * this.#limit.bytes
      ) {
        last.range.length = joined;
        last.pieces.push(piece);
      } else {
        spans.push({ key, pieces: [piece], range: { offset, length } });
      }
    }
    return spans;
  }
}
