import { readFileSync, writeFileSync } from "node:fs";
import * as lz from "lazarr";
import { expect, onTestFinished, test, vi } from "vitest";
import { Claim } from "../../packages/zarr-io/src/write/claims/claim.js";
import { lazarrError } from "../support/errors.js";
import { loadStore, ramp, read } from "../zarr/support/stores.js";
import { contentOf, days, filesOf, gate, newStore, pausing, startWriter } from "./support.js";

const whole = () => days(0, 10);

test.each([
  { format: 2 },
  { chunks: [2, 1], shards: [6, 2] },
  { encoding: { dtype: "int16", scaleFactor: 0.5 } },
])("regions fill a template, side by side and across chunks (%j)", async (options) => {
  const root = newStore();
  await lz.create(`${root}/v`, whole(), options);
  expect([...loadStore(`${root}/v`).keys()].filter((key) => /\d$/.test(key))).toEqual([]);
  expect(await contentOf(`${root}/v`)).toEqual({
    values: Array(40).fill(Number.NaN),
    time: ramp(10),
  });
  const pieces = [
    [0, 3],
    [3, 4],
    [4, 9],
    [9, 10],
  ].flatMap((time) =>
    [
      [0, 1],
      [1, 4],
    ].map((x) => whole().slice({ time: lz.slice(...time), x: lz.slice(...x) })),
  );
  await Promise.all(pieces.map((piece) => piece.toZarr(`${root}/v`, { region: "auto" })));
  expect(await contentOf(`${root}/v`)).toEqual(await contentOf(whole()));
  expect([...loadStore(root).keys()].filter((key) => /staging|claims/.test(key))).toEqual([]);
});

test("a region goes by index, by label or by both, and may read what it replaces", async () => {
  const root = newStore();
  const target = `${root}/v`;
  await lz.create(root, lz.dataset({ v: whole(), mean: whole().mean({ axis: "time" }) }));
  await days(0, 5)
    .dropCoords(["time"])
    .toZarr(target, { region: { time: lz.slice(0, 5) } });
  await days(5, 1).slice({ time: 0 }).toZarr(target, { region: "auto" });
  await days(6, 1)
    .slice({ time: 0 })
    .dropCoords(["time"])
    .toZarr(target, { region: [6] });
  const rest = lz.dataset({ v: days(7, 3, { plus: 1 }), mean: whole().mean({ axis: "time" }) });
  await rest.toZarr(root, { region: { time: "auto" } });
  const stored = (await lz.open(target)).slice({ time: lz.slice(-3) });
  await stored.sub(1).toZarr(target, { region: { time: lz.slice(-3) } });
  expect(await contentOf(target)).toEqual(await contentOf(whole()));
  expect(await read(`${root}/mean`)).toEqual([45, 46, 47, 48]);
});

test("a region that does not fit, or whose run fails, changes nothing", async () => {
  const root = newStore();
  await whole().toZarr(`${root}/v`);
  const files = filesOf(root);
  for (const [piece, region, message] of [
    [days(9, 2), "auto", "lacks the label 2000-01-11"],
    [whole().slice({ time: [1, 3] }), "auto", "not neighbours"],
    [days(2, 2), { time: lz.slice(3, 5) }, /2000-01-03\S* in place of 2000-01-04/],
    [days(2, 2).dropCoords(["time"]), "auto", "give the region by index"],
    [days(2, 2), { time: lz.slice(2, 5) }, "the region has length 3"],
    [days(2, 2), { time: lz.slice(2, 6, 2) }, "without a step"],
    [days(2, 2), { tim: 1 }, "tim"],
    [days(2, 2), "all", 'must be "auto"'],
  ]) {
    await expect(piece.toZarr(`${root}/v`, { region }), String(message)).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", message),
    );
  }
  const failing = days(0, 8).mapBlocks((block) => {
    if (block.data[0] > 40) throw new Error("no more");
    return block.data.fill(0);
  });
  await expect(failing.toZarr(`${root}/v`, { region: "auto", threads: 1 })).rejects.toThrow(
    "no more",
  );
  await expect(days(0, 2).toZarr(`${root}/w`, { region: "auto" })).rejects.toEqual(
    lazarrError("NOT_FOUND", "no array here"),
  );
  expect(filesOf(root)).toEqual(files);
});

test("a region never changes a scalar label, even one that is lazy", async () => {
  const target = `${newStore()}/v`;
  const source = newStore();
  await lz.fromArray([2, 10, 50, 100], { dims: ["x"] }).toZarr(source);
  const all = days(0, 3)
    .dropCoords("x")
    .assignCoords({ height: await lz.open(source) });
  await all.slice({ x: 0 }).toZarr(target);
  await all.slice({ x: 0 }).toZarr(target, { region: "auto" });
  await expect(all.slice({ x: 1 }).toZarr(target, { region: "auto" })).rejects.toEqual(
    lazarrError("INVALID_ARGUMENT", "other labels"),
  );
  expect(await read(target)).toEqual([0, 10, 20]);
});

test("what every piece brings is stored once, holds no writer up, and must then not differ", async () => {
  const root = newStore();
  const mask = lz.fromArray([1, 0, 1, 1], { dims: ["x"] });
  const write = (v, own = mask) =>
    lz.dataset({ v, mask: own }).toZarr(root, { region: "auto", threads: 1 });
  await lz.create(root, lz.dataset({ v: whole(), mask }));
  const slow = gate();
  const first = write(pausing(days(0, 4), slow.pause));
  await slow.reached;
  expect(await write(days(4, 6))).toMatchObject({ chunksWritten: 4 });
  slow.open();
  await first;
  const files = filesOf(root);
  await expect(write(days(0, 4, { plus: 1 }), mask.mul(2))).rejects.toEqual(
    lazarrError("INVALID_ARGUMENT", "mask: it does not lie along the region"),
  );
  expect(filesOf(root)).toEqual(files);
  expect([await read(`${root}/mask`), await contentOf(`${root}/v`)]).toEqual([
    [1, 0, 1, 1],
    await contentOf(whole()),
  ]);
});

test("a template replaces an array wholly, and is no finished write", async () => {
  const target = `${newStore()}/v`;
  await whole().toZarr(target);
  await expect(lz.create(target, whole())).rejects.toEqual(lazarrError("ALREADY_EXISTS"));
  await lz.create(target, whole(), { mode: "overwrite" });
  expect(await read(target)).toEqual(Array(40).fill(Number.NaN));
  await expect(whole().toZarr(target, { mode: "resume" })).rejects.toEqual(
    lazarrError("ALREADY_EXISTS"),
  );
});

test("a writer of other chunks goes ahead, and one that shares a chunk waits", async () => {
  const target = `${newStore()}/v`;
  await lz.create(target, whole());
  const held = gate();
  const region = "auto";
  const first = pausing(days(0, 3), held.pause).toZarr(target, { region });
  await held.reached;
  const sharing = days(3, 1).toZarr(target, { region });
  await days(4, 6).toZarr(target, { region });
  expect((await read(target)).slice(0, 16)).toEqual(Array(16).fill(Number.NaN));
  held.open();
  await Promise.all([first, sharing]);
  expect(await contentOf(target)).toEqual(await contentOf(whole()));
});

test("regions that bring text into one chunk lose none of it", async () => {
  const target = `${newStore()}/v`;
  const named = (first, data) =>
    days(first, data.length).assignCoords({ name: { dims: ["time"], data } });
  await lz.create(target, named(0, Array(3).fill("")));
  const names = ["a", "b", "c"];
  await Promise.all(names.map((name, at) => named(at, [name]).toZarr(target, { region: "auto" })));
  expect((await (await lz.open(target)).compute()).auxCoords.name.data).toEqual(names);
});

test("a region that waits for an overwrite is placed by the new labels", async () => {
  const target = `${newStore()}/v`;
  await days(0, 4).toZarr(target);
  const held = gate();
  const overwrite = pausing(days(1, 4), held.pause).toZarr(target, { mode: "overwrite" });
  await held.reached;
  // The region writer has found its place by the time that it asks for its claim.
  const { take } = Claim;
  const taking = vi.spyOn(Claim, "take").mockImplementationOnce((...given) => {
    held.open();
    return take(...given);
  });
  onTestFinished(() => taking.mockRestore());
  await Promise.all([overwrite, days(2, 1, { plus: 500 }).toZarr(target, { region: "auto" })]);
  const expected = lz.concat([days(1, 1), days(2, 1, { plus: 500 }), days(3, 2)], { axis: "time" });
  expect(await contentOf(target)).toEqual(await contentOf(expected));
});

test("processes that write into one shard at once lose nothing", async () => {
  const target = newStore();
  await lz.create(target, lz.full([12], 0, { dims: ["i"] }), { chunks: 2, shards: 12 });
  const writers = [0, 1, 2].map((value) => {
    const region = [lz.slice(4 * value, 4 * value + 4)];
    return startWriter({ target, value, shape: [4], options: { region }, waits: "before" });
  });
  await Promise.all(writers.map((writer) => writer.next()));
  for (const writer of writers) writer.go();
  expect(await Promise.all(writers.map((writer) => writer.next()))).toEqual([
    "done",
    "done",
    "done",
  ]);
  expect(await read(target)).toEqual(ramp(12).map((at) => at >> 2));
});

test.each([
  [{ format: 2 }, ".zarray", (document) => ({ ...document, order: "F" })],
  [
    { format: 3 },
    "zarr.json",
    ({ codecs, ...rest }) => ({
      ...rest,
      codecs: [{ name: "transpose", configuration: { order: [2, 0, 1] } }, ...codecs],
    }),
  ],
])("a region keeps the order of a chunk's elements (%j)", async (options, name, reorder) => {
  const [target, x] = [newStore(), lz.random([5, 4, 3], { seed: 1 })];
  await lz.create(target, x, { ...options, chunks: [2, 4, 3] });
  const path = `${target}/${name}`;
  writeFileSync(path, JSON.stringify(reorder(JSON.parse(readFileSync(path, "utf8")))));
  await x.toZarr(target, { region: [] });
  expect(await contentOf(target)).toEqual(await contentOf(x));
});
