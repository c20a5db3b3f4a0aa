import { execFile } from "node:child_process";
import { cpSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { formatProgress } from "../../packages/graph/src/exec/progress.js";
import { root } from "../../scripts/shell.js";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import { anomaly, chain, cube, listOf, range } from "./samples.js";
import { stored } from "./stores.js";

const WINDS = join(root, "examples/winds.zarr");
const never = () => new Promise(() => {});

describe("an abort", () => {
  test("before the start reads nothing", async () => {
    const { x, store } = await stored(lz.arange(100, { chunks: 10 }));
    await expect(x.compute({ signal: AbortSignal.abort("early") })).rejects.toBe("early");
    expect(store.reads.size).toBe(0);
  });

  test("stops the reads", async () => {
    const { x, store } = await stored(lz.arange(5000, { chunks: 1 }));
    const controller = new AbortController();
    store.beforeRead = () => (store.reads.size === 20 ? controller.abort("enough") : setTimeout(1));
    await expect(x.sum().compute({ signal: controller.signal, threads: 2 })).rejects.toBe("enough");
    await setTimeout(100);
    expect(store.reads.size).toBeLessThan(600);
  });

  test("does not wait for a store or a function that never answers", async () => {
    const { x, store } = await stored(lz.arange(100, { chunks: 10 }));
    store.beforeRead = never;
    for (const array of [x, lz.arange(5).mapBlocks(never)]) {
      await expect(array.compute({ signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
        name: "TimeoutError",
      });
    }
  });

  test("ends a run that would take hours", async () => {
    const endless = lz.random(1e14, { chunks: 1e6 }).sum();
    await expect(endless.compute({ signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
      name: "TimeoutError",
    });
  });
});

describe("the first error", () => {
  test("of the user's function stops the run, and names the chunk", async () => {
    const cause = new RangeError("no thanks");
    let calls = 0;
    const fn = (block, { offset }) => {
      calls++;
      if (offset[0] === 30) throw cause;
      return block;
    };
    const error = await lz
      .arange(10_000, { chunks: 10 })
      .mapBlocks(fn)
      .compute({ threads: 2 })
      .catch((thrown) => thrown);
    expect(error).toEqual(
      lazarrError("INVALID_ARGUMENT", "mapBlocks, in the chunk at [30:40]: no thanks"),
    );
    expect(error.cause).toBe(cause);
    expect(calls).toBeLessThan(200);
  });

  test("of a kernel names the chunk", async () => {
    const x = lz.fromArray([1, 2, null, 4], { chunks: 2 }).astype("int8");
    await expect(x.compute()).rejects.toEqual(
      lazarrError("OVERFLOW", "astype, in the chunk at [2:4]"),
    );
  });

  test("of a truncated chunk names the array and the chunk", async () => {
    const store = join(temporaryFolder(), "winds.zarr");
    cpSync(WINDS, store, { recursive: true });
    truncateSync(join(store, "u/3.0.1"), 9000);
    const x = await lz.open(join(store, "u"));
    await expect(chain(x).compute()).rejects.toEqual(
      lazarrError("CORRUPT_DATA", /winds\.zarr\/u.*3\.0\.1/),
    );
  });

  test("of a missing store or a wrong axis is clear", async () => {
    await expect(lz.open(join(temporaryFolder(), "none.zarr/u"))).rejects.toEqual(
      lazarrError("NOT_FOUND", "none.zarr"),
    );
    const x = await lz.open(join(WINDS, "u"));
    expect(() => x.ffill({ axis: "tiem" })).toThrow(
      lazarrError("INVALID_ARGUMENT", 'Did you mean "time"?'),
    );
  });
});

test("several runs at once share the pools, and one's failure leaves the others be", async () => {
  const x = anomaly(chain(cube([400, 30, 30], [50, 15, 15])));
  const alone = await x.compute({ threads: 2 });
  const runs = range(12).map((run) =>
    (run % 3 === 0 ? x.astype("int8") : x).compute({ threads: 2 }),
  );
  for (const [run, { value, reason }] of (await Promise.allSettled(runs)).entries()) {
    if (run % 3 === 0) expect(reason).toEqual(lazarrError("OVERFLOW"));
    else
      expect(
        Buffer.compare(new Uint8Array(value.data.buffer), new Uint8Array(alone.data.buffer)),
      ).toBe(0);
  }
});

test("what is handed over is the user's own", async () => {
  const input = Float64Array.from([1, 2, 3]);
  const x = lz.fromArray(input, { dims: ["x"], coords: { x: [7, 8, 9] } });
  input[0] = 100;
  const [first, second] = await lz.compute([x, x]);
  first.data[1] = 200;
  first.coords.x.data[0] = 300;
  const kept = [];
  await x
    .mapBlocks((block) => kept.push(block) && block)
    .mapBlocks((block) => block.data.fill(0))
    .compute();
  for (const result of [second, kept[0], await x.compute()]) {
    expect([result.toArray(), result.coords.x.toArray()]).toEqual([
      [1, 2, 3],
      [7, 8, 9],
    ]);
  }
});

describe("blocks", () => {
  test("gives each chunk once, with its offset and coordinates", async () => {
    const x = lz
      .arange(7, { chunks: [[3, 0, 4]], dims: ["x"], coords: { x: range(7, 10) } })
      .cumsum();
    const found = [];
    for await (const { offset, block } of x.blocks())
      found.push([offset, block.toArray(), block.coords.x.toArray()]);
    expect(found.sort()).toEqual([
      [[0], [0, 1, 3], [0, 10, 20]],
      [[3], [6, 10, 15, 21], [30, 40, 50, 60]],
    ]);
  });

  test("waits for its reader, and stops when that leaves", async () => {
    const { x, store } = await stored(lz.arange(2000, { chunks: 1 }));
    for await (const _ of x.blocks({ threads: 2 })) {
      await setTimeout(100);
      break;
    }
    const { size } = store.reads;
    await setTimeout(50);
    expect([size < 400, store.reads.size]).toEqual([true, size]);
  });

  test("throws the run's error", async () => {
    const blocks = lz.fromArray([null]).astype("int8").blocks();
    await expect(blocks.next()).rejects.toEqual(lazarrError("OVERFLOW"));
  });
});

test("progress counts up to its total, with an estimate of the time left", async () => {
  const { x } = await stored(cube([100, 4, 4], [10, 2, 4]));
  const reports = [];
  await anomaly(x).compute({ progress: (report) => reports.push(report) });
  const [{ total }] = reports;
  expect(reports.map(({ done }) => done)).toEqual(range(total).map((index) => index + 1));
  expect(reports[0].secondsLeft).toBeGreaterThan(0);
  expect(reports.at(-1)).toMatchObject({ total, secondsLeft: 0 });
  expect(reports.at(-1).bytesRead).toBeGreaterThan(reports[0].bytesRead);
  expect(
    formatProgress({ done: 1, total: 4, bytesRead: 2.5e9, seconds: 60, secondsLeft: 180 }),
  ).toMatch(/^█{6}░{18} 25%, 2.5 GB read, 3 min left$/);
});

test.each([
  [{ memory: "lots" }, 'a size such as "512MB"'],
  [{ memory: -1 }, "memory must be a positive"],
  [{ threads: 0 }, "threads must be an integer of at least 1"],
  [{ thread: 2 }, 'Did you mean "threads"?'],
  [{ signal: {} }, "an AbortSignal"],
  [{ progress: "yes" }, "a function, true or false"],
])("the options %j are refused", async (options, text) => {
  await expect(listOf(lz.arange(1), options)).rejects.toEqual(
    lazarrError("INVALID_ARGUMENT", text),
  );
});

describe("a process", () => {
  const node = (args, cwd = root) =>
    promisify(execFile)(process.execPath, args, { cwd, timeout: 60_000 });
  const script = (code) =>
    node([
      "--input-type=module",
      "-e",
      `import * as lz from "lazarr"; const x = lz.random(1e6, { chunks: 1e5 }); ${code}`,
    ]);

  test("ends by itself after a run, a failure, an abort and blocks that were left", async () => {
    const { stdout, stderr } = await script(`
      await x.sum().compute();
      await x.div(0).astype("int8").compute().catch(() => {});
      await lz.random(1e13, { chunks: 1e6 }).sum().compute({ signal: AbortSignal.timeout(5) }).catch(() => {});
      await x.blocks().next();
      console.log("end");`);
    expect([stdout, stderr]).toEqual(["end\n", ""]);
  });

  test("draws progress on standard error when asked to", async () => {
    expect((await script("await x.sum().compute({ progress: true })")).stderr).toMatch(
      /100%, 0 B read, done in/,
    );
  });

  test("runs the demo, on the sample and on a store of the user's", async () => {
    const folder = temporaryFolder();
    const demo = (...args) => node([join(root, "build/examples/demo.js"), ...args], folder);
    expect((await demo()).stdout).toMatch(/Plan: .*ffill \[sequential\].*Jan +-2\.823/s);
    await cube([400, 2, 2], 100).toZarr(join(folder, "own.zarr/noise"));
    expect((await demo(join(folder, "own.zarr/noise"))).stdout).toMatch(/Dec +0\.5/);
    expect((await lz.open(join(folder, "demo-output.zarr/climatology"))).shape).toEqual([12, 2, 2]);
    await expect(demo(join(folder, "none.zarr/x"))).rejects.toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^NOT_FOUND: /),
    });
  });
});
