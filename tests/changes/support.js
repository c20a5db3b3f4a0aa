import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import * as lz from "lazarr";
import { vi } from "vitest";
import { temporaryFolder } from "../support/temporary.js";
import { loadStore, ramp } from "../zarr/support/stores.js";

export const newStore = (name = "out.zarr") => `${temporaryFolder()}/${name}`;

/** Days from `first`, by 4 places. Each value is ten times its day, plus its place and `plus`. */
export function days(
  first,
  count,
  { plus = 0, dtype = "float32", chunks = [4, 2], units = "days since 2000-01-01" } = {},
) {
  const values = ramp(count, first).flatMap((day) => ramp(4, 10 * day + plus));
  const coords = { time: { data: ramp(count, first), attrs: { units } }, x: ramp(4, 100) };
  return lz
    .fromArray(values, { shape: [count, 4], dtype, dims: ["time", "x"], coords })
    .rechunk(chunks);
}

/** The values and the times of an array, or of the one at a path. */
export async function contentOf(source, options) {
  const array = source instanceof lz.LazyArray ? source : await lz.open(source, options);
  const { data, coords } = await array.compute();
  return {
    values: Array.from(data, Number),
    time: coords.time && Array.from(coords.time.data, Number),
  };
}

export const filesOf = (folder) =>
  Object.fromEntries([...loadStore(folder)].map(([key, bytes]) => [key, bytes.toString("hex")]));

/** The same values, from a run that calls `pause` once when it has made its first block. */
export function pausing(array, pause) {
  let paused;
  return array.mapBlocks(async (block) => {
    paused ??= Promise.resolve(pause());
    await paused;
    return block;
  });
}

/** A run that stands still once it has begun: `reached` resolves then, and `open` lets it go on. */
export function gate() {
  const own = {};
  const opened = new Promise((resolve) => Object.assign(own, { open: resolve }));
  own.reached = new Promise((resolve) => {
    own.pause = () => {
      resolve();
      return opened;
    };
  });
  return own;
}

/** Waits out a lease in a fraction of the time. */
export function withFastClock(work, speed = 30) {
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, "now").mockImplementation(() => speed * now());
  return work().finally(() => clock.mockRestore());
}

/**
 * A store over `files` that awaits `before` ahead of each request. Writers that use different views of the same files
 * know nothing of each other, like two processes.
 */
export const viewOf = (files, before = async () => {}) => ({
  // A write asks for ".zattrs" ahead of time, and need not wait for the answer.
  get: async (key) =>
    key.endsWith(".zattrs") ? files.get(key) : before().then(() => files.get(key)),
  set: (key, bytes) => before().then(() => files.set(key, bytes)),
  delete: (key) => before().then(() => files.delete(key)),
  async *keys() {
    await before();
    yield* [...files.keys()];
  },
});

/** A store that makes `changes` more changes, and then fails as if its process had died. */
export class DyingStore extends Map {
  changes = Infinity;

  #change() {
    if (this.changes-- <= 0) throw new Error("died");
  }

  set(key, bytes) {
    this.#change();
    return super.set(key, bytes);
  }

  delete(key) {
    this.#change();
    return super.delete(key);
  }
}

/** Starts writer.js, or a script like it. `next` gives each line that it prints. `step` ends one wait, and `go` the last. */
export function startWriter(job, name = "writer.js") {
  const script = fileURLToPath(new URL(name, import.meta.url));
  const child = spawn(process.execPath, [script, JSON.stringify(job)], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const exited = once(child, "exit");
  return {
    next: async () => JSON.parse((await lines.next()).value),
    step: () => child.stdin.write("go\n"),
    go: () => child.stdin.end("go\n"),
    kill() {
      child.kill("SIGKILL");
      return exited;
    },
  };
}
