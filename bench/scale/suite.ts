import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { type JobName, MEMORY } from "../pipelines/jobs.js";
import {
  cube,
  megabytes,
  removeTargets,
  repeat,
  runOurs,
  runTwoApart,
  warm,
} from "../pipelines/processes.js";
import { root } from "../python.js";
import type { Row, Selection } from "../suite.js";
import { median } from "../timing.js";
import { longScan, planning, smallChunks } from "./in-process.js";
import { resampledTimes } from "./labels.js";
import { longCube } from "./long-cube.js";

type Measured = Omit<Row, "name">;

async function tenTimesLonger(job: JobName, mostTimes: number): Promise<Measured> {
  const store = await longCube();
  warm(cube());
  const short = repeat(5, () => runOurs(job, cube()));
  const long = runOurs(job, store);
  const times = long.seconds / short.seconds;
  return {
    ours: times,
    unit: "× time",
    target: {
      text: `${mostTimes}×, in memory`,
      met: times <= mostTimes && long.resident <= MEMORY + 100e6,
    },
    note: `${short.seconds.toFixed(2)} s, then ${long.seconds.toFixed(2)} s; ${megabytes(short.resident)}, then ${megabytes(long.resident)} resident`,
  };
}

/** Two processes that share nothing but the machine show what it allows at best. */
async function twoThreads(job: JobName, store: string, count: number): Promise<Measured> {
  warm(cube());
  const rounds: number[][] = [];
  while (rounds.length < count) {
    const together = [1, 2].map((threads) => runOurs(job, store, threads).seconds);
    rounds.push([...together, await runTwoApart(job, store)]);
  }
  const [one, two, apart] = [0, 1, 2].map((index) => median(rounds.map((round) => round[index])));
  const bound = `two processes of one thread reach ${((2 * one) / apart).toFixed(2)}×`;
  return {
    ours: one / two,
    unit: "× speed",
    target: { text: "1.8×", met: one / two >= 1.8 },
    note: `${one.toFixed(2)} s, then ${two.toFixed(2)} s; ${bound}`,
  };
}

async function secondsOverHttp(delay: number): Promise<number> {
  const server = spawn(
    process.execPath,
    [join(root, "build/bench/scale/server.js"), cube(), String(delay)],
    {
      stdio: ["ignore", "pipe", "inherit"],
    },
  );
  try {
    const [port] = await once(server.stdout, "data");
    const run = () => runOurs("chain", `http://127.0.0.1:${Number(String(port))}`);
    run(); // Has the server load the files.
    return repeat(3, run).seconds;
  } finally {
    server.kill();
  }
}

async function latency(): Promise<Measured> {
  const [prompt, late] = [await secondsOverHttp(0), await secondsOverHttp(30)];
  return {
    ours: late / prompt,
    unit: "× time",
    target: { text: "1.5×", met: late / prompt <= 1.5 },
    note: `chain: ${prompt.toFixed(2)} s, then ${late.toFixed(2)} s with 30 ms a request`,
  };
}

const CHECKS: Record<string, () => Measured | Promise<Measured>> = {
  planning,
  "longer/mean": () => tenTimesLonger("mean", 11),
  "longer/chain": () => tenTimesLonger("chain", 11),
  "longer/anomaly": () => tenTimesLonger("anomaly", 11),
  "longer/quantile": () => tenTimesLonger("quantile", 25),
  "threads/chain": () => twoThreads("chain", cube(), 21),
  "threads/longer/chain": async () => twoThreads("chain", await longCube(), 3),
  "threads/moveMedian": () => twoThreads("moveMedian", cube(), 9),
  smallChunks,
  "scan/cumsum": () => longScan("cumsum"),
  "scan/ffill": () => longScan("ffill"),
  "labels/hours": () => resampledTimes("1h"),
  "labels/seconds": () => resampledTimes("10s"),
  latency,
};

export async function* scale({ includes }: Selection): AsyncIterable<Row> {
  for (const [check, measure] of Object.entries(CHECKS)) {
    const name = `scale/${check}`;
    if (!includes(name)) continue;
    const measured = await measure();
    removeTargets();
    yield { name, ...measured };
  }
}
