import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";

import { KEEP_COMPILED, pythonOf, root } from "../python.js";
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

/** Reads all of a cube's chunks into the page cache, and returns their size. */
export function warm(store: string): number {
  const entries = readdirSync(join(store, "cube/c"), { recursive: true, withFileTypes: true });
  return entries
    .filter((entry) => entry.isFile())
    .reduce((sum, { parentPath, name }) => sum + readFileSync(join(parentPath, name)).length, 0);
}

export const remove = (path: string) => rmSync(path, { recursive: true, force: true });

/** Runs a job in a process that writes `target`, and prints its figures. */
export function figuresOf(command: string, args: string[], target: string): Figures {
  remove(target);
  const env = { ...process.env, ...KEEP_COMPILED };
  return JSON.parse(execFileSync(command, [...args, target], { encoding: "utf8", env }));
}

const ourArguments = (task: Task, store: string, threads: number) => [
  join(root, "build/bench/pipelines/run.js"),
  task,
  String(threads),
  store,
];

export const runOurs = (task: Task, store: string, threads = 2) =>
  figuresOf(process.execPath, ourArguments(task, store, threads), OUR_TARGET);

export function removeTargets(): void {
  for (const target of [OUR_TARGET, PEER_TARGET]) remove(target);
}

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
