// The checks that need no large store.
import { setTimeout } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import * as lz from "lazarr";
import type { Measured } from "../suite.js";
import { median } from "../timing.js";

setFlagsFromString("--expose-gc");
const collectGarbage: () => void = runInNewContext("gc");

async function secondsFor(run: () => Promise<unknown>): Promise<number> {
  collectGarbage();
  await setTimeout(50); // The last run's result is unmapped only once the event loop turns.
  const start = performance.now();
  await run();
  return (performance.now() - start) / 1000;
}

/** The first plan of the process, so that no part of the planner has been warmed up for it. */
export async function planning(): Promise<Measured> {
  const metadata = {
    zarr_format: 2,
    shape: [5500, 1000, 1000],
    chunks: [1, 100, 100],
    dtype: "<f4",
    compressor: null,
    fill_value: "NaN",
    filters: null,
    order: "C",
  };
  const x = await lz.open(
    new Map([["/.zarray", new TextEncoder().encode(JSON.stringify(metadata))]]),
  );
  collectGarbage();
  const [start, heap] = [performance.now(), process.memoryUsage().heapUsed];
  const plan = x.ffill({ axis: 0, limit: 3 }).explain();
  const milliseconds = performance.now() - start;
  const megabytes = (process.memoryUsage().heapUsed - heap) / 1e6;
  return {
    ours: milliseconds,
    unit: "ms",
    target: {
      text: "50 ms, 10 MB",
      met: milliseconds < 50 && megabytes < 10 && plan.tasks <= 550_000,
    },
    note: `${megabytes.toFixed(1)} MB of heap; ${plan.tasks} tasks for 550,000 chunks`,
  };
}

/** The whole time counts as overhead, though some of it is work. */
export async function smallChunks(): Promise<Measured> {
  const chunks = 100_000;
  const store = new Map<string, Uint8Array>();
  await lz
    .random([chunks, 1000], { seed: 1, dtype: "float32", chunks: [1, 1000] })
    .toZarr(store, { codec: "none" });
  const x = await lz.open(store);
  const runs: number[] = [];
  for (let round = 0; round < 3; round++)
    runs.push(await secondsFor(() => x.add(1).sum().compute()));
  const microseconds = (median(runs) / chunks) * 1e6;
  return {
    ours: microseconds,
    unit: "µs/chunk",
    target: { text: "30 µs", met: microseconds < 30 },
  };
}

export async function longScan(name: "cumsum" | "ffill"): Promise<Measured> {
  const noise = lz.random(1e8, { seed: 2 });
  const x = lz.fromArray(await noise.where(noise.gt(0.1)).compute(), { chunks: 1e6 });
  const methods = ["auto", "sequential", "blelloch"] as const;
  const runs: number[][] = methods.map(() => []);
  for (let round = 0; round < 12; round++) {
    // In each order equally often, since a run's page faults depend on what the last one left.
    const order = methods.map((_, place) => (place + round) % methods.length);
    for (const index of round % 2 === 0 ? order : order.toReversed()) {
      runs[index].push(await secondsFor(() => x[name]({ method: methods[index] }).compute()));
    }
  }
  const [auto, sequential, blelloch] = runs.map(median);
  const chosen = x[name]()
    .explain()
    .stages.at(-1)
    ?.steps.find(({ operation }) => operation === name)?.method;
  return {
    ours: auto,
    unit: "s",
    target: { text: "within 15%", met: auto <= 1.15 * Math.min(sequential, blelloch) },
    note: `sequential ${sequential.toFixed(3)} s, blelloch ${blelloch.toFixed(3)} s; auto is ${chosen}`,
  };
}
