import { type Box, bytesOf, type View, type Workspace } from "#kernels";
import type { Keeping, Pipe } from "../plan/stages.js";
import { type Block, type Claim, type Cursor, owned, putOff } from "./claims.js";

const nameOf = ({ node }: Pipe, { start, shape }: Box) => `${node.id}:${start}:${shape}`;

/**
 * The decoded blocks that the first stage of a relay leaves for the second. They are parked in the
 * pool, which gives up the latest if a task needs the room.
 */
export class KeptBlocks {
  readonly #keeping: Keeping;
  readonly #workspace: Workspace;
  readonly #parked = new Map<string, { bytes: number; unpark(): View | undefined }>();
  #bytes = 0;

  constructor(keeping: Keeping, workspace: Workspace) {
    this.#keeping = keeping;
    this.#workspace = workspace;
  }

  /** How many of the second stage's tasks the blocks now take the memory of. */
  get displacedTasks(): number {
    const { spare, perTask } = this.#keeping;
    return Math.ceil(Math.max(this.#bytes - spare, 0) / perTask);
  }

  /** A cursor that leaves its blocks here, or looks here first, if the pipe is one of the relay's. */
  around(pipe: Pipe, cursor: Cursor): Cursor | undefined {
    const { givers, takers } = this.#keeping;
    if (givers.has(pipe))
      return { request: (box) => this.#giving(nameOf(pipe, box), cursor.request(box)) };
    if (!takers.has(pipe)) return undefined;
    return { request: (box) => putOff(() => this.#take(nameOf(pipe, box)) ?? cursor.request(box)) };
  }

  /** Releases those that nobody asked for, as when a resumed run had no need of them. */
  clear(): void {
    for (const name of this.#parked.keys()) {
      const view = this.#unpark(name);
      if (view) this.#workspace.release(view.data);
    }
  }

  #giving(name: string, { prefetch, take }: Claim): Claim {
    const lend = (block: Block): Block => ({
      view: block.view,
      seize: () => false,
      release: () => this.#offer(name, block),
    });
    return { prefetch, take: () => take().then(lend) };
  }

  #offer(name: string, block: Block): void {
    const { data, shape, dtype } = block.view;
    const bytes = data.byteLength;
    // A part of a larger buffer would hold more memory than its taker has room for.
    const fits = bytes === bytesOf(shape, dtype) && this.#bytes + bytes <= this.#keeping.capacity;
    if (fits && !this.#parked.has(name) && block.seize()) {
      this.#parked.set(name, { bytes, unpark: this.#workspace.park(block.view) });
      this.#bytes += bytes;
    }
    block.release();
  }

  #take(name: string): Claim | undefined {
    const view = this.#unpark(name);
    return view && { prefetch() {}, take: async () => owned(view, this.#workspace) };
  }

  #unpark(name: string): View | undefined {
    const parked = this.#parked.get(name);
    this.#parked.delete(name);
    this.#bytes -= parked?.bytes ?? 0;
    return parked?.unpark();
  }
}
