import { join } from "node:path";
import { type Box, type Shape, sizeOf, type View } from "#kernels";
import { addon, type DecoderHandle } from "#native";
import { type DecodePlan, decodedBytes } from "../codecs/decode-plan.js";
import { inLanes } from "../concurrency.js";
import type { IoContext } from "../contract.js";
import { at } from "../errors.js";
import { gridOf, inBatches, jobOf, type Piece } from "../grid.js";
import type { ArrayMetadata } from "../metadata/array-metadata.js";
import { labelOf } from "../stores/paths.js";
import type { Place } from "../stores/store.js";
import { ChunkSource } from "./chunk-source.js";
import type { PieceGroup } from "./extents.js";

/** Small chunks go to one native job together, up to these bounds. */
const BATCH_CHUNKS = 64;
const BATCH_BYTES = 2 << 20;
/** For a store that is neither remote nor on disk, of which a whole batch is held for no gain. */
const HELD_BATCH_BYTES = 512 << 10;

/** A native job keeps a shard open for as long as its pieces follow each other. */
function filesOpenedFor(pieces: readonly Piece[]): number {
  const present = pieces.filter(({ offset }) => offset >= 0);
  return present.filter(({ key }, at) => at === 0 || key !== present[at - 1].key).length;
}

/** Reads boxes of one array of numbers. */
export class ChunkReader {
  readonly chunkShape: Shape;
  /** The most bytes that a read of so many chunks holds beside its target. */
  readonly overhead: (chunks: number) => number;
  readonly #label: string;
  readonly #source: ChunkSource;
  /** By the codecs that a chunk has skipped, as an `Extent` gives them. */
  readonly #decoders = new Map<number, DecoderHandle>();
  readonly #planWithout: (skipped: number) => DecodePlan;
  readonly #folder: string | undefined;
  readonly #batchSize: number;
  readonly #lanes: number;

  constructor(
    { store, path }: Place,
    metadata: ArrayMetadata,
    plan: DecodePlan,
    planWithout: (skipped: number) => DecodePlan,
  ) {
    const { decoder, temporaries, shard } = plan;
    this.chunkShape = decoder.shape;
    this.#label = labelOf({ store, path });
    this.#source = new ChunkSource({ store, path }, metadata, plan);
    this.#decoders.set(0, addon.createDecoder(decoder));
    this.#planWithout = planWithout;
    this.#folder = store.folder && join(store.folder, path);

    const chunks = Math.max(sizeOf(gridOf(metadata.shape, decoder.shape)), 1);
    const indexBytes = 2 * (shard?.indexSize ?? 0);
    const batchBytes =
      store.remote || store.folder || store.virtual ? BATCH_BYTES : HELD_BATCH_BYTES;
    const fitting = Math.floor(batchBytes / (decoder.encodedLimit + indexBytes));
    this.#batchSize = Math.min(Math.max(fitting, 1), BATCH_CHUNKS, chunks);
    // With two lanes, one batch is fetched while another is decoded. Chunks too large to batch
    // take one, since the engine has other reads to overlap with them.
    this.#lanes = fitting > 1 && chunks > this.#batchSize ? 2 : 1;

    const isRaw = decoder.steps.length === 0;
    const decoding = temporaries + decodedBytes(decoder);
    // Bytes from a network are held twice on the way, if they come in a shared range or a copy.
    const isHeldTwice = store.remote && (shard !== undefined || !store.readsInPlace);
    this.overhead = (count) => {
      const batch = Math.min(this.#batchSize, count);
      // A job on files holds one chunk at a time.
      const copies = this.#folder ? Number(!isRaw) : batch * (isHeldTwice ? 2 : 1);
      const lanes = count > batch ? this.#lanes : 1;
      return lanes * (copies * decoder.encodedLimit + decoding + batch * indexBytes);
    };
  }

  portions(chunks: number): number {
    return Math.ceil(chunks / this.#batchSize / this.#lanes);
  }

  read(box: Box, into: View, io: IoContext, parallelism = 1): Promise<void> {
    const batches = inBatches(this.#source.pieces(box), this.#batchSize);
    return inLanes(batches, parallelism * this.#lanes, (pieces) =>
      this.#readBatch(pieces, box, into, io),
    );
  }

  async #readBatch(pieces: Piece[], box: Box, into: View, io: IoContext): Promise<void> {
    const { signal, counts } = io;
    signal?.throwIfAborted();
    await at(this.#label, async () => {
      for (const group of (await this.#source.groups(pieces)) ?? [{ pieces, skipped: 0 }]) {
        const bytesRead = await this.#source.located(group.pieces, io, () =>
          this.#decode(group, box, into, io),
        );
        counts.bytesRead += bytesRead;
        if (group.file) counts.requests++;
      }
    });
    if (this.#folder) counts.requests += filesOpenedFor(pieces);
    counts.chunksRead += pieces.length;
  }

  /** Returns how many bytes were read. */
  async #decode({ pieces, file, skipped }: PieceGroup, box: Box, into: View, io: IoContext) {
    const { workspace } = io;
    const decoder =
      this.#decoders.get(skipped) ?? addon.createDecoder(this.#planWithout(skipped).decoder);
    this.#decoders.set(skipped, decoder);
    const held: Uint8Array[] = [];
    const allocate = (length: number) => held[held.push(workspace.allocateBytes(length)) - 1];
    try {
      const origin = file ?? this.#folder ?? (await this.#source.fetch(pieces, io, allocate));
      const job = jobOf(pieces, this.chunkShape, box, into);
      return await (typeof origin === "string"
        ? (file ? addon.decodeExtents : addon.decodeFiles)(
            workspace.handle,
            decoder,
            ...job,
            origin,
          )
        : addon.decodeBytes(workspace.handle, decoder, ...job, origin));
    } finally {
      for (const bytes of held) workspace.release(bytes);
    }
  }
}
