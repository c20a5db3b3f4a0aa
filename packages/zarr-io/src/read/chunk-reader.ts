import { type Box, type Shape, sizeOf, type View } from "#kernels";
import { type DecodePlan, decodedBytes } from "../codecs/decode-plan.js";
import { inLanes } from "../concurrency.js";
import type { IoContext } from "../contract/arrays.js";
import { at } from "../errors.js";
import { gridOf, inBatches, isIrregular, objectCounts, objectsOf, type Piece } from "../grid.js";
import type { ArrayMetadata } from "../metadata/array-metadata.js";
import { labelOf } from "../stores/paths.js";
import type { Place } from "../stores/store.js";
import { PieceDecoder } from "./piece-decoder.js";

/** Small chunks go to one native job together, up to these bounds. */
const BATCH_CHUNKS = 64;
const BATCH_BYTES = 2 << 20;
/** The smaller bound for a store that is neither remote nor on disk, where a large batch holds memory for no gain. */
const HELD_BATCH_BYTES = 512 << 10;
/** The decoders of a rectilinear grid are kept for this many shapes. */
const MOST_SHAPES = 256;

/** What `ZstdFile` in the addon holds of a chunk that it decodes as it reads. */
const ZSTD_FILE_BYTES = 512 << 10;

/** How much of an encoded chunk a native job holds when it reads the file itself. */
function encodedBytesHeld({ steps, encodedLimit }: DecodePlan["decoder"]): number {
  const [first, second] = steps;
  if (!first) return 0;
  const isZstdAlone = !second && first.kind === "decompress" && first.name === "zstd";
  return isZstdAlone ? Math.min(encodedLimit, ZSTD_FILE_BYTES) : encodedLimit;
}

/** Plans for stored objects of a shape, without the codecs that an `Extent` says were skipped. */
type Planner = (objectShape: Shape, skipped: number) => DecodePlan;

/** Reads boxes of one array of numbers. */
export class ChunkReader {
  /** The plan for the largest of the stored objects. */
  readonly plan: DecodePlan;
  /** The most bytes that a read of so many chunks holds beside its target. */
  readonly overhead: (chunks: number) => number;
  readonly #place: Place;
  readonly #label: string;
  readonly #metadata: ArrayMetadata;
  readonly #planFor: Planner;
  readonly #largest: PieceDecoder;
  readonly #byShape = new Map<string, PieceDecoder>();
  readonly #batchSize: number;
  readonly #lanes: number;

  constructor(place: Place, metadata: ArrayMetadata, planFor: Planner) {
    const { store } = place;
    this.#place = place;
    this.#label = labelOf(place);
    this.#metadata = metadata;
    this.#planFor = planFor;
    this.#largest = this.#newDecoder(metadata.objectShape);
    this.plan = this.#largest.plan;
    const { decoder, temporaries, shard } = this.plan;

    const counts = shard ? gridOf(metadata.shape, decoder.shape) : objectCounts(metadata);
    const chunks = Math.max(sizeOf(counts), 1);
    const indexBytes = 2 * (shard?.indexSize ?? 0);
    const batchBytes =
      store.remote || store.folder || store.virtual ? BATCH_BYTES : HELD_BATCH_BYTES;
    const fitting = Math.floor(batchBytes / (decoder.encodedLimit + indexBytes));
    this.#batchSize = Math.min(Math.max(fitting, 1), BATCH_CHUNKS, chunks);
    // With two lanes, one batch is fetched while another is decoded. Chunks that are too large to batch get one lane,
    // since the engine has other reads to overlap with them.
    this.#lanes = fitting > 1 && chunks > this.#batchSize ? 2 : 1;

    const fromFile = encodedBytesHeld(decoder);
    const decoding = temporaries + decodedBytes(decoder);
    // Bytes from a network are held twice on the way, if they come in a shared range or a copy.
    const isHeldTwice = store.remote && (shard !== undefined || !store.readsInPlace);
    this.overhead = (count) => {
      const batch = Math.min(this.#batchSize, count);
      // A batch takes a job for each of its shapes, and a job on files holds one chunk at a time.
      const jobs = isIrregular(metadata) ? batch : 1;
      const encoded = this.#largest.folder
        ? jobs * fromFile
        : batch * (isHeldTwice ? 2 : 1) * decoder.encodedLimit;
      const lanes = count > batch ? this.#lanes : 1;
      return lanes * (encoded + jobs * decoding + batch * indexBytes);
    };
  }

  portions(chunks: number): number {
    return Math.ceil(chunks / this.#batchSize / this.#lanes);
  }

  read(box: Box, into: View, io: IoContext, parallelism = 1): Promise<void> {
    const inTurn = <T>(items: Iterable<T>, readBatch: (batch: T[]) => Promise<void>) =>
      inLanes(inBatches(items, this.#batchSize), parallelism * this.#lanes, async (batch) => {
        io.signal?.throwIfAborted();
        await at(this.#label, () => readBatch(batch));
      });
    if (!isIrregular(this.#metadata)) {
      const decoder = this.#largest;
      return inTurn(decoder.source.pieces(box), (pieces) => decoder.read(pieces, box, into, io));
    }
    return inTurn(this.#piecesOfAnyShape(box), (batch) => {
      const jobs = new Map<PieceDecoder, Piece[]>();
      for (const [decoder, piece] of batch) {
        if (!jobs.get(decoder)?.push(piece)) jobs.set(decoder, [piece]);
      }
      return inLanes(jobs, Infinity, ([decoder, pieces]) => decoder.read(pieces, box, into, io));
    });
  }

  *#piecesOfAnyShape(box: Box): Generator<[PieceDecoder, Piece]> {
    for (const cell of objectsOf(box, this.#metadata)) {
      const decoder = this.#decoderFor(cell.whole?.shape ?? this.#metadata.objectShape);
      for (const piece of decoder.source.pieces(cell)) yield [decoder, piece];
    }
  }

  #newDecoder(objectShape: Shape): PieceDecoder {
    const planWithout = (skipped: number) => this.#planFor(objectShape, skipped);
    return new PieceDecoder(this.#place, this.#metadata, planWithout);
  }

  #decoderFor(objectShape: Shape): PieceDecoder {
    const key = objectShape.join();
    const decoder = this.#byShape.get(key) ?? this.#newDecoder(objectShape);
    this.#byShape.set(key, decoder);
    if (this.#byShape.size > MOST_SHAPES) {
      this.#byShape.delete(this.#byShape.keys().next().value as string);
    }
    return decoder;
  }
}
