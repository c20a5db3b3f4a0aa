// The `chunks` and `shards` of `toZarr`, as the regular shapes that Zarr stores.
import { invalid, isRecord, type Shape } from "#kernels";
import { perAxis } from "../axes.js";
import { type Chunks, resolveChunks } from "../chunks.js";
import type { Labelled } from "../labelled.js";

const WHOLE = -1;

/**
 * The entries of `setting` for one of `all` the arrays. Dimensions that only other arrays have are left out. One
 * that no array has is kept, so that it is reported as an error later.
 */
function ownEntries(setting: Chunks, { dims }: Labelled, all: readonly Labelled[]): unknown {
  if (!isRecord(setting)) return setting;
  const isOthers = (name: string) =>
    !dims.includes(name) && all.some((other) => other.dims.includes(name));
  return Object.fromEntries(Object.entries(setting).filter(([name]) => !isOthers(name)));
}

/** For each axis a length, which may exceed the axis; `WHOLE`; or undefined if none is given. */
function askedLengths(setting: unknown, { node, dims }: Labelled, what: string) {
  const grid = resolveChunks(setting, node.chunks, dims, what);
  const entries =
    typeof setting === "number" ? dims.map(() => setting) : perAxis(setting, dims, what);
  return entries.map((entry, axis) => {
    if (!Array.isArray(entry)) return entry === 0 ? 1 : (entry as number | undefined);
    if (!grid[axis].isUniform) throw invalid(`stored ${what} must all have one shape`);
    return Math.max(grid[axis].longest, 1);
  });
}

/** The divisor of `shard` that is nearest to `length`, by ratio. */
function nearestDivisor(shard: number, length: number): number {
  const distance = (divisor: number) => Math.abs(Math.log(divisor / length));
  let best = shard;
  for (let small = 1; small * small <= shard; small++) {
    if (shard % small !== 0) continue;
    for (const divisor of [small, shard / small]) {
      if (distance(divisor) < distance(best)) best = divisor;
    }
  }
  return best;
}

/**
 * The chunk and shard shapes to store. Shards hold whole chunks. A chunk length that is not given is as near as it
 * can be to that in `earlier`, or else to the array's own.
 */
export function storedShapes(
  array: Labelled,
  all: readonly Labelled[],
  options: { chunks?: Chunks; shards?: Chunks },
  earlier?: Shape,
): { chunks: Shape; shards?: Shape } {
  const [askedChunks, askedShards] = (["chunks", "shards"] as const).map((what) =>
    askedLengths(ownEntries(options[what] ?? {}, array, all), array, what),
  );
  const axes = array.node.chunks.map(({ length, longest: own }, axis) => {
    const longest = earlier?.length === array.dims.length ? earlier[axis] : own;
    const [asked, shard] = [askedChunks[axis], askedShards[axis]];
    const chunk = Math.max(asked === WHOLE ? length : (asked ?? longest), 1);
    if (shard === undefined) return { chunk, shard: chunk };
    if (shard === WHOLE) return { chunk, shard: Math.max(Math.ceil(length / chunk), 1) * chunk };
    return { chunk: asked === undefined ? nearestDivisor(shard, chunk) : chunk, shard };
  });
  const shards = options.shards === undefined ? undefined : axes.map(({ shard }) => shard);
  return { chunks: axes.map(({ chunk }) => chunk), shards };
}
