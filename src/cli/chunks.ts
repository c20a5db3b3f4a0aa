// The lengths of `--chunks` and `--shards` for each array, and the chunks that `copy` chooses itself.
import { type Dims, invalid, quote, type Shape, sizeOf, suggest } from "#kernels";

/** By a dimension's name, or by an axis's index. -1 is the whole axis. */
export type Lengths = Readonly<Record<string, number>>;

export interface Layout {
  readonly dims: Dims;
  readonly shape: Shape;
  readonly chunkShape: Shape;
  readonly itemBytes: number;
}

/** Smaller chunks cost more in requests than in bytes, and larger ones need much memory. */
const LEAST_BYTES = 256e3;
const MOST_BYTES = 32e6;
const CHOSEN_BYTES = 4e6;
/** The most steps in a chunk along an axis that will grow, since each append writes the last again. */
const MOST_APPENDED_STEPS = 1024;

const axisKeysOf = (dims: Dims) => [
  ...dims.flatMap((name) => name ?? []),
  ...dims.map((_, axis) => String(axis)),
];

/** Refuses a key that means nothing for any of the arrays. */
export function checkLengths(
  lengths: Lengths | undefined,
  arrays: readonly { dims: Dims }[],
): void {
  const known = new Set(arrays.flatMap(({ dims }) => axisKeysOf(dims)));
  const stranger = Object.keys(lengths ?? {}).find((key) => !known.has(key));
  if (stranger === undefined) return;
  throw invalid(
    `there is no dimension ${quote(stranger)}. ${suggest(
      stranger,
      [...known].filter((key) => !/^\d+$/.test(key)),
    )}`,
  );
}

/** The entries of `lengths` that apply to an array with these dimensions. */
export const lengthsFor = (lengths: Lengths | undefined, dims: Dims): Lengths =>
  Object.fromEntries(
    Object.entries(lengths ?? {}).filter(([key]) => axisKeysOf(dims).includes(key)),
  );

/**
 * The array's own chunks, unless they are tiny or huge. Tiny ones are joined from the last axis on,
 * and huge ones cut from the first on, so that a chunk stays one stretch of the source where it can.
 */
export function chosenChunks({ dims, shape, chunkShape, itemBytes }: Layout, append?: string) {
  const limits = shape.map((length, axis) =>
    Math.max(length, dims[axis] === append ? MOST_APPENDED_STEPS : 1),
  );
  const chunks = chunkShape.map((length, axis) => Math.max(Math.min(length, limits[axis]), 1));
  const bytes = () => sizeOf(chunks) * itemBytes;
  if (bytes() > MOST_BYTES) {
    for (let axis = 0; axis < chunks.length && bytes() > CHOSEN_BYTES; axis++) {
      chunks[axis] = Math.ceil(chunks[axis] / Math.ceil(bytes() / CHOSEN_BYTES));
    }
  } else if (bytes() < LEAST_BYTES) {
    for (let axis = chunks.length - 1; axis >= 0; axis--) {
      chunks[axis] = Math.min(chunks[axis] * Math.floor(CHOSEN_BYTES / bytes()), limits[axis]);
    }
  }
  return chunks;
}
