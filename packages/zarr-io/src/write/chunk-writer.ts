import { join } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import {
  type Box,
  bytesOf,
  constantView,
  contiguousStrides,
  type Shape,
  sizeOf,
  type View,
} from "#kernels";
import { addon, type EncoderHandle } from "#native";
import { bloscScratch, compressedLimit } from "../codecs/byte-codecs.js";
import { ABSENT_ENTRY } from "../codecs/decode-plan.js";
import { inLanes, STORE_LANES } from "../concurrency.js";
import type { IoContext } from "../contract.js";
import { at } from "../errors.js";
import { type Cell, cellsOf, gridOf, inBatches, jobOf, type Piece, piecesOf } from "../grid.js";
import { chunkKey, type KeyEncoding } from "../metadata/chunk-keys.js";
import { joinPath } from "../stores/paths.js";
import { type Place, totalLength, type WritableStore } from "../stores/store.js";
import { type ChunkFormat, fillOf, storedDType } from "./array-spec.js";

/** Small chunks go to one native job together, up to these bounds. */
const BATCH_CHUNKS = 64;
const BATCH_BYTES = 512 << 10;
/** How many of one shard's batches are encoded at once. */
const SHARD_LANES = 4;
/** Batches of small objects go side by side, up to this many bytes. */
const IN_FLIGHT_BYTES = 4 << 20;
const LENGTH_BYTES = Float64Array.BYTES_PER_ELEMENT;

const gzipped = promisify(gzip);
const clamp = (value: number, greatest: number) =>
  Math.max(Math.min(Math.floor(value), greatest), 1);

/** What follows a shard's chunks: the offset and length of each, then a checksum of those. */
function shardIndex(pieces: readonly Piece[], chunks: readonly Uint8Array[], entries: number) {
  const index = new BigUint64Array(2 * entries).fill(ABSENT_ENTRY);
  let offset = 0;
  for (const [number, { entry }] of pieces.entries()) {
    index[2 * entry] = BigInt(offset);
    index[2 * entry + 1] = BigInt(chunks[number].length);
    offset += chunks[number].length;
  }
  const bytes = new Uint8Array(index.buffer);
  return [bytes, new Uint8Array(Uint32Array.of(addon.crc32c(bytes)).buffer)];
}

/** Encodes boxes of one array, and stores each chunk or shard atomically. */
export class ChunkWriter {
  /** Of a chunk, or of a shard. */
  readonly objectShape: Shape;
  /** The most bytes that one write holds beside its block. */
  readonly overhead: number;
  readonly #place: Place<WritableStore>;
  readonly #keys: KeyEncoding;
  readonly #format: ChunkFormat;
  readonly #encoder: EncoderHandle;
  readonly #encodedLimit: number;
  /** How many chunks an object has along each axis. */
  readonly #counts: Shape;
  /** Set where a native job can write the files itself. */
  readonly #folder: string | undefined;
  /** How many chunks one native job encodes. */
  readonly #batchSize: number;
  readonly #objectsPerBatch: number;
  readonly #lanes: number;

  constructor(place: Place<WritableStore>, keys: KeyEncoding, shape: Shape, format: ChunkFormat) {
    const { dtype, chunks, shards, packing, compression } = format;
    const { store, path } = place;
    const compressor = compression?.name === "gzip" ? undefined : compression;
    const chunkBytes = bytesOf(chunks, storedDType(format));
    this.objectShape = shards ?? chunks;
    this.#place = place;
    this.#keys = keys;
    this.#format = format;
    this.#counts = gridOf(this.objectShape, chunks);
    this.#encodedLimit = compressor ? compressedLimit(compressor.name, chunkBytes) : chunkBytes;
    this.#encoder = addon.createEncoder({
      shape: chunks,
      strides: contiguousStrides(chunks),
      fill: constantView(fillOf(format), storedDType(format), []).data,
      packing: packing && {
        from: dtype,
        to: packing.dtype,
        scale: packing.scale ?? 1,
        offset: packing.offset ?? 0,
        fill: packing.fill,
      },
      compressor,
      encodedLimit: this.#encodedLimit,
    });

    const isNative = shards === undefined && compressor === compression;
    this.#folder = isNative && store.folder ? join(store.folder, path) : undefined;
    this.#batchSize = clamp(BATCH_BYTES / chunkBytes, BATCH_CHUNKS);
    const encoding =
      chunkBytes +
      (packing ? bytesOf(chunks, dtype) : 0) +
      (compressor?.name === "blosc" ? bloscScratch(chunkBytes, compressor.blockSize) : 0);
    const objects = sizeOf(gridOf(shape, this.objectShape));
    this.#objectsPerBatch = shards ? 1 : clamp(objects, this.#batchSize);
    // A job on files holds one chunk at a time. Otherwise a whole batch is held once encoded,
    // perhaps with its gzipped form and a store's own copies.
    const held = this.#folder ? 1 : this.#objectsPerBatch * sizeOf(this.#counts);
    const copies = 1 + (compressor === compression ? 0 : 2) + (store.folder ? 0 : 2);
    const jobs = clamp(Math.ceil(held / this.#batchSize), SHARD_LANES);
    const perBatch = copies * held * (this.#encodedLimit + 3 * LENGTH_BYTES) + jobs * encoding;
    const lanes = Math.min(
      shards && store.remote ? 8 : 2,
      Math.ceil(objects / this.#objectsPerBatch),
    );
    this.#lanes = clamp(IN_FLIGHT_BYTES / perBatch, lanes);
    this.overhead = this.#lanes * perBatch;
  }

  /** Skips the objects whose keys `isWritten` accepts. */
  write(box: Box, block: View, io: IoContext, isWritten: (key: string) => boolean): Promise<void> {
    const batches = inBatches(this.#objects(box, isWritten), this.#objectsPerBatch);
    return inLanes(batches, this.#lanes, async (objects) => {
      io.signal?.throwIfAborted();
      const bytes = await (this.#folder === undefined
        ? this.#writeToStore(objects, box, block, io)
        : addon.encodeFiles(
            io.workspace.handle,
            this.#encoder,
            ...jobOf(objects, this.#format.chunks, box, block),
            this.#folder,
          ));
      io.counts.chunksWritten += objects.length;
      io.counts.bytesWritten += bytes;
    });
  }

  keyOf(cell: Cell): string {
    return chunkKey(this.#keys, cell.index);
  }

  *#objects(box: Box, isWritten: (key: string) => boolean): Generator<Piece> {
    for (const cell of cellsOf(box, this.objectShape)) {
      const key = this.keyOf(cell);
      if (!isWritten(key)) yield { key, entry: 0, cell, offset: 0, length: -1 };
    }
  }

  /** Takes some chunks or one shard, and returns the bytes written. */
  async #writeToStore(objects: Piece[], box: Box, block: View, io: IoContext): Promise<number> {
    const { workspace, signal } = io;
    const { chunks, shards } = this.#format;
    const [{ key, cell }] = objects;
    const pieces = shards ? [...piecesOf(key, cell, chunks, this.#counts)] : objects;
    const encoded: Uint8Array[][] = [];
    const held: Uint8Array[] = [];
    try {
      const batches = [...inBatches(pieces, this.#batchSize)].entries();
      await inLanes(batches, SHARD_LANES, async ([number, batch]) => {
        signal?.throwIfAborted();
        const room = workspace.allocateBytes(batch.length * (LENGTH_BYTES + this.#encodedLimit));
        held.push(room);
        const job = jobOf(batch, chunks, box, block);
        await addon.encodeBytes(workspace.handle, this.#encoder, ...job, room);
        encoded[number] = await this.#chunksIn(room, batch.length);
      });
      const parts = encoded.flat();
      if (shards) parts.push(...shardIndex(pieces, parts, sizeOf(this.#counts)));
      const { store, path } = this.#place;
      await inLanes(objects.entries(), STORE_LANES, ([number, object]) =>
        at(`chunk ${object.key}`, () =>
          store.set(joinPath(path, object.key), shards ? parts : [parts[number]], signal),
        ),
      );
      return totalLength(parts);
    } finally {
      for (const room of held) workspace.release(room);
    }
  }

  /** Takes apart what `encodeBytes` wrote. gzip is the one compressor that Node supplies. */
  async #chunksIn(room: Uint8Array, count: number): Promise<Uint8Array[]> {
    const { compression } = this.#format;
    const chunks: Uint8Array[] = [];
    let offset = count * LENGTH_BYTES;
    for (const length of new Float64Array(room.buffer, 0, count)) {
      const chunk = room.subarray(offset, offset + length);
      offset += length;
      chunks.push(
        compression?.name === "gzip"
          ? await gzipped(chunk, {
              level: compression.level,
              chunkSize: clamp(length, 1 << 20) + 64,
            })
          : chunk,
      );
    }
    return chunks;
  }
}
