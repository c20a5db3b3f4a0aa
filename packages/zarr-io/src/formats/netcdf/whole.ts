// Reads all the bytes of a variable. That is for what must be converted before it is served, such as text.

import { contiguousStrides, positionsIn, type Shape, sizeOf, wholeBox } from "#kernels";
import { addon } from "#native";
import { planDecoding, withoutSkipped } from "../../codecs/decode-plan.js";
import { inLanes, STORE_LANES } from "../../concurrency.js";
import { corrupt } from "../../errors.js";
import { cellsOf, gridOf } from "../../grid.js";
import { checkLimit, LIMITS } from "../../limits.js";
import { asSideWork } from "../../side-work.js";
import { isExtent } from "../manifest.js";
import type { SourceFile } from "../source-file.js";
import type { Chunking } from "./model.js";

/** In C order, with `width` bytes for each element. Those that were never written are zero. */
export function readWhole(file: SourceFile, shape: Shape, width: number, chunks: Chunking) {
  const chunkBytes = sizeOf(chunks.shape) * width;
  checkLimit(
    Math.max(sizeOf(shape) * width, chunkBytes),
    LIMITS.textChunkBytes,
    "bytes to convert",
  );
  checkLimit(sizeOf(gridOf(shape, chunks.shape)), LIMITS.coordinateChunks, "chunks");
  const codecs = [{ name: "bytes", configuration: {} }, ...chunks.codecs];
  const elements = { stored: { name: "bytes", size: width }, fill: new Uint8Array(1) } as const;
  const [from, to] = [chunks.shape, shape].map(contiguousStrides);
  const whole = new Uint8Array(sizeOf(shape) * width);
  return asSideWork(async ({ workspace }) => {
    const lanes = Math.min(Math.ceil(2 ** 24 / chunkBytes), STORE_LANES);
    await inLanes(cellsOf(wholeBox(shape), chunks.shape), lanes, async (cell) => {
      const entry = await chunks.at(cell.index);
      if (entry === undefined) return;
      const skipped = (isExtent(entry) && entry.skipped) || 0;
      const { decoder } = planDecoding(withoutSkipped(codecs, skipped), chunks.shape, elements);
      if (isExtent(entry) && entry.length > decoder.encodedLimit)
        throw corrupt("a chunk is larger than any encoding of it");
      const stored = isExtent(entry) ? await file.exactly(entry.offset, entry.length, {}) : entry;
      const bytes = typeof stored === "function" ? await stored({}) : stored;
      const room = workspace.allocateBytes(chunkBytes);
      if ((await addon.decodeUnsized(workspace.handle, decoder, bytes, room)) !== chunkBytes)
        throw corrupt("a chunk has the wrong size");
      const rowBytes = (cell.shape.at(-1) ?? 1) * width;
      const rows = {
        ...cell,
        shape: cell.shape.map((own, axis) => (axis < shape.length - 1 ? own : 1)),
      };
      for (const position of positionsIn(rows)) {
        const source = position.reduce(
          (sum, at, axis) => sum + (at - cell.start[axis]) * from[axis],
          0,
        );
        const target = position.reduce((sum, at, axis) => sum + at * to[axis], 0);
        whole.set(room.subarray(source * width, source * width + rowBytes), target * width);
      }
      workspace.release(room);
    });
    return whole;
  });
}
