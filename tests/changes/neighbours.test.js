// Writers that add different arrays to one group at once, and bring coordinates of the same names.
import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import * as lz from "lazarr";
import { expect, onTestFinished, test } from "vitest";
import { read } from "../zarr/support/stores.js";
import { contentOf, days, newStore, startWriter } from "./support.js";

const plane = (value) => lz.full([2, 2], value, { dims: ["y", "x"] });

async function areaOf(path) {
  const x = await lz.open(path);
  return x.auxCoords.area && Array.from((await x.coord("area").compute()).data);
}

async function labellingWriter(root) {
  const writer = startWriter({ target: `${root}/theirs`, value: 1 }, "labelling-writer.js");
  onTestFinished(() => writer.kill());
  expect(await writer.next()).toBe("waiting");
  return writer;
}

test.each([
  [1, [1, 1, 1, 1]],
  [2, undefined],
])("no array gets the auxiliary coordinate of another process (%i)", async (value, expected) => {
  const root = newStore();
  const writer = await labellingWriter(root);
  const writing = plane(value)
    .assignCoords({ area: plane(value) })
    .toZarr(`${root}/ours`);
  // This is time enough to finish, for a write that does not wait for the other.
  await Promise.race([writing, sleep(500)]);
  writer.go();
  expect(await writer.next()).toBe("done");
  await writing;
  expect(await areaOf(`${root}/theirs`)).toEqual([1, 1, 1, 1]);
  expect(await areaOf(`${root}/ours`)).toEqual(expected);
  expect(await read(`${root}/ours`)).toEqual(Array(4).fill(value));
  expect(readdirSync(root).sort()).toEqual(["area", "ours", "theirs", "zarr.json"]);
});

test("a write that adds no auxiliary coordinate does not wait for one that does", async () => {
  const root = newStore();
  await plane(3).assignCoords({ height: 2 }).toZarr(`${root}/first`);
  await labellingWriter(root);
  await plane(4).assignCoords({ height: 2 }).toZarr(`${root}/second`);
  expect((await lz.open(`${root}/second`)).auxCoords.height.data[0]).toBe(2);
});

test.each(["resume", "overwrite", "update"])(
  "the mode %s clears away the claim that a killed writer had on the group",
  async (mode) => {
    const root = newStore();
    await (await labellingWriter(root)).kill();
    expect(readdirSync(root)).toContain(".lazarr-claims");
    await plane(2).toZarr(`${root}/ours`, { mode });
    expect(readdirSync(root)).not.toContain(".lazarr-claims");
  },
);

/** Writers that reach `files` through different views know nothing of each other, like two processes. */
const viewOf = (files, before = async () => {}) => ({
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

test.each([2, 3])(
  "in format %i, equal coordinates serve both writers, at whichever step of one the other comes",
  async (format) => {
    const labelled = (plus) => days(0, 4, { plus }).assignCoords({ height: 2 });
    let step = 0;
    for (; ; step++) {
      const files = new Map();
      let [requests, other] = [0, undefined];
      async function before() {
        if (requests++ === step) other = labelled(2).toZarr(viewOf(files), { path: "b", format });
        await other;
      }
      await labelled(1).toZarr(viewOf(files, before), { path: "a", format });
      if (other === undefined) break;
      for (const [path, plus] of Object.entries({ a: 1, b: 2 })) {
        const stored = await lz.open(files, { path });
        expect(await contentOf(stored)).toEqual(await contentOf(labelled(plus)));
        expect(stored.auxCoords.height?.data[0], `${path} at step ${step}`).toBe(2);
      }
    }
    expect(step).toBeGreaterThan(20);
  },
);
