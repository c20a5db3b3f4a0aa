import { addon } from "#native";
import { ABSENT_ENTRY } from "../../codecs/shard-entries.js";
import type { Piece } from "../../grid.js";

export const checksumOf = (bytes: Uint8Array) =>
  new Uint8Array(Uint32Array.of(addon.crc32c(bytes)).buffer);

/** The offset and length of each of a shard's chunks, then a checksum of those. */
export class ShardIndex {
  /** Whether it comes before the chunks, rather than after them. */
  readonly isAtStart: boolean;
  readonly #hasChecksum: boolean;
  readonly #numbers: BigUint64Array;
  readonly #size: number;
  #end: bigint;

  constructor(
    entries: number,
    { isAtStart, hasChecksum } = { isAtStart: false, hasChecksum: true },
  ) {
    this.isAtStart = isAtStart;
    this.#hasChecksum = hasChecksum;
    this.#numbers = new BigUint64Array(2 * entries).fill(ABSENT_ENTRY);
    this.#size = this.#numbers.byteLength + (hasChecksum ? Uint32Array.BYTES_PER_ELEMENT : 0);
    this.#end = BigInt(isAtStart ? this.#size : 0);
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

  /** The size of the shard in bytes: the chunks added so far, and the index. */
  get shardLength(): number {
    return Number(this.#end) + (this.isAtStart ? 0 : this.#size);
  }

  get parts(): Uint8Array[] {
    const bytes = new Uint8Array(this.#numbers.buffer);
    return this.#hasChecksum ? [bytes, checksumOf(bytes)] : [bytes];
  }
}
