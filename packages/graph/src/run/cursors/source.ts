import { type Box, subview } from "#kernels";
import { contains, endOf, intersection, relativeTo, withRange } from "../../expr/boxes.js";
import { is } from "../../expr/operations.js";
import type { SourcePipe } from "../../plan/stages.js";
import { type Block, type Claim, type Cursor, owned, Piece, viewing } from "../claims.js";
import type { Readable, RunContext } from "../context.js";
import { assembled } from "./assemble.js";

/**
 * Reads boxes of a stored array. Along the task's walk it reads whole chunks, so that a chunk which
 * two blocks or two readers share is decoded once. `pieces` is shared by the task's readers.
 */
export function sourceCursor(
  { node, walk, widened, crew }: SourcePipe,
  pieces: Set<Piece>,
  run: RunContext,
): Cursor {
  const { queue } = run;
  const source: Readable = is(node, "stored")
    ? node.op.array
    : run.intermediates.reader(is(node, "intermediate") ? node.op.index : -1);

  function read(box: Box): Piece {
    let reading: Promise<Block> | undefined;
    const start = async () => {
      const view = await queue.allocate(node.dtype, box.shape);
      await source.read(box, view, run, crew);
      return owned(view, queue);
    };
    const take = () => {
      reading ??= start();
      return reading;
    };
    // A failed read is reported when it is taken.
    return new Piece(box, { prefetch: () => void take().catch(() => {}), take }, pieces);
  }

  const holding = (box: Box) => [...pieces].find((piece) => contains(piece.box, box));

  const partOf = (piece: Piece, box: Box): Claim =>
    viewing(piece.claim(), (view) => subview(view, relativeTo(piece.box, box)));

  /** Pieces that cover `box` along `axis` without a gap: those held at its ends, and a new one. */
  function cover(box: Box, axis: number): { piece: Piece; range: Box }[] {
    const found: { piece: Piece; range: Box }[] = [];
    let rest = box;
    while (rest.shape[axis] > 0) {
      const [low, high] = [rest.start[axis], endOf(rest, axis)];
      const front = holding(withRange(rest, axis, low, low + 1));
      const piece =
        front ??
        holding(withRange(rest, axis, high - 1, high)) ??
        read(withRange(rest, axis, ...node.chunks[axis].snap(low, high)));
      const range = intersection(piece.box, rest);
      found.push({ piece, range });
      rest =
        range.start[axis] === low
          ? withRange(rest, axis, endOf(range, axis), high)
          : withRange(rest, axis, low, range.start[axis]);
    }
    return found;
  }

  return {
    request(box) {
      const wide = widened.reduce(
        (grown, { axis, low, high }) => withRange(grown, axis, low, high),
        box,
      );
      if (walk === undefined) return partOf(holding(box) ?? read(wide), box);
      const parts = cover(wide, walk).map(({ piece, range }) => {
        const wanted = intersection(range, box);
        return { claim: partOf(piece, wanted), place: relativeTo(box, wanted) };
      });
      const claim = assembled(parts, node.dtype, box.shape, queue);
      return { take: claim.take, prefetch: () => parts.at(-1)?.claim.prefetch() };
    },
  };
}
