import { join } from "node:path";
import type { Box, View } from "#kernels";
import { addon, type DecoderHandle } from "#native";
import type { DecodePlan } from "../codecs/decode-plan.js";
import type { ScriptStep } from "../codecs/script-steps.js";
import type { IoContext } from "../contract/arrays.js";
import { at } from "../errors.js";
import { jobOf, type Piece } from "../grid.js";
import type { ArrayMetadata } from "../metadata/array-metadata.js";
import type { Place } from "../stores/store.js";
import { ChunkSource } from "./chunk-source.js";

import type { PieceGroup } from "./extents.js";

interface Decoder {
  readonly plan: DecodePlan;
  readonly handle: DecoderHandle;
}

type Fetched = readonly (Uint8Array | undefined)[];

/** A native job keeps a shard open for as long as its pieces follow each other. */
function filesOpenedFor(pieces: readonly Piece[]): number {
  const present = pieces.filter(({ offset }) => offset >= 0);
  return present.filter(({ key }, at) => at === 0 || key !== present[at - 1].key).length;
}

/** Fetches and decodes those chunks of an array whose stored objects have one shape. */
export class PieceDecoder {
  /** The plan for chunks that have skipped no codec. */
  readonly plan: DecodePlan;
  readonly source: ChunkSource;
  /** Set if native jobs read the files themselves. */
  readonly folder: string | undefined;
  /** The decoders, by the bits of the codecs that a chunk has skipped, as in `Extent.skipped`. */
  readonly #decoders = new Map<number, Decoder>();
  readonly #planWithout: (skipped: number) => DecodePlan;

  constructor(
    { store, path }: Place,
    metadata: ArrayMetadata,
    planWithout: (skipped: number) => DecodePlan,
  ) {
    this.#planWithout = planWithout;
    this.plan = this.#decoderWithout(0).plan;
    this.source = new ChunkSource({ store, path }, metadata, this.plan);
    this.folder = this.plan.prepare ? undefined : store.folder && join(store.folder, path);
  }

  /** Fills these pieces of `box`, whose values `into` holds. */
  async read(pieces: Piece[], box: Box, into: View, io: IoContext): Promise<void> {
    const { counts } = io;
    for (const group of (await this.source.groups(pieces)) ?? [{ pieces, skipped: 0 }]) {
      const bytesRead = await this.source.located(group.pieces, io, () =>
        this.#decode(group, box, into, io),
      );
      counts.bytesRead += bytesRead;
    }
    if (this.folder) counts.requests += filesOpenedFor(pieces);
    counts.chunksRead += pieces.length;
  }

  #decoderWithout(skipped: number): Decoder {
    const known = this.#decoders.get(skipped);
    if (known) return known;
    const plan = this.#planWithout(skipped);
    const decoder = { plan, handle: addon.createDecoder(plan.decoder) };
    this.#decoders.set(skipped, decoder);
    return decoder;
  }

  /** Returns how many bytes were read. */
  async #decode({ pieces, file, skipped }: PieceGroup, box: Box, into: View, io: IoContext) {
    const { workspace } = io;
    const { plan, handle } = this.#decoderWithout(skipped);
    const { prepare } = plan;
    const held: Uint8Array[] = [];
    const allocate = (length: number) => held[held.push(workspace.allocateBytes(length)) - 1];
    const submit = (own: Piece[], origin: string | Fetched) => {
      const job = jobOf(own, plan.decoder.shape, box, into);
      return typeof origin === "string"
        ? (file ? addon.decodeExtents : addon.decodeFiles)(workspace.handle, handle, ...job, origin)
        : addon.decodeBytes(workspace.handle, handle, ...job, origin);
    };
    /** One chunk at a time, so that the script steps hold the copies of only one. */
    const inScript = async (step: ScriptStep, fetched: Fetched) => {
      for (const [index, piece] of pieces.entries()) {
        io.signal?.throwIfAborted();
        const stored = fetched[index];
        const bytes = stored && (await at(`chunk ${piece.key}`, () => step(stored, workspace)));
        await submit([piece], [bytes]);
      }
      return fetched.reduce((sum, bytes) => sum + (bytes?.length ?? 0), 0);
    };
    try {
      const onDisk = prepare ? undefined : (file ?? this.folder);
      if (onDisk && file) io.counts.requests++;
      if (onDisk) return await submit(pieces, onDisk);
      const fetched = await this.source.fetch(pieces, io, allocate);
      return await (prepare ? inScript(prepare, fetched) : submit(pieces, fetched));
    } finally {
      for (const bytes of held) workspace.release(bytes);
    }
  }
}
