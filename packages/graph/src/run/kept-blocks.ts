import { type Box, bytesOf } from "#kernels";
import type { Keeping, Pipe } from "../plan/stages.js";
import type { Block, Cursor } from "./claims.js";

const nameOf = ({ node }: Pipe, { start, shape }: Box) => `${node.id}:${start}:${shape}`;

/** The decoded blocks that the first stage of a relay leaves for the second. */
export class KeptBlocks {
  readonly #keeping: Keeping;
  readonly #blocks = new Map<string, Block>();
  #bytes = 0;

  constructor(keeping: Keeping) {
    this.#keeping = keeping;
  }

  /** How many of the second stage's tasks the blocks now take the memory of. */
  get displacedTasks(): number {
    const { spare, perTask } = this.#keeping;
    return Math.ceil(Math.max(this.#bytes - spare, 0) / perTask);
  }

  /** A cursor that leaves its blocks here, or looks here first, if the pipe is one of the relay's. */
  around(pipe: Pipe, cursor: Cursor): Cursor | undefined {
    const { givers, takers } = this.#keeping;
    if (givers.has(pipe)) return this.#giving(pipe, cursor);
    return takers.has(pipe) ? this.#taking(pipe, cursor) : undefined;
  }

  /** Releases those that nobody asked for, as when a resumed run had no need of them. */
  clear(): void {
    for (const block of this.#blocks.values()) block.release();
    this.#blocks.clear();
    this.#bytes = 0;
  }

  #giving(pipe: Pipe, cursor: Cursor): Cursor {
    return {
      request: (box) => {
        const { prefetch, take } = cursor.request(box);
        const lend = (block: Block): Block => ({
          view: block.view,
          seize: () => false,
          release: () => this.#offer(nameOf(pipe, box), block),
        });
        return { prefetch, take: () => take().then(lend) };
      },
    };
  }

  #taking(pipe: Pipe, cursor: Cursor): Cursor {
    return {
      request: (box) => {
        const name = nameOf(pipe, box);
        const block = this.#blocks.get(name);
        if (!block) return cursor.request(box);
        this.#blocks.delete(name);
        const take = async () => {
          this.#bytes -= block.view.data.byteLength;
          return block;
        };
        return { prefetch() {}, take };
      },
    };
  }

  #offer(name: string, block: Block): void {
    const { data, shape, dtype } = block.view;
    // A part of a larger buffer would hold more memory than its taker has room for.
    const fits =
      data.byteLength === bytesOf(shape, dtype) &&
      this.#bytes + data.byteLength <= this.#keeping.capacity;
    if (fits && !this.#blocks.has(name) && block.seize()) {
      this.#blocks.set(name, block);
      this.#bytes += data.byteLength;
    } else {
      block.release();
    }
  }
}
