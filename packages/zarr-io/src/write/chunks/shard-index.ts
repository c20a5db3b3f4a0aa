import { addon } from "#native";
import { ABSENT_ENTRY } from "../../codecs/decode-plan.js";
import type { Piece } from "../../grid.js";

/** What follows a shard's chunks: the offset and length of each, then a checksum of those. */
export class ShardIndex {
  readonly #numbers: BigUint64Array;
  #end = 0n;

  constructor(entries: number) {
    this.#numbers = new BigUint64Array(2 * entries).fill(ABSENT_ENTRY);
  }

  /** Notes the chunks that come next in the shard. */
  add(pieces: readonly Piece[], chunks: readonly Uint8Array[]): void {
    for (const [number, { entry }] of pieces.entries()) {
      const length = BigInt(chunks[number].length);
      this.#numbers[2 * entry] = this.#end;
      this.#numbers[2 * entry + 1] = length;
      this.#end += length;
    }
  }

  /** Of the chunks so far, and the index. */
  get shardLength(): number {
    return Number(this.#end) + this.#numbers.byteLength + Uint32Array.BYTES_PER_ELEMENT;
  }

  get parts(): Uint8Array[] {
    const bytes = new Uint8Array(this.#numbers.buffer);
    return [bytes, new Uint8Array(Uint32Array.of(addon.crc32c(bytes)).buffer)];
  }
}
