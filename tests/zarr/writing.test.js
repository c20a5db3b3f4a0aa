import fs, {
  existsSync,
  mkdirSync,
  readdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import * as lz from "lazarr";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { lazarrError } from "../support/errors.js";
import { isWindows } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import {
  format3,
  GROUP,
  jsonAt,
  labelled,
  loadStore,
  ramp,
  read,
  saveStore,
  storeOf,
} from "./support/stores.js";

const consolidatedNames = (store) =>
  Object.keys(jsonAt(store, "/zarr.json").consolidated_metadata.metadata).sort();

/** Expects `write` to fail, and to leave the folder as it was. */
async function expectRefusal(folder, write, code, text) {
  const before = loadStore(folder);
  await expect(write()).rejects.toEqual(lazarrError(code, text));
  expect(loadStore(folder)).toEqual(before);
}

test("the root is the nearest .zarr segment, or else the target", async () => {
  const folder = temporaryFolder();
  await labelled().toZarr(`${folder}/a.zarr/b.zarr/g/v`);
  await labelled().toZarr(`${folder}/bare`);
  await labelled().toZarr(`${folder}/c.zarr/root`, { path: "v" });
  const nodes = [...loadStore(folder).keys()].filter((key) => key.endsWith("/zarr.json"));
  expect(nodes.map((key) => key.slice(1, -"/zarr.json".length)).sort()).toEqual([
    ...["", "/g", "/g/time", "/g/v", "/g/x"].map((path) => `a.zarr/b.zarr${path}`),
    "bare",
    ...["", "/time", "/v", "/x"].map((path) => `c.zarr/root${path}`),
  ]);
});

test.each([[[5, 3]], [[1, 4]], [[6, 4]]])(
  "each stored object is written once, from compute chunks of %j",
  async (chunks) => {
    const store = new Map();
    const keys = [];
    const set = (key, bytes) => keys.push(key) && store.set(key, bytes);
    const options = { chunks: [2, 1], shards: [4, 2] };
    await labelled({ chunks }).toZarr({ get: (key) => store.get(key), set }, options);
    const written = keys.filter((key) => key.startsWith("/c/"));
    expect(written.sort()).toEqual(["/c/0/0", "/c/0/1", "/c/1/0", "/c/1/1"]);
    expect(await read(store)).toEqual(ramp(24));
  },
);

test.each([
  [{ chunks: { time: 100 } }, [100, 2], undefined],
  [{ chunks: [4, -1], shards: [8, 4] }, [4, 4], [8, 4]],
  [{ chunks: 4, shards: -1 }, [4, 4], [8, 4]],
  [{ shards: { time: 9 } }, [3, 2], [9, 2]],
])("%j stores chunks of %j in shards of %j", async (options, chunks, shards) => {
  const store = new Map();
  await labelled().toZarr(store, options);
  const { chunk_grid, codecs } = jsonAt(store, "/zarr.json");
  expect(chunk_grid.configuration.chunk_shape).toEqual(shards ?? chunks);
  expect(codecs[0].configuration.chunk_shape).toEqual(shards && chunks);
  expect(await read(store)).toEqual(ramp(24));
});

test("chunks by name apply to those arrays of a group that have the dimension", async () => {
  const store = new Map();
  const arrays = { all: labelled(), mean: labelled().mean({ axis: "time" }) };
  await lz.toZarr(arrays, store, { chunks: { time: 3, x: 4 } });
  const shapeOf = (name) =>
    jsonAt(store, `/${name}/zarr.json`).chunk_grid.configuration.chunk_shape;
  expect([shapeOf("all"), shapeOf("mean")]).toEqual([[3, 4], [4]]);
  await expect(lz.toZarr(arrays, new Map(), { chunks: { tme: 3 } })).rejects.toEqual(
    lazarrError("INVALID_ARGUMENT", "tme"),
  );
});

test.each([2, 3])("empty arrays, scalars and attributes survive format %i", async (format) => {
  const attrs = { nan: NaN, big: 2n ** 63n, tiny: -0, huge: 1e300, deep: { list: ["é", null] } };
  const store = new Map();
  const arrays = { empty: lz.full([0, 3], 1), scalar: lz.fromArray([2.5], { attrs }).squeeze() };
  await lz.toZarr(arrays, store, { format });
  const { empty, scalar } = (await lz.openGroup(store)).arrays;
  expect((await empty.compute()).shape).toEqual([0, 3]);
  expect([(await scalar.compute()).item(), scalar.attrs]).toEqual([2.5, attrs]);
});

test.each([
  [{ codec: "zstandard" }, 'Did you mean "zstd"'],
  [{ codec: { name: "gzip", configuration: { level: 10 } } }, "from 0 to 9"],
  [{ mode: "append" }, "mode"],
  [{ format: 1 }, "2 or 3"],
  [{ format: 2, shards: [4, 4] }, "shards need format 3"],
  [{ chunks: [2, 2], shards: [3, 4] }, "whole chunks"],
  [{ encoding: { dtype: "int8", fillValue: 200 } }, "does not fit"],
  [{ encoding: { dtype: "int8", scale: 2 } }, "no option"],
  [{ path: "../up" }, "within a store"],
  [{ path: "zarr.json" }, "cannot be the name"],
])("%j is refused before anything is written", async (options, text) => {
  const folder = temporaryFolder();
  const write = async () => labelled().toZarr(`${folder}/a.zarr/v`, options);
  await expectRefusal(folder, write, "INVALID_ARGUMENT", text);
});

describe("packing", () => {
  const encoding = { dtype: "int8", scaleFactor: 0.5, addOffset: 10 };

  test("rounds half to even, and keeps NaN", async () => {
    const store = new Map();
    await lz.fromArray([10.25, 10.75, NaN, 73.5, -53.5]).toZarr(store, { encoding, chunks: 3 });
    expect(await read(store, { decode: false })).toEqual([0, 2, -128, 127, -127]);
    expect(await read(store)).toEqual([10, 11, NaN, 73.5, -53.5]);
  });

  test.each([
    [74, "74 packs to 128, which does not fit in int8"],
    [-54, "which is the fill value"],
    [Infinity, "does not fit"],
  ])("%s is an error", async (value, text) => {
    const store = new Map();
    await expect(lz.fromArray([0, value]).toZarr(store, { encoding })).rejects.toEqual(
      lazarrError("OVERFLOW", text),
    );
    await expect(lz.open(store)).rejects.toEqual(lazarrError("NOT_FOUND", "unfinished"));
  });
});

describe("overwriting", () => {
  const mode = "overwrite";

  test.each([
    [{ format: 2 }, { format: 3 }],
    [{ chunks: [1, 1] }, { chunks: [4, 4] }],
    [{}, { format: 2 }],
  ])("from %j to %j leaves what a fresh write does, and others' files", async (before, after) => {
    const [used, fresh] = [temporaryFolder(), temporaryFolder()];
    await labelled({ first: 100 }).toZarr(used, before);
    const notes = storeOf({ "notes.txt": "mine", "2024/c": "mine too" });
    saveStore(notes, used);
    await labelled().toZarr(used, { ...after, mode });
    await labelled().toZarr(fresh, after);
    expect(loadStore(used)).toEqual(loadStore(saveStore(notes, fresh)));
    const everything = (folder) => readdirSync(folder, { recursive: true }).sort();
    expect(everything(used)).toEqual(everything(fresh));
  });

  test("the number of dimensions may change", async () => {
    const folder = temporaryFolder();
    for (const array of [lz.full([4], 1, { chunks: 2 }), labelled(), lz.full([], 2), labelled()]) {
      await array.toZarr(folder, { mode });
      expect(await read(folder)).toEqual([...(await array.compute()).data]);
    }
  });

  test("a write that fails leaves the old array whole", async () => {
    const target = `${temporaryFolder()}/a.zarr/v`;
    await labelled().toZarr(target);
    const failing = labelled({ first: 110 }).toZarr(target, { mode, encoding: { dtype: "int8" } });
    await expect(failing).rejects.toEqual(lazarrError("OVERFLOW"));
    expect(await read(target)).toEqual(ramp(24));
  });

  test("only an array gives way, and not one that the expression reads", async () => {
    const folder = temporaryFolder();
    await labelled().toZarr(`${folder}/a.zarr/v`);
    saveStore(storeOf({ "papers/0": "mine" }), folder);
    writeFileSync(`${folder}/file`, "mine");
    if (!isWindows) symlinkSync(`${folder}/a.zarr`, `${folder}/link.zarr`);
    const source = (await lz.open(`${folder}/a.zarr/v`)).add(1);
    for (const [path, code, text] of [
      ["a.zarr", "ALREADY_EXISTS", "it is a group"],
      ["a.zarr/v/inside", "ALREADY_EXISTS", "it is an array"],
      ["papers", "ALREADY_EXISTS", "not a Zarr array"],
      ["file", "ALREADY_EXISTS", "it is a file"],
      ["file/group/v", "IO", "file is a file, where a folder is needed"],
      ["a.zarr/v/", "INVALID_ARGUMENT", "the expression reads"],
      [isWindows ? "A.ZARR\\v" : "link.zarr/v", "INVALID_ARGUMENT", "the expression reads"],
    ]) {
      await expectRefusal(folder, () => source.toZarr(`${folder}/${path}`, { mode }), code, text);
    }
    const create = () => labelled().toZarr(`${folder}/a.zarr/v`);
    await expectRefusal(folder, create, "ALREADY_EXISTS", "overwrite");
  });
});

describe("in a group", () => {
  const later = labelled({ time: ramp(6, 100) });

  test("coordinates that another array uses never change", async () => {
    const root = `${temporaryFolder()}/a.zarr`;
    await lz.toZarr({ u: labelled(), v: labelled() }, root);
    for (const [name, mode] of [
      ["w", "create"],
      ["v", "overwrite"],
      ["w", "resume"],
    ]) {
      const write = () => later.toZarr(`${root}/${name}`, { mode });
      await expectRefusal(root, write, "ALREADY_EXISTS", 'the array "u" uses it');
    }
    await lz.toZarr({ u: later, v: later }, root, { mode: "overwrite" });
    expect((await lz.open(`${root}/u`)).coords.time.toArray()).toEqual(ramp(6, 100));
  });

  test("the same times in other units are the same coordinate", async () => {
    const store = new Map();
    const inUnits = (data, units) =>
      lz.fromArray([1, 2], { dims: ["t"], coords: { t: { data, attrs: { units } } } });
    await inUnits(Int32Array.of(0, 1), "days since 2000-01-02").toZarr(store, { path: "a" });
    await inUnits(Int32Array.of(24, 48), "hours since 2000-01-01").toZarr(store, { path: "b" });
    await expect(
      inUnits(Int32Array.of(0, 1), "days since 1999-01-01").toZarr(store, { path: "c" }),
    ).rejects.toEqual(lazarrError("ALREADY_EXISTS", "other values"));
  });

  test("the same numbers in other units are another coordinate", async () => {
    const store = new Map();
    const inUnits = (units) =>
      lz.full([1], 0, { dims: ["z"], coords: { z: { data: Int8Array.of(1), attrs: { units } } } });
    await inUnits("m").toZarr(store, { path: "a" });
    await expect(inUnits("km").toZarr(store, { path: "b" })).rejects.toEqual(
      lazarrError("ALREADY_EXISTS", "other values"),
    );
  });

  test("the group's format wins", async () => {
    const root = `${temporaryFolder()}/a.zarr`;
    await labelled().toZarr(`${root}/u`, { format: 2 });
    await labelled().toZarr(`${root}/sub/v`, { format: 3 });
    expect(existsSync(`${root}/sub/v/.zarray`)).toBe(true);
  });

  test("consolidated metadata follows writes side by side, and deletions", async () => {
    const root = `${temporaryFolder()}/a.zarr`;
    await Promise.all(["p", "q", "r", "g/s"].map((name) => labelled().toZarr(`${root}/${name}`)));
    rmSync(`${root}/q`, { recursive: true });
    await labelled().toZarr(`${root}/t`);
    const names = ["g", "g/s", "g/time", "g/x", "p", "r", "t", "time", "x"];
    expect(consolidatedNames(loadStore(root))).toEqual(names);
  });

  test("others' metadata is kept to the digit", async () => {
    const spelt = (value) => JSON.stringify(value).replaceAll('"?"', "[1.0,1e400,NaN]");
    const old = format3({ attributes: { kept: "?" } });
    const consolidated_metadata = { kind: "inline", must_understand: false, metadata: { old } };
    const store = storeOf({
      "zarr.json": spelt({ ...GROUP, attributes: { kept: "?" }, consolidated_metadata }),
      "old/zarr.json": spelt(old),
    });
    await labelled().toZarr(store, { path: "new" });
    const text = new TextDecoder().decode(store.get("/zarr.json")).replace(/\s/g, "");
    expect(text.split("[1.0,1e400,NaN]")).toHaveLength(3);
    expect(text).toContain('"new":');
  });
});

test("names that differ only in case are refused where the file system takes them for one", async () => {
  const both = lz.dataset({
    T: lz.arange(2, { dims: ["x"] }),
    t: lz.full([2], 7, { dims: ["x"] }),
  });
  const folder = temporaryFolder();
  mkdirSync(`${folder}/disk`);
  if (!existsSync(`${folder}/DISK`)) {
    await both.toZarr(`${folder}/disk/apart.zarr`);
    expect(Object.keys((await lz.openDataset(`${folder}/disk/apart.zarr`)).vars)).toEqual([
      "T",
      "t",
    ]);
    // From here on it finds a file by its name in capitals, as those of macOS and Windows do.
    const { existsSync: exists } = fs;
    const folding = (path) =>
      exists(path) || exists(join(dirname(path), basename(path).toLowerCase()));
    const spy = vi.spyOn(fs, "existsSync").mockImplementation(folding);
    onTestFinished(() => spy.mockRestore());
  }
  await expect(both.toZarr(`${folder}/disk/one.zarr`)).rejects.toEqual(
    lazarrError("INVALID_ARGUMENT", 'names "T" and "t" apart'),
  );
  expect(existsSync(`${folder}/disk/one.zarr`)).toBe(false);
  await both.get("T").toZarr(`${folder}/disk/kept.zarr`, { path: "T" });
  await expect(
    both.get("t").toZarr(`${folder}/disk/kept.zarr`, { path: "t", mode: "overwrite" }),
  ).rejects.toEqual(lazarrError("INVALID_ARGUMENT", 'names "t" and "T" apart'));
  expect(readdirSync(`${folder}/disk`).filter((name) => !name.endsWith(".zarr"))).toEqual([]);
});
