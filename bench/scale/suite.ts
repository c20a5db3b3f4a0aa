import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { type JobName, MEMORY } from "../pipelines/jobs.js";
import { cube, megabytes, OUR_TARGET, remove, repeat, runOurs } from "../pipelines/processes.js";
import { root } from "../python.js";
import type { Row, Selection } from "../suite.js";
import { median } from "../timing.js";
import { longScan, planning, smallChunks } from "./in-process.js";
import { longCube } from "./long-cube.js";

type Measured = Omit<Row, "name">;

async function tenTimesLonger(job: JobName, mostTimes: number): Promise<Measured> {
  const store = await longCube();
  const short = repeat(3, () => runOurs(job, cube()));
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

function twoThreads(job: JobName): Measured {
  const rounds = Array.from({ length: 5 }, () =>
    [1, 2].map((threads) => runOurs(job, cube(), threads).seconds),
  );
  const [one, two] = [0, 1].map((index) => median(rounds.map((round) => round[index])));
  return {
    ours: one / two,
    unit: "× speed",
    target: { text: "1.8×", met: one / two >= 1.8 },
    note: `${one.toFixed(2)} s, then ${two.toFixed(2)} s`,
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
  "threads/chain": () => twoThreads("chain"),
  "threads/moveMedian": () => twoThreads("moveMedian"),
  smallChunks,
  "scan/cumsum": () => longScan("cumsum"),
  "scan/ffill": () => longScan("ffill"),
  latency,
};

export async function* scale({ includes }: Selection): AsyncIterable<Row> {
  for (const [check, measure] of Object.entries(CHECKS)) {
    const name = `scale/${check}`;
    if (!includes(name)) continue;
    const measured = await measure();
    remove(OUR_TARGET);
    yield { name, ...measured };
  }
}
