// Runs one job with lazarr, in a process of its own: run.js TASK THREADS STORE TARGET.
import * as lz from "lazarr";
import { Workspace } from "#kernels/runtime";
import { noCounts, openArray } from "#zarr-io";
import { JOBS, MEMORY, type Task } from "./jobs.js";

const [task, threadCount, store, target] = process.argv.slice(2) as [Task, string, string, string];
const threads = Number(threadCount);

/** Decodes each chunk, or each few small ones, into a buffer, and does nothing with it. */
async function decodeAll(): Promise<void> {
  const array = await openArray(`${store}/cube`, {});
  const workspace = new Workspace({ threads, retain: MEMORY });
  const io = {
    workspace,
    counts: noCounts(),
  };
  const [depth, height, width] = array.chunkShape;
  const size =
    depth * height * width < 100_000 ? [depth, ...array.shape.slice(1)] : array.chunkShape;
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
  await Promise.all(Array.from({ length: 2 * threads }, decode));
}

let bytesRead = 0;
const options = {
  memory: MEMORY,
  threads,
  progress: (progress: lz.Progress) => {
    bytesRead = progress.bytesRead;
  },
};

async function run(): Promise<lz.NDArray | undefined> {
  if (task === "read") return void (await decodeAll());
  const x = await lz.open(`${store}/cube`);
  if (task !== "copy" && !JOBS[task].writes) return JOBS[task].build(x).compute(options);
  const result = task === "copy" ? x : JOBS[task].build(x);
  await result.toZarr(target, { path: "result", codec: "blosc", ...options });
  return undefined;
}

const [start, before] = [performance.now(), process.cpuUsage()];
const result = await run();
const seconds = (performance.now() - start) / 1000;
const { user, system } = process.cpuUsage(before);
const resident = process.resourceUsage().maxRSS * 1024;
if (result) await lz.fromArray(result).toZarr(target, { path: "result" });
console.log(JSON.stringify({ seconds, resident, bytesRead, cpuSeconds: (user + system) / 1e6 }));
