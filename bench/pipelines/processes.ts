import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";

import { KEEP_COMPILED, pythonOf, root } from "../python.js";
import { median } from "../timing.js";
import type { Figures } from "./figures.js";
import { JOBS, type JobName } from "./jobs.js";

export const DATA = join(root, ".cache/bench");
export const OUR_TARGET = join(DATA, "ours.zarr");
export const PEER_TARGET = join(DATA, "peer.zarr");
const COPY_TARGET = join(DATA, "copy.zarr");

/** The cube in one of the layouts of cube.py. It is written on first use, and kept. */
export function cube(layout = "zstd"): string {
  const store = join(DATA, `${layout}.zarr`);
  if (!existsSync(store)) {
    execFileSync(pythonOf(), [join(root, "bench/pipelines/cube.py"), layout, `${store}.new`]);
    renameSync(`${store}.new`, store);
    execFileSync("sync");
  }
  return store;
}

/** The paths of a cube's variables. */
export const variablesOf = (store: string) =>
  readdirSync(store)
    .filter((name) => !["time", "y", "x", "zarr.json"].includes(name))
    .map((name) => join(store, name));

/** Reads all of a folder's files into the page cache, and returns their size. */
export function warm(folder: string): number {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .reduce((sum, { parentPath, name }) => sum + readFileSync(join(parentPath, name)).length, 0);
}

export const remove = (path: string) => rmSync(path, { recursive: true, force: true });

export function removeTargets(): void {
  for (const target of [OUR_TARGET, PEER_TARGET, COPY_TARGET]) remove(target);
}

/** Runs a process that prints its figures. A `target` is emptied first, and is its last argument. */
export function figuresOf(command: string, args: string[], target?: string): Figures {
  if (target) remove(target);
  const env = { ...process.env, ...KEEP_COMPILED };
  const all = target ? [...args, target] : args;
  return JSON.parse(execFileSync(command, all, { encoding: "utf8", env }));
}

/** `script` is a path within bench/, without its extension. */
export const runScript = (script: string, args: string[], target?: string) =>
  figuresOf(process.execPath, [join(root, `build/bench/${script}.js`), ...args], target);

export const runPython = (script: string, args: string[], environment?: string) =>
  figuresOf(pythonOf(environment), [join(root, `bench/${script}.py`), ...args], PEER_TARGET);

export const runOurs = (job: JobName, store: string) =>
  runScript("pipelines/run", [job, store], OUR_TARGET);

export const runPeer = (job: JobName, setup: string, store: string) =>
  setup === "cubed"
    ? runPython("pipelines/cubed_peer", [job, store], "other-peers")
    : runPython("pipelines/peer", [job, setup, JOBS[job].writes ? "write" : "compute", store]);

export const runRead = (arrays: string[]) => runScript("pipelines/read", arrays);

/** Reads the cube, and writes it again with a codec. */
export const runCopy = (store: string, codec: "blosc" | "zstd") =>
  runScript("pipelines/copy", [store, codec], COPY_TARGET);

/** The median times, and the most memory. */
export const summarise = (runs: readonly Figures[]): Figures => ({
  ...runs[0],
  seconds: median(runs.map(({ seconds }) => seconds)),
  cpuSeconds: median(runs.map(({ cpuSeconds = Number.NaN }) => cpuSeconds)),
  resident: Math.max(...runs.map(({ resident }) => resident)),
});

export const repeat = (times: number, run: () => Figures) =>
  summarise(Array.from({ length: times }, run));

export const megabytes = (bytes: number) => `${Math.round(bytes / 1e6)} MB`;
