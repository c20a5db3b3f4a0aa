// Runs that share a budget, and a cache that outlasts them.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { defaultBudget } from "../../packages/graph/src/exec/local/executor.js";
import { lazarrError } from "../support/errors.js";
import { overlapCounter } from "../support/overlap.js";
import { temporaryFolder } from "../support/temporary.js";
import { answer, serve } from "../zarr/support/server.js";
import { invalid, range } from "./samples.js";
import { reopened } from "./stores.js";

describe("a shared budget", () => {
  /** Its result takes 3.2 MB, and `during` is awaited in its one block. */
  const large = (during = () => {}) => {
    const first = lz.arange(1).mapBlocks(async (block) => {
      await during();
      return block;
    });
    return lz.concat([first, lz.arange(4e5, { chunks: 1e4 })]);
  };

  /** Expects `count` of five runs at once, and gives the order in which they began. */
  async function expectAtOnce(options, count) {
    const runs = overlapCounter(count, 50);
    const order = [];
    const run = (index) =>
      large(async () => {
        order.push(index);
        await runs.pause();
      }).compute({ threads: 1, ...options });
    await Promise.all(range(5).map(run));
    expect(runs.most).toBe(count);
    return order;
  }

  test("admits runs in order, as many at once as fit", async () => {
    expect(await expectAtOnce({ executor: lz.local({ memory: "6MB" }) }, 1)).toEqual(range(5));
    await expectAtOnce({ executor: lz.local({ memory: "10MB" }) }, 2);
    await expectAtOnce({ memory: "6MB" }, 5);
  });

  test("is the process's own for runs that give no memory", async () => {
    const budget = defaultBudget();
    const events = [];
    let running;
    await budget.during({ bytes: budget.capacity - 1, callsBack: false }, async () => {
      // A small run would not wait, so this one must take a 64th of the budget.
      const x = lz.random([Math.ceil(budget.capacity / 64 / 8)], { chunks: 1e6 });
      running = x.compute({ progress: () => events.push("second") && fail() }).catch(() => {});
      await setTimeout(100);
      events.push("first ends");
    });
    await running;
    expect(events.slice(0, 2)).toEqual(["first ends", "second"]);
    function fail() {
      throw new Error("enough");
    }
  });

  test("does not make a run wait for the one that started it", async () => {
    const executor = lz.local({ memory: "6MB", threads: 1 });
    const inner = () => large().compute({ executor });
    expect((await large(inner).compute({ executor })).shape).toEqual([400_001]);

    const store = new Map();
    await lz.arange(4e5, { chunks: 1e4 }).toZarr(store);
    const get = async (key) =>
      key === "/c/0" ? inner().then(() => store.get(key)) : store.get(key);
    expect((await (await lz.open({ get })).compute({ executor })).data[7]).toBe(7);

    let blocks = 0;
    for await (const _ of lz.arange(3e5, { chunks: 1e5 }).blocks({ executor }))
      blocks += (await inner()).shape.length;
    expect(blocks).toBe(3);
  });

  test("lets a waiting run be aborted, and gets back the memory of one that fails", async () => {
    const executor = lz.local({ memory: "6MB", threads: 1 });
    const controller = new AbortController();
    const failing = large(async () => {
      await setTimeout(20);
      controller.abort("no longer");
      await expect(waiting).rejects.toBe("no longer");
      throw new Error("broken");
    }).compute({ executor });
    const waiting = large().compute({ executor, signal: controller.signal });
    await expect(failing).rejects.toThrow("broken");
    expect((await large().compute({ executor })).shape).toEqual([400_001]);
  });

  test("bounds a run that asks for more", async () => {
    const running = large().compute({ executor: lz.local({ memory: "1MB" }), memory: "1GB" });
    await expect(running).rejects.toEqual(lazarrError("MEMORY_LIMIT", "memory is 1 MB"));
  });
});

describe("a cache", () => {
  const ramp = (from) => lz.arange(40, { chunks: 10 }).add(from);
  async function query(array, executor) {
    let report;
    const result = await array.compute({ executor, onReport: (own) => (report = own) });
    return [result.item(), report.chunksRead];
  }

  test("serves other queries of the same chunks, also after the array is opened again", async () => {
    const [folder, executor] = [temporaryFolder(), lz.local({ cache: "1MB" })];
    const x = await reopened(ramp(0), folder);
    expect(await query(x.slice([12]), executor)).toEqual([12, 1]);
    expect(await query(x.slice([17]), executor)).toEqual([17, 0]);
    expect(await query(x.neg().cumsum().min(), executor)).toEqual([-780, 3]);
    expect(await query((await lz.open(folder, { path: "array" })).sum(), executor)).toEqual([
      780, 0,
    ]);
  });

  test("stays true when a folder's chunks are replaced, edited in place or deleted", async () => {
    const [folder, executor] = [temporaryFolder(), lz.local({ cache: "1MB" })];
    const x = await reopened(ramp(0), folder, { codec: "none" });
    const chunk = (index) => join(folder, `array/c/${index}`);
    await query(x.sum(), executor);
    await reopened(ramp(100), folder, { codec: "none", mode: "overwrite" });
    expect(await query(x.max(), executor)).toEqual([139, 4]);
    for (const index of [0, 1, 2, 1]) {
      writeFileSync(chunk(3), readFileSync(chunk(index)));
      expect(await query(x.slice([39]), executor)).toEqual([109 + 10 * index, 1]);
    }
    rmSync(chunk(3));
    expect(await query(x.count(), executor)).toEqual([30, 1]);
  });

  test.each([
    ["is used where a server gives ETags", true, 0],
    ["is passed by where it cannot vouch for a chunk", false, 1],
  ])("%s", async (_, hasTags, rereads) => {
    const [store, executor] = [new Map(), lz.local({ cache: "1MB" })];
    let version = 1;
    await ramp(0).toZarr(store);
    const { url } = await serve((request, response) => {
      if (hasTags) response.setHeader("etag", `"${version}"`);
      answer(store, request, response);
    });
    const point = (await lz.open(url)).slice([5]);
    await query(point, executor);
    expect(await query(point, executor)).toEqual([5, rereads]);
    await ramp(++version).toZarr(store, { mode: "overwrite" });
    expect(await query(point, executor)).toEqual([7, 1]);
  });

  test("drops the chunk that has gone unused for longest, and is not flushed by a large array", async () => {
    const executor = lz.local({ cache: 2 * 80 });
    const x = await reopened(ramp(0), temporaryFolder());
    const reads = [];
    for (const at of [0, 10, 0, 20, "all", 0, 10])
      reads.push((await query(at === "all" ? x.sum() : x.slice([at]), executor))[1]);
    expect(reads).toEqual([1, 1, 0, 1, 4, 0, 1]);
  });
});

test.each([
  [{ memory: "lots" }, "memory must be"],
  [{ cache: -1 }, "cache must be"],
  [{ threads: 0 }, "threads must be"],
  [{ cash: 1 }, 'Did you mean "cache"?'],
])("local refuses %j", (options, text) => {
  expect(() => lz.local(options)).toThrow(invalid(text));
});

test("a run whose function waits for a run that is queued behind it lets that one in", async () => {
  const executor = lz.local({ memory: "40MB" });
  const large = lz.random([1500, 1000], { seed: 1, chunks: [500, 1000] });
  const first = large.mapBlocks((block) => second.then(() => block)).compute({ executor });
  const second = large.compute({ executor });
  const [a, b] = await Promise.all([first, second]);
  expect(a.data.at(-1)).toBe(b.data.at(-1));
});

test.each([
  ["their query", (url, member) => lz.open(`${url}?member=${member}`)],
  ["a header", (url, member) => lz.open(url, { storage: { headers: { member: `${member}` } } })],
])("arrays at one URL that differ in %s are not taken for each other", async (_, open) => {
  const members = [new Map(), new Map()];
  for (const [value, store] of members.entries())
    await lz.full([4], value + 1).toZarr(store, { codec: "none" });
  const { url } = await serve((request, response) => {
    const [path, member = request.headers.member] = request.url.split("?member=");
    response.setHeader("last-modified", "Mon, 01 Jan 2024 00:00:00 GMT");
    answer(members[member], Object.assign(request, { url: path }), response);
  });
  const [a, b] = await Promise.all([open(url, 0), open(url, 1)]);
  expect((await b.sub(a).max().compute()).item()).toBe(1);
  const executor = lz.local({ cache: "1MB" });
  expect((await a.max().compute({ executor })).item()).toBe(1);
  expect((await b.max().compute({ executor })).item()).toBe(2);
});
