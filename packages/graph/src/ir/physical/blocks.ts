// How blocks pass between the operators of a task. A task asks for each block before it needs it.
// That lets reads start early, and lets a block live exactly as long as some handle on it is open.
import { type Box, type DType, type Shape, subview, type View } from "#kernels";
import { copyIn, type Workspace } from "#kernels/runtime";

/**
 * The values of one box in memory. The holder may read `view` until it calls `release`, and may write to
 * it only after `seize` has returned true.
 */
export interface Block {
  readonly view: View;
  /** Called once, when the view is no longer needed. */
  release(): void;
  /** Asks for leave to overwrite the view. If it returns true, no other reader is given this block afterwards. */
  seize(): boolean;
}

/** A block that has been asked for. It must be taken, once. */
export interface BlockHandle {
  /** Starts the reads that the block needs. */
  prefetch(): void;
  take(): Promise<Block>;
}

/**
 * Gives one task the blocks of one node. Handles must be taken in the order in which they were
 * requested, since a stateful kernel carries its state from each block to the next.
 */
export interface Cursor {
  /** The block may be made in `destination`, which is then its view. */
  request(box: Box, destination?: View): BlockHandle;
}

export const borrowed = (view: View): Block => ({ view, release() {}, seize: () => false });

export const owned = (view: View, workspace: Workspace): Block => ({
  view,
  release: () => workspace.release(view.data),
  seize: () => true,
});

export const readyHandle = (view: View): BlockHandle => ({
  prefetch() {},
  take: async () => borrowed(view),
});

/** The same handle, on another view of its block. */
export const viewing = (handle: BlockHandle, change: (view: View) => View): BlockHandle => ({
  prefetch: () => handle.prefetch(),
  async take() {
    const block = await handle.take();
    return { ...block, view: change(block.view) };
  },
});

export const takeAll = (handles: readonly BlockHandle[]) =>
  Promise.all(handles.map((handle) => handle.take()));

export function prefetchAll(handles: readonly (BlockHandle | undefined)[]): void {
  for (const handle of handles) handle?.prefetch();
}

export function releaseAll(blocks: readonly (Block | undefined)[]): void {
  for (const block of blocks) block?.release();
}

/** How one block is computed from some others. */
export interface Computation {
  readonly handles: readonly BlockHandle[];
  /** `views` are those of `handles`. */
  compute(views: View[], output: View): Promise<void>;
}

/** A cursor that takes all the blocks that a box needs at once. `ask` requests those. */
export const computingCursor = (
  dtype: DType,
  workspace: Workspace,
  ask: (box: Box) => Computation,
): Cursor => ({
  request(box, destination) {
    const { handles, compute } = ask(box);
    return {
      prefetch: () => prefetchAll(handles),
      async take() {
        const blocks = await takeAll(handles);
        const output = destination ?? workspace.allocate(dtype, box.shape);
        await compute(
          blocks.map(({ view }) => view),
          output,
        );
        releaseAll(blocks);
        return destination ? borrowed(output) : owned(output, workspace);
      },
    };
  },
});

export interface Part {
  readonly handle: BlockHandle;
  /** Where its block goes in the whole. */
  readonly place: Box;
}

/** A block that is put together from parts, which are taken one at a time. */
export function assembled(
  parts: readonly Part[],
  dtype: DType,
  shape: Shape,
  workspace: Workspace,
): BlockHandle {
  if (parts.length === 1) return parts[0].handle;
  return {
    // Only the first part is prefetched, so that no more is read ahead than for any other block.
    prefetch: () => parts[0]?.handle.prefetch(),
    async take() {
      const whole = workspace.allocate(dtype, shape);
      for (const { handle, place } of parts) {
        const block = await handle.take();
        await copyIn(workspace, [{ source: block.view, target: subview(whole, place) }]);
        block.release();
      }
      return owned(whole, workspace);
    },
  };
}

/** A block that is made once for any number of handles, and released with the last of them. */
export class SharedBlock {
  readonly box: Box;
  readonly #source: BlockHandle;
  readonly #open: Set<SharedBlock>;
  #block: Promise<Block> | undefined;
  #handles = 0;

  /** The block stays in the set `open`, where later requests can find it, until it is released or seized. */
  constructor(box: Box, source: BlockHandle, open: Set<SharedBlock>) {
    this.box = box;
    this.#source = source;
    this.#open = open.add(this);
  }

  handle(): BlockHandle {
    this.#handles++;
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
    if (this.#handles > 1 || !block.seize()) return false;
    this.#open.delete(this);
    return true;
  }

  #release(block: Block): void {
    if (--this.#handles > 0) return;
    this.#open.delete(this);
    block.release();
  }
}
