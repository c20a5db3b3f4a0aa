import { readdirSync, rmSync, writeFileSync } from "node:fs";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import { read, valuesOf } from "../zarr/support/stores.js";
import { contentOf, days, filesOf, newStore } from "./support.js";

const mode = "update";

test("a day appended to five years brings a moving mean and monthly means up to date cheaply", async () => {
  const source = `${newStore()}/v`;
  const chunks = [30, 2];
  await days(0, 1826).toZarr(source, { chunks });
  const jobs = [(x) => x.rolling(30, { axis: "time" }).mean(), (x) => x.resample("1M").mean()];
  const targets = jobs.map(() => `${newStore()}/v`);
  const run = async (index) => jobs[index](await lz.open(source)).toZarr(targets[index], { mode });
  const firsts = [await run(0), await run(1)];
  expect(firsts[0].update).toEqual({
    chunksKept: 0,
    reasons: [expect.stringContaining("it is new")],
  });
  for (const day of [1826, 1827]) {
    await days(day, 1).toZarr(source, { append: "time" });
    for (const index of [0, 1]) {
      const { chunksRead, chunksWritten, update } = await run(index);
      expect(chunksRead).toBeLessThanOrEqual(0.07 * firsts[index].chunksRead);
      // The second day begins a chunk of months, and shares its own chunk with the month before.
      expect([chunksWritten, update.reasons]).toEqual([day === 1827 && index === 1 ? 4 : 2, []]);
      expect(await contentOf(targets[index])).toEqual(
        await contentOf(jobs[index](days(0, day + 1))),
      );
    }
  }
});

test("with nothing changed, no file is touched but to change attributes", async () => {
  const [source, root] = [`${newStore()}/v`, newStore()];
  await days(0, 10).toZarr(source);
  const run = async (attrs) =>
    (await lz.open(source)).add(1).assignAttrs(attrs).toZarr(`${root}/v`, { mode, durable: true });
  await run({});
  const files = filesOf(root);
  expect(await run({})).toMatchObject({
    chunksRead: 0,
    chunksWritten: 0,
    update: { chunksKept: 6, reasons: [] },
  });
  expect(filesOf(root)).toEqual(files);
  expect(await run({ history: "again" })).toMatchObject({ chunksWritten: 0 });
  expect((await lz.open(`${root}/v`)).attrs).toEqual({ history: "again" });
});

test("another writer's changes to the target are undone", async () => {
  const target = `${newStore()}/v`;
  const run = () => days(0, 10).toZarr(target, { mode, codec: "none" });
  await run();
  writeFileSync(`${target}/c/0/0`, new Float32Array(8));
  rmSync(`${target}/c/2/1`);
  await days(5, 1, { plus: 1 })
    .slice({ x: [0] })
    .toZarr(target, { region: "auto" });
  expect(await run()).toMatchObject({ chunksWritten: 3 });
  await days(10, 3).toZarr(target, { append: "time" });
  await run();
  expect(await contentOf(target)).toEqual(await contentOf(days(0, 10)));
  expect(readdirSync(`${target}/c`)).toEqual(["0", "1", "2"]);
});

test("a further store in openMany costs only its own chunks", async () => {
  const [stores, target] = [[], newStore()];
  for (let part = 0; part < 3; part++) {
    stores.push(newStore());
    await days(4 * part, 4).toZarr(`${stores[part]}/v`);
    const all = await lz.openMany(stores);
    expect(await all.mul(2).toZarr(target, { mode })).toMatchObject({
      chunksRead: 2,
      chunksWritten: 2,
    });
  }
  expect(await contentOf(`${target}/v`)).toEqual(await contentOf(days(0, 12).mul(2)));
});

test("arrays that share a coordinate can be updated one after another", async () => {
  const root = newStore();
  for (const count of [5, 7]) {
    await days(0, count).toZarr(`${root}/u`, { mode });
    if (count > 5) expect(await contentOf(`${root}/v`)).toEqual(await contentOf(days(0, 5)));
    await days(0, count).toZarr(`${root}/v`, { mode });
  }
  expect((await lz.openDataset(root)).sizes.time).toBe(7);
});

test("a dataset that has lost a variable does not outgrow it", async () => {
  const root = newStore();
  await lz.dataset({ u: days(0, 5), v: days(0, 5) }).toZarr(root, { mode });
  await expect(lz.dataset({ u: days(0, 6) }).toZarr(root, { mode })).rejects.toEqual(
    lazarrError("ALREADY_EXISTS", '"v" would be shorter'),
  );
  expect((await lz.openDataset(root)).sizes.time).toBe(5);
});

test("what cannot be followed is done again, and the report says why", async () => {
  const [object, source] = [new Map(), newStore()];
  await days(0, 8).toZarr(object);
  await days(0, 8).toZarr(source);
  const [inObject, x] = [await lz.open(object), await lz.open(source)];
  let factor = 1;
  const scaled = x.mapBlocks((block) => block.data.map((value) => value * factor));
  for (const [before, after, reason, target = newStore()] of [
    [[inObject, { mode }], [inObject], "cannot tell whether a chunk has changed"],
    [[x, { mode }], [x], "cannot tell whether a chunk has changed", new Map()],
    [[x], [x], "no earlier update is on record"],
    [[x, { mode }], [x.add(1)], "the expression has changed"],
    [[x, { mode }], [x, { codec: "gzip" }], "encoding have changed"],
    [[scaled, { mode }], [scaled], "as resumeKey"],
    [
      [scaled, { mode, resumeKey: "a" }],
      [scaled, { resumeKey: "b" }],
      "the expression has changed",
    ],
  ]) {
    await before[0].toZarr(target, before[1]);
    factor++;
    const { update, chunksWritten } = await after[0].toZarr(target, { mode, ...after[1] });
    expect([chunksWritten, update.reasons.join()]).toEqual([4, expect.stringContaining(reason)]);
    expect(await read(target)).toEqual(await valuesOf(after[0]));
  }
});

test("resumeKey stands for what a module's function reads", async () => {
  const [folder, target] = [temporaryFolder(), newStore()];
  const text = `import { readFileSync } from "node:fs";
    const factor = () => Number(readFileSync(new URL("factor", import.meta.url), "utf8"));
    export const scale = ({ data }) => data.map((value) => value * factor());`;
  writeFileSync(`${folder}/scale.mjs`, text);
  const scaled = days(0, 4).mapBlocks(lz.fn(`${folder}/scale.mjs`, "scale"));
  for (const [factor, written] of [
    [2, 2],
    [2, 0],
    [3, 2],
  ]) {
    writeFileSync(`${folder}/factor`, `${factor}`);
    const { chunksWritten } = await scaled.toZarr(target, { mode, resumeKey: `${factor}` });
    expect(await read(target)).toEqual(await valuesOf(days(0, 4).mul(factor)));
    expect(chunksWritten).toBe(written);
  }
});
