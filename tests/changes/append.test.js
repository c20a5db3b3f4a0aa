import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { loadStore, ramp, read } from "../zarr/support/stores.js";
import { contentOf, DyingStore, days, filesOf, newStore, pausing, startWriter } from "./support.js";

const append = "time";

test.each([
  { format: 2, codec: "blosc" },
  { format: 3, codec: "gzip" },
  { chunks: [2, 2], shards: [6, 4] },
  { encoding: { dtype: "int16", scaleFactor: 0.5, addOffset: 3 } },
])("appends fill up the last chunk, and a repeat does nothing (%j)", async (given) => {
  const root = newStore();
  const options = { chunks: [4, 2], ...given, append };
  let length = 0;
  for (const count of [1, 2, 7, 2, 5]) {
    await days(length, count).toZarr(`${root}/v`, options);
    const files = filesOf(root);
    expect(await days(length, count).toZarr(`${root}/v`, options)).toMatchObject({
      chunksWritten: 0,
    });
    expect(filesOf(root)).toEqual(files);
    length += count;
    expect(await contentOf(`${root}/v`)).toEqual(await contentOf(days(0, length)));
  }
  const store = loadStore(root);
  expect([...store.keys()].filter((key) => /staging|claims/.test(key))).toEqual([]);
  expect([...store.keys()].filter((key) => /^\/time\/(c\/)?\d/.test(key))).toHaveLength(1);
  const consolidated = await lz.openDataset({ get: (key) => store.get(key) });
  expect(consolidated.sizes).toEqual({ time: 17, x: 4 });
});

test("an append touches only the last chunks", async () => {
  const root = newStore();
  await days(0, 402).toZarr(`${root}/v`);
  expect(await days(402, 1).toZarr(`${root}/v`, { append })).toMatchObject({
    chunksRead: 2,
    chunksWritten: 3,
  });
});

test("values take the store's axes, time units and dtype", async () => {
  const target = `${newStore()}/v`;
  await days(0, 3).toZarr(target);
  const time = { data: [24, 48], attrs: { units: "hours since 2000-01-03" } };
  await days(3, 2, { dtype: "int16" })
    .assignCoords({ time })
    .transpose(["x", "time"])
    .toZarr(target, { append });
  await days(5, 1).slice({ time: 0 }).toZarr(target, { append });
  expect(await contentOf(target)).toEqual(await contentOf(days(0, 6)));
});

test("a dataset's variables, auxiliary coordinates and text all grow", async () => {
  const root = newStore();
  const piece = (names, first) => {
    const coords = { station: names };
    const flow = lz.fromArray(ramp(names.length, first), { dims: ["station"], coords, chunks: 2 });
    const height = { data: ramp(names.length, 50 + first), dims: ["station"] };
    const fixed = lz.fromArray([1, 2], { dims: ["band"] });
    return lz.dataset(
      { flow: flow.assignCoords({ height }), twice: flow.mul(2), fixed },
      { attrs: { title: "Gauges" } },
    );
  };
  await piece(["b", "ü", "a"], 0).toZarr(root, { append: "station" });
  await piece(["c", "dd"], 3).toZarr(root, { append: "station" });
  const { vars, coords, auxCoords, attrs } = await (await lz.openDataset(root)).compute();
  expect(vars.twice.toArray()).toEqual([0, 2, 4, 6, 8]);
  expect(coords.station.data).toEqual(["b", "ü", "a", "c", "dd"]);
  expect(auxCoords.height.toArray()).toEqual(ramp(5, 50));
  expect(attrs).toEqual({ title: "Gauges" });

  const files = filesOf(root);
  const next = piece(["e"], 5);
  for (const [wrong, code, message] of [
    [piece(["e", "a"], 5), "INVALID_ARGUMENT", '"a" is there already'],
    [piece(["e", "e"], 5), "INVALID_ARGUMENT", '"e" is there already'],
    [next.drop(["twice"]), "INVALID_ARGUMENT", 'lack "twice"'],
    [next.dropCoords(["height"]), "INVALID_ARGUMENT", 'lack "height"'],
    [next.assign({ fixed: next.get("fixed").add(1) }), "INVALID_ARGUMENT", "differ from it"],
    [next.assign({ more: next.get("flow") }), "NOT_FOUND", 'no array "more"'],
  ]) {
    await expect(wrong.toZarr(root, { append: "station" })).rejects.toEqual(
      lazarrError(code, message),
    );
  }
  expect(filesOf(root)).toEqual(files);
});

test("what does not fit is refused, and the store keeps its bytes", async () => {
  const root = newStore();
  const time = { data: Int32Array.from(ramp(5)), attrs: { units: "days since 2000-01-01" } };
  const first = days(0, 5).assignCoords({ time }).assignAttrs({ units: "K" });
  await lz.toZarr({ v: first }, root);
  await first.toZarr(`${root}/packed`, { encoding: { dtype: "int8", scaleFactor: 0.5 } });
  const files = filesOf(root);
  const next = days(5, 1);
  const at = (data, attrs) =>
    next.assignCoords({ time: { data, attrs: { ...time.attrs, ...attrs } } });
  for (const [wrong, message, options] of [
    [days(4, 2), "does not follow the last one, 2000-01-05"],
    [days(5, 2).slice({ time: [1, 0] }), "does not follow"],
    [days(3, 2, { plus: 1 }), "these labels already, with other values"],
    [at([5.5]), "cannot be stored exactly as int32"],
    [at([Number.NaN]), "cannot be stored exactly"],
    [at([5], { calendar: "noleap" }), 'calendar "noleap"'],
    [next.assignCoords({ time: [5] }), "no units"],
    [next.dropCoords(["time"]), 'lack labels along "time"'],
    [next.slice({ x: lz.slice(0, 3) }), /length 4 along/],
    [next.assignCoords({ x: [100, 101, 102, 104] }), "104 in place of 103"],
    [next.dropCoords(["x"]).rename({ x: "y" }), "has the dimensions"],
    [next.astype("float64"), 'astype("float32")'],
    [next.assignAttrs({ units: "degC" }), 'the units "K", and the new values the units "degC"'],
    [next.assignAttrs({ scale_factor: 2 }), "no packing"],
    [next, "the option encoding", { encoding: { dtype: "int16" } }],
    [next, "either append or mode", { mode: "overwrite" }],
    [next, 'no dimension "tim"', { append: "tim" }],
  ]) {
    await expect(
      wrong.toZarr(`${root}/v`, { append, ...options }),
      String(message),
    ).rejects.toEqual(lazarrError("INVALID_ARGUMENT", message));
  }
  for (const value of [64, -64, Infinity]) {
    const wrong = next.mul(0).add(value).toZarr(`${root}/packed`, { append });
    await expect(wrong).rejects.toEqual(lazarrError("OVERFLOW", "may not fit"));
  }
  expect(filesOf(root)).toEqual(files);
});

test("arrays that share a coordinate can grow one after another, and keep their labels meanwhile", async () => {
  const root = newStore();
  await lz.toZarr({ u: days(0, 3), v: days(0, 3) }, root);
  await days(3, 4).toZarr(`${root}/u`, { append });
  expect(await contentOf(`${root}/v`)).toEqual(await contentOf(days(0, 3)));
  expect((await lz.openDataset(root)).sizes.time).toBe(3);
  await expect(days(4, 1).toZarr(`${root}/v`, { append })).rejects.toEqual(
    lazarrError("INVALID_ARGUMENT", "grown with other labels"),
  );
  await days(3, 2).toZarr(`${root}/v`, { append });
  expect(await contentOf(`${root}/v`)).toEqual(await contentOf(days(0, 5)));
  await Promise.all([
    days(5, 4).toZarr(`${root}/v`, { append }),
    days(7, 2).toZarr(`${root}/u`, { append }),
  ]);
  for (const name of ["u", "v"])
    expect(await contentOf(`${root}/${name}`)).toEqual(await contentOf(days(0, 9)));
});

test("without labels, only the very same values are a repeat, and resumeKey tells them apart", async () => {
  const target = newStore();
  const add = (value, resumeKey) =>
    lz.full([2], value, { dims: ["i"] }).toZarr(target, { append: "i", resumeKey });
  for (const [value, key] of [[1], [1], [2], [2], [2, "again"]]) await add(value, key);
  expect(await read(target)).toEqual([1, 1, 2, 2, 2, 2]);
});

test("an array that was opened before an append, or is being read, stays as it was", async () => {
  const target = `${newStore()}/v`;
  await days(0, 5).toZarr(target, { chunks: [2, 2], shards: [4, 4] });
  const before = await lz.open(target);
  const during = pausing(before, () => days(5, 4).toZarr(target, { append }));
  expect(await contentOf(during)).toEqual(await contentOf(days(0, 5)));
  expect(await contentOf(before)).toEqual(await contentOf(days(0, 5)));
});

test.each([
  ["a folder", () => newStore()],
  ["a store object", () => new Map()],
])("in %s, an earlier append hides no region write from a run", async (_, make) => {
  const [target, path] = [make(), "v"];
  await days(0, 3).toZarr(target, { path, chunks: [4, 2] });
  const before = await lz.open(target, { path });
  await days(3, 1).toZarr(target, { path, append });
  const during = pausing(before, () =>
    days(0, 3, { plus: 1 }).toZarr(target, { path, region: "auto" }),
  );
  await expect(during.compute()).rejects.toEqual(
    lazarrError("CONFLICT", "while it was being read"),
  );
});

test.each([
  [2, 5],
  [3, 5],
  [3, 0],
])("in format %i, an append to %i days survives death at every step", async (format, length) => {
  const piece = (first, count) => lz.dataset({ u: days(first, count), v: days(first, count) });
  const options = { format, append, chunks: { time: 4 } };
  const whole = await Promise.all([length, length + 4].map((count) => contentOf(days(0, count))));
  let changes = 0;
  for (let hasDied = true; hasDied; changes++) {
    const store = new DyingStore();
    if (length > 0) await piece(0, length).toZarr(store, options);
    store.changes = changes;
    hasDied = await piece(length, 4)
      .toZarr(store, options)
      .then(
        () => false,
        () => true,
      );
    store.changes = Infinity;
    for (const source of length > 0 ? [store, { get: (key) => store.get(key) }] : []) {
      expect(whole).toContainEqual(await contentOf((await lz.openDataset(source)).get("u")));
      expect(whole).toContainEqual(await contentOf(source, { path: "v" }));
    }
    await piece(length, 4).toZarr(store, options);
    const { vars } = await lz.openDataset({ get: (key) => store.get(key) });
    for (const name of ["u", "v"])
      expect(await contentOf(vars[name]), `after ${changes}`).toEqual(whole[1]);
  }
  expect(changes).toBeGreaterThan(15);
});

test("a repeat deletes what a killed append has staged", async () => {
  const target = newStore();
  await lz.full([40], 0, { chunks: 4, dims: ["i"] }).toZarr(target);
  const piece = lz.full([4], 1, { dims: ["i"] });
  await piece.toZarr(target, { append: "i" });
  const writer = startWriter({ target, value: 2, options: { append: "i" }, waits: "within" });
  await writer.next();
  const [id] = readdirSync(`${target}/.lazarr-claims`)[0].split("_");
  mkdirSync(`${target}/.lazarr-staging-${id}`, { recursive: true });
  writeFileSync(`${target}/.lazarr-staging-${id}/chunk`, "");
  await piece.toZarr(target, { append: "i" });
  expect(readdirSync(target)).toContain(`.lazarr-staging-${id}`);
  await writer.kill();
  expect((await piece.toZarr(target, { append: "i" })).chunksWritten).toBe(0);
  expect(readdirSync(target).sort()).toEqual([".lazarr", "c", "zarr.json"]);
});

test("a write that has been appended to is no longer resumed", async () => {
  const target = `${newStore()}/v`;
  await days(0, 3).toZarr(target);
  await days(3, 1).toZarr(target, { append, durable: true });
  await expect(days(0, 3).toZarr(target, { mode: "resume" })).rejects.toEqual(
    lazarrError("ALREADY_EXISTS"),
  );
});

test("an array that nests its chunks without saying so is refused, and keeps its values", async () => {
  const target = newStore();
  const zarray = { zarr_format: 2, shape: [1, 1], chunks: [1, 1], dtype: "|u1", order: "C" };
  mkdirSync(`${target}/0`, { recursive: true });
  writeFileSync(
    `${target}/.zarray`,
    JSON.stringify({ ...zarray, compressor: null, filters: null, fill_value: null }),
  );
  writeFileSync(`${target}/.zattrs`, JSON.stringify({ _ARRAY_DIMENSIONS: ["time", "x"] }));
  writeFileSync(`${target}/0/0`, Uint8Array.of(7));
  const piece = lz.full([1, 1], 8, { dtype: "uint8", dims: ["time", "x"] });
  await expect(piece.toZarr(target, { append })).rejects.toEqual(
    lazarrError("UNSUPPORTED", "dimension_separator"),
  );
  expect(await read(target)).toEqual([7]);
});
