// For operators that make each block from several boxes of their input, one after another.

import type { Box, View } from "#kernels";
import type { Block, BlockHandle, Cursor } from "./blocks.js";

/** How one block is made. */
export interface Pieces {
  readonly count: number;
  /** The box of the input for the piece with this number. */
  boxAt(piece: number): Box;
  /** Makes the block. It must call `takeNext` once for each piece, and release each piece before it takes the next. */
  make(takeNext: () => Promise<Block>, destination: View | undefined): Promise<Block>;
}

/** A block that has been asked for, and how far its requests to the input have come. */
interface Pending {
  readonly pieces: Pieces;
  readonly handles: BlockHandle[];
  isWanted: boolean;
}

/**
 * A cursor that requests each piece of a block only when that piece is needed, so that no piece is held
 * meanwhile. Handles of `input` must be requested in the order in which they are taken, so a block
 * requests its first piece only once the previous block has requested its last.
 */
export function piecewiseCursor(input: Cursor, piecesOf: (box: Box) => Pieces): Cursor {
  /** The blocks that have yet to ask for their last piece. Only the first has asked for any. */
  const queue: Pending[] = [];
  let lastTaken: Promise<unknown> = Promise.resolve();

  function askForNext(): void {
    for (let [own] = queue; own; [own] = queue) {
      const { pieces, handles } = own;
      handles.push(input.request(pieces.boxAt(handles.length)));
      if (own.isWanted && handles.length === 1) handles[0].prefetch();
      if (handles.length < pieces.count) return;
      queue.shift();
    }
  }

  return {
    request(box, destination) {
      const own: Pending = { pieces: piecesOf(box), handles: [], isWanted: false };
      if (own.pieces.count > 0 && queue.push(own) === 1) askForNext();
      let turn = 0;
      const takeNext = () => {
        if (turn > 0) askForNext();
        return own.handles[turn++].take();
      };
      return {
        prefetch() {
          own.isWanted = true;
          own.handles[0]?.prefetch();
        },
        take() {
          const block = lastTaken.then(() => own.pieces.make(takeNext, destination));
          lastTaken = block;
          return block;
        },
      };
    },
  };
}
