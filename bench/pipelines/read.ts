// Decodes each chunk of some arrays, and does nothing with it: read.js ARRAY...
import { Workspace } from "#kernels/runtime";
import { noCounts, openArray } from "#zarr-io";
import { measured } from "./figures.js";
import { MEMORY } from "./jobs.js";

const THREADS = 2;
/** Chunks of fewer values are decoded several at a time. */
const SMALL_CHUNK = 100_000;

async function decodeAll(path: string, workspace: Workspace): Promise<void> {
  const array = await openArray(path, {});
  const io = { workspace, counts: noCounts() };
  const [depth, height, width] = array.chunkShape;
  const size =
    depth * height * width < SMALL_CHUNK ? [depth, ...array.shape.slice(1)] : array.chunkShape;
  const startsAlong = (axis: number) =>
    Array.from({ length: Math.ceil(array.shape[axis] / size[axis]) }, (_, at) => at * size[axis]);
  const starts = startsAlong(0)
    .flatMap((first) =>
      startsAlong(1).flatMap((second) => startsAlong(2).map((third) => [first, second, third])),
    )
    .values();
  const decode = async () => {
    for (const start of starts) {
      const shape = size.map((length, axis) => Math.min(length, array.shape[axis] - start[axis]));
      const view = workspace.allocate(array.dtype, shape);
      await array.read({ start, shape }, view, io);
      workspace.release(view.data);
    }
  };
  await Promise.all(Array.from({ length: 2 * THREADS }, decode));
}

const workspace = new Workspace({ threads: THREADS, retain: MEMORY });
const [, figures] = await measured(async () => {
  for (const path of process.argv.slice(2)) await decodeAll(path, workspace);
});
console.log(JSON.stringify(figures));
