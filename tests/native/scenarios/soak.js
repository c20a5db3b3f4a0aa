// node soak.js RUNS. Prints what the process holds after a fifth of the runs, and after all of them.
import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { mkdirSync, readdirSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { getHeapStatistics } from "node:v8";
import * as lz from "lazarr";
import { collectGarbage } from "../../support/garbage.js";

const runs = Number(process.argv[2]);
const { signal } = new AbortController();
const options = { signal, scratch: "scratch" };
mkdirSync(options.scratch);

// A chunk is large enough to be mapped from the system, and kept by the pool.
const ramp = lz.arange(20_000, { chunks: 10_000 });
const small = lz.arange(100, { chunks: 50 });
const broken = new Map();
await ramp.toZarr("ramp.zarr", { codec: "blosc" });
await small.toZarr(broken);
broken.set("/c/1", broken.get("/c/1").subarray(0, 20));
const [stored, damaged] = await Promise.all([lz.open("ramp.zarr"), lz.open(broken)]);

const gives = async (array, value) => assert.equal((await array.compute(options)).item(), value);
const fails = (array, code) => assert.rejects(array.compute(options), { code });

/** Each differs from run to run, so that a cache without a bound would show. */
const KINDS = [
  (run) => gives(stored.add(run).max(), 19_999 + run),
  (run) => gives(small.add(run).rolling(3).median().min(), 1 + run),
  (run) => small.add(run).toZarr(run % 10 ? new Map() : "out.zarr", { mode: "overwrite", signal }),
  (run) => fails(damaged.add(run), "CORRUPT_DATA"),
  (run) => fails(ramp.add(run).astype("int8"), "OVERFLOW"),
  () =>
    fails(
      small.mapBlocks(() => assert.fail()),
      "INVALID_ARGUMENT",
    ),
  async (run) => {
    const controller = new AbortController();
    const running = stored.add(run).compute({ signal: controller.signal });
    for (let turn = 0; turn < run % 20; turn++) await null;
    controller.abort();
    await assert.rejects(running, { name: "AbortError" });
  },
  async (run) => {
    for await (const { block } of stored.add(run).blocks(options)) {
      return assert.equal(block.data[0] % 10_000, run % 10_000);
    }
  },
  async (run) => gives((await lz.open("ramp.zarr")).slice([run % 20_000]), run % 20_000),
];

/** The resident bytes outside V8's heap. */
async function nativeBytes() {
  const samples = [];
  // V8 gives freed pages back on another thread, some time after a collection.
  while (samples.length < 5) {
    await setTimeout(50);
    // Not `heapTotal`, which counts up to 16 MB of young space that has yet to be touched.
    samples.push(process.memoryUsage.rss() - getHeapStatistics().total_physical_size);
  }
  return Math.min(...samples);
}

async function holdings() {
  await setTimeout(50); // The jobs of an aborted run end on their own.
  await collectGarbage();
  const { heapUsed, external } = process.memoryUsage();
  return {
    bytes: { heap: heapUsed, external, native: await nativeBytes() },
    handles: {
      files: readdirSync("/dev/fd").length,
      resources: process.getActiveResourcesInfo(),
      listeners: getEventListeners(signal, "abort").length,
      scratch: readdirSync(options.scratch),
    },
  };
}

let early;
for (let run = 0; run < runs; run++) {
  if (run === runs / 5) early = await holdings();
  await KINDS[run % KINDS.length](run);
}
console.log(JSON.stringify({ early, late: await holdings() }));
