// Writers that add different arrays to one group at once, and bring coordinates of the same names.
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import * as lz from "lazarr";
import { expect, onTestFinished, test, vi } from "vitest";
import { captureWarnings } from "../labels/support.js";
import { lazarrError } from "../support/errors.js";
import { read } from "../zarr/support/stores.js";
import {
  contentOf,
  days,
  gate,
  newStore,
  pausing,
  startWriter,
  viewOf,
  withFastClock,
} from "./support.js";

const plane = (value) => lz.full([2, 2], value, { dims: ["y", "x"] });

async function areaOf(path) {
  const x = await lz.open(path);
  return x.auxCoords.area && Array.from((await x.coord("area").compute()).data);
}

/** Starts a process that writes the array "theirs", and gives it once it is storing its coordinate "area". */
async function labellingWriter(root, mode) {
  const writer = startWriter({ target: `${root}/theirs`, value: 1, mode }, "labelling-writer.js");
  onTestFinished(() => writer.kill());
  expect(await writer.next()).toBe("waiting");
  return writer;
}

/** Lets `writer` finish, after time enough for `writing` to finish if it does not wait for that writer. */
async function alongside(writer, writing) {
  await Promise.race([writing, sleep(500)]);
  writer.go();
  expect(await writer.next()).toBe("done");
  await writing;
}

test.each([
  [1, [1, 1, 1, 1]],
  [2, undefined],
])("no array gets the auxiliary coordinate of another process (%i)", async (value, expected) => {
  const root = newStore();
  const writer = await labellingWriter(root);
  await alongside(
    writer,
    plane(value)
      .assignCoords({ area: plane(value) })
      .toZarr(`${root}/ours`),
  );
  expect(await areaOf(`${root}/theirs`)).toEqual([1, 1, 1, 1]);
  expect(await areaOf(`${root}/ours`)).toEqual(expected);
  expect(await read(`${root}/ours`)).toEqual(Array(4).fill(value));
  expect(readdirSync(root).sort()).toEqual(["area", "ours", "theirs", "zarr.json"]);
});

test("a coordinate that another process is replacing is not taken for equal", async () => {
  const root = newStore();
  const labelled = plane(5).assignCoords({ area: plane(5) });
  await labelled.toZarr(`${root}/theirs`);
  const writer = await labellingWriter(root, "overwrite");
  await alongside(writer, labelled.toZarr(`${root}/ours`));
  expect(await areaOf(`${root}/theirs`)).toEqual([1, 1, 1, 1]);
  expect(await areaOf(`${root}/ours`)).toBeUndefined();
});

test("no array is written where another process is storing a coordinate", async () => {
  const root = newStore();
  const writer = await labellingWriter(root);
  await expect(plane(9).toZarr(`${root}/area`)).rejects.toEqual(
    lazarrError("CONFLICT", "another writer is at work"),
  );
  await alongside(writer);
  await plane(9).toZarr(`${root}/area`);
  expect(await read(`${root}/area`)).toEqual([9, 9, 9, 9]);
});

// Elsewhere the fast clock would run out the live writer's lease.
test.runIf(process.platform === "linux")(
  "a write waits for its turn for longer than a minute, until it is aborted",
  async () => {
    const root = newStore();
    await labellingWriter(root);
    const controller = new AbortController();
    const writing = plane(2).toZarr(`${root}/ours`, { signal: controller.signal });
    const outcome = writing.catch((error) => error);
    await expect.poll(() => existsSync(`${root}/ours/c`)).toBe(true);
    await withFastClock(() => sleep(500), 1000);
    // A second write of this thread waits behind the first, and can be aborted by itself.
    const second = plane(3).toZarr(`${root}/second`, { signal: AbortSignal.timeout(200) });
    await expect(second).rejects.toHaveProperty("name", "TimeoutError");
    await plane(4).toZarr(`${root}/inner/v`); // Another group is not held up.
    controller.abort("enough");
    expect(await outcome).toBe("enough");
  },
);

test("a killed writer's claim on the group blocks nobody, and a resume clears away all of it", async () => {
  const root = newStore();
  await (await labellingWriter(root)).kill();
  const claims = `${root}/.lazarr-claims`;
  expect(readdirSync(claims)).toContainEqual(expect.stringMatching(/^[0-9a-f]{32}$/));
  writeFileSync(`${claims}/.lazarr-123.tmp`, ""); // A kill during a renewal leaves such a file.
  await plane(2).toZarr(`${root}/ours`, { mode: "resume" });
  expect(existsSync(claims)).toBe(false);
});

test("a group's claim that a running process no longer renews is taken over", async () => {
  const root = newStore();
  await labellingWriter(root);
  const now = Date.now;
  const clock = vi.spyOn(Date, "now").mockImplementation(() => now() + 20_000);
  onTestFinished(() => clock.mockRestore());
  await plane(2).toZarr(`${root}/ours`);
  expect(await read(`${root}/ours`)).toEqual([2, 2, 2, 2]);
});

test("a write goes on without a claim that the group's folder does not take", async () => {
  const root = newStore();
  await plane(1).toZarr(`${root}/a`);
  writeFileSync(`${root}/.lazarr-claims`, "");
  await plane(2).toZarr(`${root}/b`);
  expect(await read(`${root}/b`)).toEqual([2, 2, 2, 2]);
});

test("an overwrite leaves out a coordinate that another writer has, and does not keep its old values", async () => {
  const root = newStore();
  const labelled = (value) => plane(value).assignCoords({ area: plane(value) });
  await labelled(5).toZarr(`${root}/v`);
  await labelled(1).toZarr(`${root}/source/v`);
  const held = gate();
  const patching = pausing(plane(5), held.pause).toZarr(`${root}/area`, { region: "auto" });
  await held.reached;
  const warnings = captureWarnings();
  await (await lz.open(`${root}/source/v`)).toZarr(`${root}/v`, { mode: "overwrite" });
  held.open();
  await patching;
  expect(await areaOf(`${root}/v`)).toBeUndefined();
  expect(warnings).toEqual([expect.stringContaining("another writer is at work")]);
});

test("writes that share a budget leave memory for each other's coordinates", async () => {
  const root = newStore();
  const noise = (seed) => lz.random([400, 500], { seed, chunks: [200, 500], dims: ["y", "x"] });
  const labelled = (seed) => noise(seed).assignCoords({ area: noise(0) });
  // There is room for one run at a time.
  const { peakMemory } = labelled(1).explain({ threads: 1, mode: "create" });
  const executor = lz.local({ memory: Math.ceil(1.2 * peakMemory), threads: 1 });
  const seeds = [1, 2, 3, 4, 5, 6];
  await Promise.all(seeds.map((seed) => labelled(seed).toZarr(`${root}/v${seed}`, { executor })));
  const { vars, auxCoords } = await lz.openDataset(root);
  expect([Object.keys(vars).length, Object.keys(auxCoords)]).toEqual([6, ["area"]]);
});

test("no group is made where another writer is making an array", async () => {
  const [root, held] = [newStore(), gate()];
  const array = pausing(plane(1), held.pause).toZarr(`${root}/g`);
  await held.reached;
  await expect(plane(2).toZarr(`${root}/g/v`)).rejects.toEqual(
    lazarrError("CONFLICT", "making an array"),
  );
  held.open();
  await array;
  expect(await read(`${root}/g`)).toEqual([1, 1, 1, 1]);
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
