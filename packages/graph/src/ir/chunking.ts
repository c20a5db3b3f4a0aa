// How chunks follow through operations.

import { type Shape, sizeOf } from "#kernels";
import { type Chunking, Grain } from "./node.js";
import { type Grid, longestOf, Partition } from "./partition.js";

export const withGrain = (chunks: Grid, grain: Grain): Chunking => ({
  chunks,
  grain: chunks.map(() => grain),
});

/** For values that are as cheap in one shape of block as in another. */
export const anyChunks = (shape: Shape) => withGrain(shape.map(Partition.whole), Grain.none);

/** The chunking of a result whose inputs have one shape. Each axis follows the input that costs most to cut there. */
export function commonChunking(inputs: readonly Chunking[]): Chunking {
  if (inputs.length === 1) return inputs[0];
  const total = ({ grain }: Chunking) => grain.reduce<number>((sum, axis) => sum + axis, 0);
  const volume = ({ chunks }: Chunking) => sizeOf(longestOf(chunks));
  const ranked = inputs.toSorted((a, b) => total(b) - total(a) || volume(b) - volume(a));
  const leaders = inputs[0].chunks.map((_, axis) =>
    ranked.reduce((best, input) => (input.grain[axis] > best.grain[axis] ? input : best)),
  );
  return {
    chunks: leaders.map((leader, axis) => leader.chunks[axis]),
    grain: leaders.map((leader, axis) => leader.grain[axis]),
  };
}

/** Chunks of at most `elements`, cut along the leading axes first. */
export function chunksOfSize(shape: Shape, elements: number): Grid {
  return shape.map((length, axis) => {
    const inner = Math.max(1, sizeOf(shape.slice(axis + 1)));
    return Partition.regular(length, Math.max(1, Math.floor(elements / inner)));
  });
}
