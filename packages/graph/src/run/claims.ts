// A task asks for each block before it needs it. That lets reads start early, and lets a block live
// exactly as long as some claim on it is open.
import type { Box, View, Workspace } from "#kernels";

export interface Block {
  readonly view: View;
  /** Called once, when the view is no longer needed. */
  release(): void;
  /** Whether the holder may overwrite the view. If so, nobody else is given it from now on. */
  seize(): boolean;
}

/** A block that has been asked for. It must be taken, once. */
export interface Claim {
  /** Starts the reads that the block needs. */
  prefetch(): void;
  take(): Promise<Block>;
}

/** One task's access to a node. Claims are taken in the order that they were made. */
export interface Cursor {
  /** The block may be made in `destination`, which is then its view. */
  request(box: Box, destination?: View): Claim;
}

export const borrowed = (view: View): Block => ({ view, release() {}, seize: () => false });

export const owned = (view: View, queue: Workspace): Block => ({
  view,
  release: () => queue.release(view.data),
  seize: () => true,
});

export const readyClaim = (view: View): Claim => ({
  prefetch() {},
  take: async () => borrowed(view),
});

/** A claim that is not made until it is first prefetched or taken. */
export function putOff(make: () => Claim): Claim {
  let claim: Claim | undefined;
  const made = () => {
    claim ??= make();
    return claim;
  };
  return { prefetch: () => made().prefetch(), take: () => made().take() };
}

/** The same claim, on another view of its block. */
export const viewing = (claim: Claim, change: (view: View) => View): Claim => ({
  prefetch: () => claim.prefetch(),
  async take() {
    const block = await claim.take();
    return { ...block, view: change(block.view) };
  },
});

export const takeAll = (claims: readonly Claim[]) =>
  Promise.all(claims.map((claim) => claim.take()));

export function prefetchAll(claims: readonly (Claim | undefined)[]): void {
  for (const claim of claims) claim?.prefetch();
}

export function releaseAll(blocks: readonly (Block | undefined)[]): void {
  for (const block of blocks) block?.release();
}

/** A block that any number of claims share. */
export class Piece {
  readonly box: Box;
  readonly #source: Claim;
  readonly #peers: Set<Piece>;
  #block: Promise<Block> | undefined;
  #claims = 0;

  /** It is among `peers` until its last claim is released. */
  constructor(box: Box, source: Claim, peers: Set<Piece>) {
    this.box = box;
    this.#source = source;
    this.#peers = peers.add(this);
  }

  claim(): Claim {
    this.#claims++;
    return {
      prefetch: () => this.#source.prefetch(),
      take: async () => {
        this.#block ??= this.#source.take();
        const block = await this.#block;
        return {
          view: block.view,
          release: () => this.#release(block),
          seize: () => this.#seize(block),
        };
      },
    };
  }

  #seize(block: Block): boolean {
    if (this.#claims > 1 || !block.seize()) return false;
    this.#peers.delete(this);
    return true;
  }

  #release(block: Block): void {
    if (--this.#claims > 0) return;
    this.#peers.delete(this);
    block.release();
  }
}
