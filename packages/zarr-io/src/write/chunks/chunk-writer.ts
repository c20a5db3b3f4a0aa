import { join } from "node:path";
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
import { bloscScratch, compressedLimit } from "../../codecs/byte-codecs.js";
import { heapBytes } from "../../codecs/compression.js";
import { inLanes } from "../../concurrency.js";
import type { IoContext } from "../../contract/arrays.js";
import type { ChunkFormat } from "../../descriptions.js";
import { at } from "../../errors.js";
import { type Cell, cellsOf, gridOf, inBatches, jobOf, type Piece, piecesOf } from "../../grid.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { joinBytes } from "../../stores/store.js";
import { fillOf, storedDType } from "../array-spec.js";
import { type Delivery, type Encoded, setWhole, streamShard } from "./delivery.js";
import { checksumOf, ShardIndex } from "./shard-index.js";

/** Small chunks go to one native job together, up to these bounds. */
const BATCH_CHUNKS = 64;
const BATCH_BYTES = 512 << 10;
const DISK_BATCH_BYTES = 2 << 20;
/** How many of one shard's batches are encoded at once: fewer if a chunk is larger than a batch. */
const SHARD_LANES = 4;
const LARGE_SHARD_LANES = 2;
/** Fewer batches are encoded at once if the compressor's tables would take more bytes than this. */
const SHARD_TABLE_BYTES = 32 << 20;
/** Batches of small objects go side by side, up to this many bytes. */
const IN_FLIGHT_BYTES = 4 << 20;
/** Files smaller than this always go through the system's cache, which writes many of them at once. */
const LEAST_UNCACHED_BYTES = 1 << 20;
const LENGTH_BYTES = Float64Array.BYTES_PER_ELEMENT;

const clamp = (value: number, greatest: number) =>
  Math.max(Math.min(Math.floor(value), greatest), 1);

/** Encodes boxes of one array, and stores each chunk or shard atomically. */
export class ChunkWriter {
  /** The shape of a stored object: a chunk or a shard. */
  readonly objectShape: Shape;
  /** The most bytes that one write holds beside its block. */
  readonly overhead: number;
  readonly #label: string;
  readonly #place: Place<WritableStore>;
  readonly #keyOf: (index: readonly number[]) => string;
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
  readonly #shardLanes: number;
  /** Whether a shard goes to the store a batch at a time, rather than whole. */
  readonly #streams: boolean;
  /** The size from which a native job keeps a file out of the system's cache, if there is one. */
  readonly #uncachedFrom: number | undefined;

  constructor(
    label: string,
    place: Place<WritableStore>,
    keyOf: (index: readonly number[]) => string,
    shape: Shape,
    format: ChunkFormat,
    { isUncached }: { isUncached: boolean },
  ) {
    const { dtype, chunks, shards, packing, compression: compressor, foreign } = format;
    const { store, path } = place;
    const addsChecksum = foreign?.hasChecksum === true;
    const chunkBytes = bytesOf(chunks, storedDType(format));
    this.objectShape = shards ?? chunks;
    this.#label = label;
    this.#place = place;
    this.#keyOf = keyOf;
    this.#format = format;
    this.#counts = gridOf(this.objectShape, chunks);
    this.#encodedLimit = compressor ? compressedLimit(compressor.name, chunkBytes) : chunkBytes;
    this.#encoder = addon.createEncoder({
      shape: chunks,
      strides: foreign?.strides ?? contiguousStrides(chunks),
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

    const isNative = shards === undefined && !addsChecksum;
    this.#folder = isNative && store.folder ? join(store.folder, path) : undefined;
    this.#uncachedFrom = isUncached ? LEAST_UNCACHED_BYTES : undefined;
    this.#streams =
      shards !== undefined && store.setFrom !== undefined && !foreign?.index.isAtStart;
    const batchBytes = this.#folder || this.#streams ? DISK_BATCH_BYTES : BATCH_BYTES;
    this.#batchSize = clamp(batchBytes / chunkBytes, BATCH_CHUNKS);
    const tables = addon.encoderTableBytes(this.#encoder) + heapBytes(compressor, chunkBytes);
    const shardLanes = this.#streams && chunkBytes > batchBytes ? LARGE_SHARD_LANES : SHARD_LANES;
    this.#shardLanes = clamp(SHARD_TABLE_BYTES / tables, shardLanes);
    const encoding =
      chunkBytes +
      tables +
      (packing ? bytesOf(chunks, dtype) : 0) +
      (compressor?.name === "blosc" ? bloscScratch(chunkBytes, compressor.blockSize) : 0);
    const objects = sizeOf(gridOf(shape, this.objectShape));
    this.#objectsPerBatch = shards ? 1 : clamp(objects, this.#batchSize);
    // A job on files holds one chunk at a time. Otherwise a whole batch is held once encoded,
    // perhaps with a copy that has a checksum, and a store's own copies.
    const mostHeld = this.#streams ? this.#shardLanes * this.#batchSize : Infinity;
    const held = this.#folder ? 1 : clamp(this.#objectsPerBatch * sizeOf(this.#counts), mostHeld);
    const copies = 1 + (addsChecksum ? 1 : 0) + (store.folder ? 0 : 2);
    const jobs = clamp(Math.ceil(held / this.#batchSize), this.#shardLanes);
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
      const bytes = await at(this.#label, () =>
        this.#folder === undefined
          ? this.#deliver(objects, box, block, io)
          : this.#writeFiles(this.#folder, objects, box, block, io),
      );
      io.counts.chunksWritten += objects.length;
      io.counts.bytesWritten += bytes;
    });
  }

  keyOf(cell: Cell): string {
    return this.#keyOf(cell.index);
  }

  *#objects(box: Box, isWritten: (key: string) => boolean): Generator<Piece> {
    for (const cell of cellsOf(box, this.objectShape)) {
      const key = this.keyOf(cell);
      if (!isWritten(key)) yield { key, entry: 0, cell, offset: 0, length: -1 };
    }
  }

  /** Has a native job encode some chunks into files. Returns the bytes written. */
  #writeFiles(folder: string, chunks: Piece[], box: Box, block: View, io: IoContext) {
    const job = jobOf(chunks, this.#format.chunks, box, block);
    io.counts.requests += chunks.length;
    return addon.encodeFiles(
      io.workspace.handle,
      this.#encoder,
      ...job,
      folder,
      this.#uncachedFrom,
    );
  }

  /** Takes some chunks or one shard, and returns the bytes written. */
  #deliver(objects: Piece[], box: Box, block: View, io: IoContext): Promise<number> {
    const { chunks, shards, foreign } = this.#format;
    const [{ key, cell }] = objects;
    const pieces = () => (shards ? piecesOf(key, cell, chunks, this.#counts) : objects);
    const delivery: Delivery = {
      place: this.#place,
      keys: objects.map((object) => object.key),
      newIndex: shards && (() => new ShardIndex(sizeOf(this.#counts), foreign?.index)),
      lanes: this.#shardLanes,
      batches: () => inBatches(pieces(), this.#batchSize),
      encode: (batch) => this.#encode(batch, box, block, io),
    };
    return this.#streams ? streamShard(delivery, io) : setWhole(delivery, io);
  }

  async #encode(pieces: Piece[], box: Box, block: View, io: IoContext): Promise<Encoded> {
    const { workspace, signal } = io;
    signal?.throwIfAborted();
    const room = workspace.allocateBytes(pieces.length * (LENGTH_BYTES + this.#encodedLimit));
    try {
      const job = jobOf(pieces, this.#format.chunks, box, block);
      await addon.encodeBytes(workspace.handle, this.#encoder, ...job, room);
      return { pieces, room, chunks: this.#chunksIn(room, pieces.length) };
    } catch (error) {
      workspace.release(room);
      throw error;
    }
  }

  /** Takes apart what `encodeBytes` wrote, and adds any checksums. */
  #chunksIn(room: Uint8Array, count: number): Uint8Array[] {
    const chunks: Uint8Array[] = [];
    let offset = count * LENGTH_BYTES;
    for (const length of new Float64Array(room.buffer, 0, count)) {
      const bytes = room.subarray(offset, offset + length);
      chunks.push(
        this.#format.foreign?.hasChecksum ? joinBytes([bytes, checksumOf(bytes)]) : bytes,
      );
      offset += length;
    }
    return chunks;
  }
}
