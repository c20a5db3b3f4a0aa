import { join } from "node:path";
import type { Box, View } from "#kernels";
import { addon, type DecoderHandle } from "#native";
import type { DecodePlan } from "../codecs/decode-plan.js";
import type { ScriptStep } from "../codecs/script-steps.js";
import type { IoContext } from "../contract.js";
import { at } from "../errors.js";
import { jobOf, type Piece } from "../grid.js";
import type { ArrayMetadata } from "../metadata/array-metadata.js";
import type { Place } from "../stores/store.js";
import { ChunkSource } from "./chunk-source.js";

type Fetched = readonly (Uint8Array | undefined)[];

/** A native job keeps a shard open for as long as its pieces follow each other. */
function filesOpenedFor(pieces: readonly Piece[]): number {
  const present = pieces.filter(({ offset }) => offset >= 0);
  return present.filter(({ key }, at) => at === 0 || key !== present[at - 1].key).length;
}

/** Fetches and decodes those chunks of an array whose stored objects have the shape that `plan` is for. */
export class PieceDecoder {
  readonly source: ChunkSource;
  /** Set if native jobs read the files themselves. */
  readonly folder: string | undefined;
  readonly #plan: DecodePlan;
  readonly #decoder: DecoderHandle;

  constructor({ store, path }: Place, metadata: ArrayMetadata, plan: DecodePlan) {
    this.source = new ChunkSource({ store, path }, metadata, plan);
    this.folder = plan.prepare ? undefined : store.folder && join(store.folder, path);
    this.#plan = plan;
    this.#decoder = addon.createDecoder(plan.decoder);
  }

  /** Fills these pieces of `box`, whose values `into` holds. */
  async read(pieces: Piece[], box: Box, into: View, io: IoContext): Promise<void> {
    const { counts } = io;
    const bytesRead = await this.source.located(pieces, io, () =>
      this.#decode(pieces, box, into, io),
    );
    if (this.folder) counts.requests += filesOpenedFor(pieces);
    counts.chunksRead += pieces.length;
    counts.bytesRead += bytesRead;
  }

  /** Returns how many bytes were read. */
  async #decode(pieces: Piece[], box: Box, into: View, io: IoContext): Promise<number> {
    const { workspace } = io;
    const { prepare } = this.#plan;
    const held: Uint8Array[] = [];
    const allocate = (length: number) => held[held.push(workspace.allocateBytes(length)) - 1];
    const submit = (own: Piece[], origin: string | Fetched) => {
      const job = jobOf(own, this.#plan.decoder.shape, box, into);
      return typeof origin === "string"
        ? addon.decodeFiles(workspace.handle, this.#decoder, ...job, origin)
        : addon.decodeBytes(workspace.handle, this.#decoder, ...job, origin);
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
      if (this.folder) return await submit(pieces, this.folder);
      const fetched = await this.source.fetch(pieces, io, allocate);
      return await (prepare ? inScript(prepare, fetched) : submit(pieces, fetched));
    } finally {
      for (const bytes of held) workspace.release(bytes);
    }
  }
}
