// The driver is this process, and shares the machine with Redis and the workers. The local runs are
// made here too, so that both sides are warm.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import * as lz from "lazarr";
import { bullmq } from "lazarr/bullmq";
import { asDataset, JOBS, type JobName, MEMORY } from "../pipelines/jobs.js";
import { cube, DATA, OUR_TARGET, PEER_TARGET, remove } from "../pipelines/processes.js";
import type { Row, Selection } from "../suite.js";
import { median } from "../timing.js";
import { Cluster } from "./processes.js";

type Measured = Omit<Row, "name">;

const ROUNDS = 3;
const TIMES_ONE_WORKER = 1.6;
const MOST_TAKEOVER_SECONDS = 30;
const SCRATCH = join(DATA, "scratch");

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** The median of each, over rounds in which they take turns. A first round warms them up. */
async function inTurns(runs: readonly (() => Promise<number>)[]): Promise<number[]> {
  const seconds = runs.map((): number[] => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, run] of runs.entries()) seconds[index].push(await run());
  }
  return seconds.map((all) => median(all.slice(1)));
}

function timeJob(job: JobName, target: string, options: lz.RunOptions): Promise<number> {
  const source = cube();
  remove(target);
  return secondsOf(async () => {
    const result = asDataset(JOBS[job].build(await lz.openDataset(source)));
    await result.toZarr(target, { codec: "blosc", memory: MEMORY, ...options });
  });
}

async function checkEqual(): Promise<void> {
  const [a, b] = await Promise.all([OUR_TARGET, PEER_TARGET].map((at) => lz.open(`${at}/result`)));
  const isSame = a.eq(b).or(a.isNaN().and(b.isNaN()));
  if (!(await isSame.all().compute()).item()) throw new Error("the two results differ");
  for (const target of [OUR_TARGET, PEER_TARGET]) remove(target);
}

/** Starts so many workers of one thread on a queue of their own, and gives the options to use them. */
async function workersOf(cluster: Cluster, workers: number): Promise<lz.RunOptions> {
  const queue = `workers-${workers}`;
  await Promise.all(Array.from({ length: workers }, () => cluster.startWorker(queue, 1, MEMORY)));
  const executor = bullmq({ connection: cluster.url, queue, workers });
  return { executor, threads: 1, scratch: SCRATCH };
}

async function twoWorkers(cluster: Cluster): Promise<Measured> {
  const [single, pair] = [await workersOf(cluster, 1), await workersOf(cluster, 2)];
  const [one, two] = await inTurns([
    () => timeJob("moveMedian", PEER_TARGET, single),
    () => timeJob("moveMedian", OUR_TARGET, pair),
  ]);
  await checkEqual();
  return {
    ours: one / two,
    unit: "× speed",
    target: { text: `${TIMES_ONE_WORKER}×`, met: one / two >= TIMES_ONE_WORKER },
    note: `${one.toFixed(2)} s, then ${two.toFixed(2)} s`,
  };
}

/** So many workers of one thread, against as many threads in this process. */
async function overhead(cluster: Cluster, job: JobName, workers: number): Promise<Measured> {
  const options = await workersOf(cluster, workers);
  const [local, remote] = await inTurns([
    () => timeJob(job, PEER_TARGET, { threads: workers }),
    () => timeJob(job, OUR_TARGET, options),
  ]);
  await checkEqual();
  const note = `${remote.toFixed(2)} s, and ${local.toFixed(2)} s locally`;
  return { ours: remote / local, unit: "× time", note };
}

async function smallestRun(cluster: Cluster): Promise<Measured> {
  const options = await workersOf(cluster, 1);
  const [seconds] = await inTurns([() => secondsOf(() => lz.arange(10).compute(options))]);
  return { ours: 1000 * seconds, unit: "ms", note: "connect, one job, scratch, tidy up" };
}

/** A worker that claims many threads is sent many jobs, here of one small task each. */
async function costOfJob(cluster: Cluster): Promise<Measured> {
  const [threads, runs] = [500, 3];
  await cluster.startWorker("many", threads, MEMORY);
  const executor = bullmq({ connection: cluster.url, queue: "many" });
  const x = lz.full([2 * threads, 1 << 20], 1, { dtype: "uint8", chunks: [1, -1] });
  const write = (path: string) => x.toZarr(OUR_TARGET, { path, executor, threads: 1 });
  remove(OUR_TARGET);
  const redis = new Redis(cluster.url);
  async function cpuSeconds() {
    const own = (await redis.info("cpu")).matchAll(/^used_cpu_(?:sys|user):([\d.]+)/gm);
    const { user, system } = process.cpuUsage();
    return [(user + system) / 1e6, [...own].reduce((sum, [, each]) => sum + Number(each), 0)];
  }
  const { tasks } = await write("first");
  if (tasks > 2 * threads) throw new Error(`${tasks} tasks do not make one job each`);
  const before = await cpuSeconds();
  for (let run = 0; run < runs; run++) await write(`${run}`);
  const [driver, server] = (await cpuSeconds()).map(
    (seconds, index) => (1e6 * (seconds - before[index])) / (runs * tasks),
  );
  redis.disconnect();
  remove(OUR_TARGET);
  return { ours: driver, unit: "µs CPU", note: `in the driver, and ${server.toFixed(0)} in Redis` };
}

/** From a worker's death, with the default settings, until another has taken its job. */
async function takeover(cluster: Cluster): Promise<Measured> {
  const doomed = await cluster.startWorker("takeover", 1, MEMORY);
  const executor = bullmq({ connection: cluster.url, queue: "takeover" });
  const endless = lz.random([1e12], { chunks: 1e6 }).cumsum({ method: "sequential" }).max();
  const stop = new AbortController();
  const running = endless.compute({ executor, threads: 1, signal: stop.signal }).catch(() => {});
  const redis = new Redis(cluster.url);
  async function holderOtherThan(last: string | null): Promise<string> {
    for (; ; await sleep(20)) {
      const job = await redis.lindex("bull:takeover:active", 0);
      const holder = await redis.get(`bull:takeover:${job}:lock`);
      if (holder !== null && holder !== last) return holder;
    }
  }
  const first = await holderOtherThan(null);
  await cluster.startWorker("takeover", 1, MEMORY);
  doomed.kill("SIGKILL");
  const seconds = await secondsOf(() => holderOtherThan(first));
  stop.abort();
  await running;
  redis.disconnect();
  const target = { text: `${MOST_TAKEOVER_SECONDS} s`, met: seconds <= MOST_TAKEOVER_SECONDS };
  return { ours: seconds, unit: "s", target };
}

const ROWS: Record<string, (cluster: Cluster) => Promise<Measured>> = {
  "moveMedian/twoWorkers": twoWorkers,
  "moveMedian/overhead1": (cluster) => overhead(cluster, "moveMedian", 1),
  "moveMedian/overhead2": (cluster) => overhead(cluster, "moveMedian", 2),
  "anomaly/overhead2": (cluster) => overhead(cluster, "anomaly", 2),
  smallestRun,
  costOfJob,
  takeover,
};

export async function* cluster({ includes }: Selection): AsyncIterable<Row> {
  for (const [row, measure] of Object.entries(ROWS)) {
    const name = `cluster/${row}`;
    if (includes(name)) yield { name, ...(await Cluster.use(measure)) };
  }
}
