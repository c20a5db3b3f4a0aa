import type { IoContext } from "../contract/arrays.js";
import { corrupt } from "../errors.js";
import type { Piece } from "../grid.js";
import type { ReadRequest, Stamp, Store } from "../stores/store.js";

interface Range {
  readonly offset: number;
  length: number;
}

interface Wish extends Range {
  readonly allocate: ReadRequest["allocate"];
  onStamp(stamp: Stamp): void;
  resolve(bytes: Uint8Array): void;
  reject(error: unknown): void;
}

/** A byte range that one request fetches, and the wanted chunks that lie in it. */
interface Span extends Range {
  readonly wishes: Wish[];
}

/** Bytes between two chunks that cost less to fetch than another request would. */
const BRIDGED_GAP = 32 << 10;
/** Past this, requests side by side are faster than a longer one. */
const LONGEST_SPAN = 4 << 20;

/** The error for an object that ends too soon, or is not there. */
type Incomplete = (key: string, isAbsent: boolean) => Error;

const truncatedShard = () => corrupt("the shard is truncated");

/** Fetches chunks from shards, or other files that hold many. Neighbours that a run asks for together share one request. */
export class ShardRanges {
  readonly #store: Store;
  readonly #chunkLimit: number;
  readonly #incomplete: Incomplete;
  readonly #waiting = new WeakMap<IoContext["workspace"], Map<string, Wish[]>>();

  /** No span takes more memory than `chunkLimit` bytes for each of its chunks. */
  constructor(store: Store, chunkLimit: number, incomplete: Incomplete = truncatedShard) {
    this.#incomplete = incomplete;
    this.#store = store;
    this.#chunkLimit = chunkLimit;
  }

  get(key: string, piece: Piece, io: IoContext, allocate: Wish["allocate"]): Promise<Uint8Array> {
    const onStamp = ({ version }: Stamp) => {
      piece.hasMoved = version !== (piece.version ?? version);
    };
    const shards = this.#waiting.get(io.workspace) ?? this.#collect(io);
    return new Promise((resolve, reject) => {
      const wish = {
        offset: piece.offset,
        length: piece.length,
        allocate,
        onStamp,
        resolve,
        reject,
      };
      if (!shards.get(key)?.push(wish)) shards.set(key, [wish]);
    });
  }

  /** Gathers the wanted chunks until the next turn of the event loop, and then fetches them. */
  #collect(io: IoContext): Map<string, Wish[]> {
    const shards = new Map<string, Wish[]>();
    this.#waiting.set(io.workspace, shards);
    setImmediate(() => {
      this.#waiting.delete(io.workspace);
      for (const [key, wishes] of shards) {
        for (const span of this.#spansOf(wishes)) void this.#fulfil(key, span, io);
      }
    });
    return shards;
  }

  #spansOf(wishes: Wish[]): Span[] {
    const spans: Span[] = [];
    for (const wish of wishes.sort((a, b) => a.offset - b.offset)) {
      const { offset, length } = wish;
      const last = spans.at(-1);
      const joined = last ? Math.max(offset + length - last.offset, last.length) : Infinity;
      if (
        last !== undefined &&
        joined <= last.length + BRIDGED_GAP + length &&
        joined <= Math.min((last.wishes.length + 1) * this.#chunkLimit, LONGEST_SPAN)
      ) {
        last.length = joined;
        last.wishes.push(wish);
      } else {
        spans.push({ offset, length, wishes: [wish] });
      }
    }
    return spans;
  }

  async #fulfil(key: string, { offset, length, wishes }: Span, io: IoContext): Promise<void> {
    let shared: Uint8Array | undefined;
    const allocateShared = (size: number) => {
      shared = io.workspace.allocateBytes(size);
      return shared;
    };
    try {
      const allocate = wishes.length === 1 ? wishes[0].allocate : allocateShared;
      const range = { offset, length };
      const { signal, counts } = io;
      const onStamp = (stamp: Stamp) => {
        for (const wish of wishes) wish.onStamp(stamp);
      };
      const bytes = await this.#store.get(key, { range, signal, counts, allocate, onStamp });
      if (bytes?.length !== length) throw this.#incomplete(key, bytes === undefined);
      for (const wish of wishes) {
        const part = bytes.subarray(wish.offset - offset, wish.offset - offset + wish.length);
        // Each read frees its own memory when it ends, so it gets a copy of its share.
        const own = shared && (wish.allocate?.(part.length) ?? new Uint8Array(part.length));
        own?.set(part);
        wish.resolve(own ?? part);
      }
    } catch (error) {
      for (const wish of wishes) wish.reject(error);
    } finally {
      if (shared !== undefined) io.workspace.release(shared);
    }
  }
}
