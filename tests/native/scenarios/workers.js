// node workers.js SCENARIO, with a folder to write in as the working directory.
import assert from "node:assert/strict";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { isMainThread, parentPort, threadId, Worker, workerData } from "node:worker_threads";

const ROUNDS = Number(process.env.LAZARR_RUNS ?? 1);

/** What a worker does. All but the first are at work when they say so, and never finish. */
const JOBS = {
  async finish({ callKernels, roundTrip }) {
    callKernels(3);
    await roundTrip(`${threadId}.zarr`);
  },
  // A new window is a new program, whose text the addon reads by calling back into JavaScript.
  call({ callKernels }) {
    parentPort.postMessage("busy");
    for (let round = 0; ; round++) callKernels(1 + (round % 99));
  },
  run: ({ endlessRun }) =>
    endlessRun({ progress: ({ done }) => done === 1 && parentPort.postMessage("busy") }),
  async write({ roundTrip }) {
    parentPort.postMessage("busy");
    for (;;) await roundTrip(`${threadId}.zarr`);
  },
  async large() {
    const { random } = await import("lazarr");
    const sums = random([1e6, 2000], { chunks: 1000 }).rolling(5, { axis: 0 }).sum();
    await sums
      .sum()
      .compute({ progress: ({ done }) => done === 3 && parentPort.postMessage("busy") });
  },
  exit: ({ endlessRun }) => endlessRun({ progress: () => process.exit(3) }),
  scribble() {
    const { values } = workerData;
    parentPort.postMessage("busy");
    for (let round = 1; ; round++) {
      const step = round % 3 === 0 ? 0 : round % 5 === 0 ? NaN : (-1) ** round;
      for (let at = 0; at < values.length; at++) values[at] = step * (at % 1001);
    }
  },
};

const start = (job, values) =>
  new Worker(new URL(import.meta.url), { workerData: { job, values } });
const exitCodeOf = async (worker) => (await once(worker, "exit"))[0];

async function terminate(job, delay) {
  const worker = start(job);
  await once(worker, "message");
  await setTimeout(delay);
  assert.equal(await worker.terminate(), 1);
}

const SCENARIOS = {
  // The main thread never loads the addon, so between the two waves no thread has it.
  async together() {
    for (let wave = 0; wave < 2; wave++) {
      const workers = ["finish", "finish", "exit"].map((job) => start(job));
      assert.deepEqual(await Promise.all(workers.map(exitCodeOf)), [0, 0, 3]);
    }
  },
  async terminated() {
    const { roundTrip } = await import("./work.js");
    for (let round = 0; round < 2 * ROUNDS; round++) {
      const jobs = ["call", "call", "run", "write"];
      await Promise.all([roundTrip(), ...jobs.map((job, at) => terminate(job, 9 * round + at))]);
    }
    await roundTrip();
  },
  // The results mean nothing, but a kernel that reads a value twice must not count on its being one.
  async shared() {
    const kernels = await import("lazarr/kernels");
    const data = new Float64Array(new SharedArrayBuffer(8 * 120_000));
    const worker = start("scribble", data);
    await once(worker, "message");
    for (let round = 0; round < 3 * ROUNDS; round++) {
      for (const shape of [[120_000], [120, 1000], [4000, 30]]) {
        for (const axis of shape.keys()) {
          const x = { data, shape };
          kernels.nanquantile(x, [0.1, 0.5], { axis });
          kernels.nanmedian(x, { axis });
          kernels.nanrankdata(x, { axis });
          kernels.argpartition(x, 7, { axis });
          kernels.ffill(x, { axis, limit: 3 });
          for (const window of [9, 300]) kernels.moveMedian(x, window, { axis, minCount: 1 });
        }
      }
      for (const name of ["nanmedian", "mode"])
        kernels.groupReduce(
          data,
          data.map((_, at) => at % 3),
          name,
        );
    }
    await worker.terminate();
  },
  // The run's buffers are then larger than all else that V8 counts as external memory.
  async holding() {
    for (let round = 0; round < 3; round++) await terminate("large", round);
  },
  async abandoned() {
    await Promise.all(["call", "run", "write"].map((job) => once(start(job), "message")));
    process.exit(0);
  },
};

if (isMainThread) await SCENARIOS[process.argv[2]]();
else await JOBS[workerData.job](await import("./work.js"));
