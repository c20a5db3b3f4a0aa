import { LazarrError, sameShape, subview, wholeBox } from "#kernels";
import { copyIn } from "#kernels/runtime";
import { addCounts, inLanes, noCounts, type Scratch } from "#zarr-io";
import { cellsIn, intersection, relativeTo } from "../ir/boxes.js";
import { longestOf } from "../ir/partition.js";
import type { Readable, Target } from "../ir/physical/context.js";
import { CELLS_PER_THREAD, type Intermediate } from "../ir/physical/stage.js";

export type ScratchArray = Target & Readable;

/** Zarr's chunks are all of one size, so each cell of an uneven grid gets a chunk of the largest. */
export async function scratchArray(
  scratch: Scratch,
  name: string,
  { chunks, dtype }: Pick<Intermediate, "chunks" | "dtype">,
): Promise<ScratchArray> {
  const chunkShape = longestOf(chunks);
  const paddedShape = chunks.map(({ count, longest }) => count * longest);
  const { sink, source } = await scratch.array(name, paddedShape, dtype, chunkShape);
  const chunkStart = (cell: readonly number[]) =>
    cell.map((index, axis) => index * chunkShape[axis]);
  return {
    async write(box, values, io) {
      for (const { cell, box: own } of cellsIn(chunks, box)) {
        const part = subview(values, relativeTo(box, own));
        const padded = sameShape(own.shape, chunkShape)
          ? undefined
          : io.workspace.allocate(dtype, chunkShape);
        if (padded)
          await copyIn(io.workspace, [
            { source: part, target: subview(padded, wholeBox(own.shape)) },
          ]);
        await sink.write({ start: chunkStart(cell), shape: chunkShape }, padded ?? part, io);
        if (padded) io.workspace.release(padded.data);
      }
    },
    async read(box, into, { workspace, signal, counts }, parallelism = 1) {
      const lanes = 1 + CELLS_PER_THREAD * (parallelism - 1);
      await inLanes(cellsIn(chunks, box), lanes, async ({ cell, box: own }) => {
        const part = intersection(own, box);
        const start = chunkStart(cell).map(
          (first, axis) => first + part.start[axis] - own.start[axis],
        );
        const found = noCounts();
        const io = { workspace, signal, counts: found };
        await source.read({ start, shape: part.shape }, subview(into, relativeTo(box, part)), io);
        // An absent chunk reads as the fill value, which here would be a wrong number.
        if (found.bytesRead === 0) {
          throw new LazarrError("IO", `${source.label}: chunk ${cell.join(".")} has gone missing`);
        }
        addCounts(counts, found);
      });
    },
  };
}
