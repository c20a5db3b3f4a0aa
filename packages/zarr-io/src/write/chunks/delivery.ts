// Takes chunks to a store where a native job cannot write them itself.
import { inLanes, inOrderedLanes, STORE_LANES } from "../../concurrency.js";
import type { IoContext } from "../../contract/arrays.js";
import { at } from "../../errors.js";
import type { Piece } from "../../grid.js";
import { joinPath } from "../../stores/paths.js";
import { type Place, totalLength, type WritableStore } from "../../stores/store.js";
import type { ShardIndex } from "./shard-index.js";

export interface Encoded {
  readonly pieces: readonly Piece[];
  readonly chunks: Uint8Array[];
  /** The workspace memory that `chunks` may point into. Release it once they are stored. */
  readonly room: Uint8Array;
}

/** Some chunks, or one shard. */
export interface Delivery {
  readonly place: Place<WritableStore>;
  readonly keys: readonly string[];
  /** Set for a shard. */
  readonly newIndex: (() => ShardIndex) | undefined;
  /** How many batches are encoded at once. */
  readonly lanes: number;
  batches(): Iterable<Piece[]>;
  encode(pieces: Piece[]): Promise<Encoded>;
}

/** Hands a shard to the store a batch at a time. Returns the bytes written. */
export async function streamShard(
  delivery: Delivery,
  { workspace, counts }: IoContext,
): Promise<number> {
  const { place, keys, newIndex, lanes, batches, encode } = delivery;
  const release = ({ room }: Encoded) => workspace.release(room);
  let length = 0;
  // An error of encoding names its chunk already, so it is kept apart from the store's.
  const failures: unknown[] = [];
  async function* parts() {
    const index = newIndex?.() as ShardIndex;
    counts.requests++;
    try {
      for await (const { pieces, chunks } of inOrderedLanes(batches(), lanes, encode, release)) {
        index.add(pieces, chunks);
        // The time until the store asks for more counts as waiting. The rest of the time goes to encoding.
        const handedOver = performance.now();
        yield chunks;
        counts.waitSeconds += (performance.now() - handedOver) / 1000;
      }
    } catch (error) {
      failures.push(error);
      throw error;
    }
    length = index.shardLength;
    yield index.parts;
  }
  const write = () => place.store.setFrom?.(joinPath(place.path, keys[0]), parts);
  await at(`chunk ${keys[0]}`, write).catch((error) => {
    throw failures[0] ?? error;
  });
  return length;
}

/** Encodes everything first, then hands over each object whole. Returns the bytes written. */
export async function setWhole(delivery: Delivery, io: IoContext): Promise<number> {
  const { place, keys, newIndex, lanes, batches, encode } = delivery;
  const encoded: Encoded[] = [];
  try {
    await inLanes([...batches()].entries(), lanes, async ([number, batch]) => {
      encoded[number] = await encode(batch);
    });
    const parts = encoded.flatMap(({ chunks }) => chunks);
    const index = newIndex?.();
    for (const { pieces, chunks } of encoded) index?.add(pieces, chunks);
    if (index) parts[index.isAtStart ? "unshift" : "push"](...index.parts);
    await inLanes(keys.entries(), STORE_LANES, ([number, key]) =>
      at(`chunk ${key}`, () =>
        place.store.set(joinPath(place.path, key), index ? parts : [parts[number]], io),
      ),
    );
    return totalLength(parts);
  } finally {
    for (const batch of encoded) if (batch) io.workspace.release(batch.room);
  }
}
