import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { pythonOf, root } from "../python.js";
import { median } from "../timing.js";
import type { Figures, JobName, Task } from "./jobs.js";

export const DATA = join(root, ".cache/bench");
export const OUR_TARGET = join(DATA, "ours.zarr");
export const PEER_TARGET = join(DATA, "peer.zarr");

/** The cube in one of the layouts of cube.py. It is written on first use, and kept. */
export function cube(layout = "standard"): string {
  const store = join(DATA, `${layout}.zarr`);
  if (!existsSync(store)) {
    execFileSync(pythonOf(), [join(root, "bench/pipelines/cube.py"), layout, `${store}.new`]);
    renameSync(`${store}.new`, store);
    execFileSync("sync");
  }
  return store;
}

export function storedBytes(store: string): number {
  const chunks = join(store, "cube/c");
  const files = readdirSync(chunks, { recursive: true, encoding: "utf8" }).map((name) =>
    statSync(join(chunks, name)),
  );
  return files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
}

export const remove = (path: string) => rmSync(path, { recursive: true, force: true });

function figuresOf(command: string, args: string[], target: string): Figures {
  remove(target);
  return JSON.parse(execFileSync(command, [...args, target], { encoding: "utf8" }));
}

export const runOurs = (task: Task, store: string, threads = 2) =>
  figuresOf(
    process.execPath,
    [join(root, "build/bench/pipelines/run.js"), task, String(threads), store],
    OUR_TARGET,
  );

export const runPeer = (job: JobName, setup: string, store: string) =>
  figuresOf(pythonOf(), [join(root, "bench/pipelines/peer.py"), job, setup, store], PEER_TARGET);

/** The median time, and the most memory. */
export const summarise = (runs: readonly Figures[]): Figures => ({
  ...runs[0],
  seconds: median(runs.map(({ seconds }) => seconds)),
  resident: Math.max(...runs.map(({ resident }) => resident)),
});

export const repeat = (times: number, run: () => Figures) =>
  summarise(Array.from({ length: times }, run));

export const megabytes = (bytes: number) => `${Math.round(bytes / 1e6)} MB`;
