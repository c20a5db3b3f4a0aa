// The parallel bound: all of a run's processor time over that of its busiest thread. No number of
// cores can make the run faster than that many times, and it can be measured on few. It needs Linux.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { megabytes, OUR_TARGET, removeTargets } from "../pipelines/processes.js";
import { root } from "../python.js";
import { longCube } from "../scale/long-cube.js";
import { serving } from "../scale/network.js";
import type { Measured, Row, Selection } from "../suite.js";
import type { ParallelJob } from "./run.js";

const LEAST_BOUND = 32;
/** A thread that ends takes its figures with it, so they are read this often, in milliseconds. */
const INTERVAL = 25;

/** Notes the seconds that each of a process's threads has run for. */
function readThreads(pid: number, seconds: Map<string, number>): void {
  for (const thread of readdirSync(`/proc/${pid}/task`)) {
    try {
      seconds.set(
        thread,
        Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, "utf8"), 10) / 1e9,
      );
    } catch {
      // It has just ended.
    }
  }
}

async function boundOf(job: ParallelJob, ...places: string[]): Promise<Measured> {
  const script = join(root, "build/bench/parallel/run.js");
  const child = spawn(process.execPath, [script, job, ...places], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const pid = child.pid as number;
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const [before, after] = [new Map<string, number>(), new Map<string, number>()];
  await lines.next();
  readThreads(pid, before);
  const timer = setInterval(() => child.exitCode === null && readThreads(pid, after), INTERVAL);
  child.stdin.write("\n");
  const { value, done } = await lines.next();
  clearInterval(timer);
  if (done) throw new Error(`${job} failed`);
  readThreads(pid, after);
  child.stdin.end("\n");
  await once(child, "exit");

  const { cpuSeconds, resident } = JSON.parse(value);
  const own = (thread: string) => (after.get(thread) ?? 0) - (before.get(thread) ?? 0);
  const busiest = Math.max(...[...after.keys()].map(own));
  return {
    ours: cpuSeconds / busiest,
    unit: "× bound",
    target: { text: `${LEAST_BOUND}`, met: cpuSeconds / busiest >= LEAST_BOUND },
    note: `${cpuSeconds.toFixed(1)} s in all; the busiest thread ${busiest.toFixed(2)} s, the main one ${own(String(pid)).toFixed(2)} s; ${megabytes(resident)} resident`,
  };
}

/** A web server takes no writes, so those go to a folder. */
const STORES: Record<string, (job: ParallelJob, folder: string) => Promise<Measured>> = {
  folder: (job, folder) => boundOf(job, folder, OUR_TARGET),
  http: (job, folder) => serving(folder, 0, (url) => boundOf(job, url, OUR_TARGET)),
  s3: (job, folder) =>
    serving(folder, 0, (url) => boundOf(job, "s3://bucket", "s3://bucket/out.zarr", url)),
};

export async function* parallel({ includes }: Selection): AsyncIterable<Row> {
  for (const job of ["mean", "moveMean", "fn"] as const) {
    for (const layout of job === "fn" ? ["zstd"] : ["zstd", "sharded", "small"]) {
      for (const [store, measure] of Object.entries(STORES)) {
        const name = `parallel/${job}/${layout}/${store}`;
        if (!includes(name)) continue;
        removeTargets();
        yield { name, ...(await measure(job, await longCube(layout))) };
        removeTargets();
      }
    }
  }
}
