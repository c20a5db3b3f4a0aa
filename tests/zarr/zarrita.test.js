// `fromZarrita`, and codecs from zarrita's registry.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { FileSystemStore } from "@zarrita/storage";
import * as lz from "lazarr";
import { describe, expect, onTestFinished, test } from "vitest";
import * as zarr from "zarrita";
import { root } from "../../scripts/shell.js";
import { roundTrip } from "../cluster/support/in-process.js";
import { onThreads } from "../graph/running.js";
import { lazarrError } from "../support/errors.js";
import { nodeTest } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import {
  bytesOf,
  format2,
  format3,
  GROUP,
  labelled,
  ramp,
  read,
  saveStore,
  storeOf,
  valuesOf,
} from "./support/stores.js";

const opened = (store, path = "v") => zarr.open(zarr.root(store).resolve(path), { kind: "array" });

async function factsOf(x) {
  const { dims, dtype, shape, attrs, coords } = x;
  return { dims, dtype, shape, attrs, coords, values: await valuesOf(x) };
}

async function packedStore(format) {
  const store = new Map();
  const x = labelled().where(labelled().ne(5));
  const encoding = { dtype: "int16", scaleFactor: 0.5 };
  await x.toZarr(store, { path: "v", format, encoding, codec: "gzip" });
  return store;
}

describe("fromZarrita", () => {
  const passing = zarr.defineArrayExtension((array) => ({
    getChunk: (index) => array.getChunk(index),
  }));

  test.each([2, 3])("gives what open does, in format %i", async (format) => {
    const store = await packedStore(format);
    const array = await opened(store);
    for (const options of [{}, { decode: false }, { dims: ["a", "b"] }]) {
      const expected = await factsOf(await lz.open(store, { path: "v", ...options }));
      expect(await factsOf(await lz.fromZarrita(array, options))).toEqual(expected);
      expect(await factsOf(await lz.fromZarrita(passing(array), options))).toEqual(expected);
    }
  });

  test("reads a folder itself, so that other processes can too", async () => {
    const folder = saveStore(await packedStore(3), temporaryFolder());
    const x = await lz.fromZarrita(await opened(new FileSystemStore(folder)));
    const { data } = await x.compute({ executor: roundTrip() });
    expect([...data]).toEqual(ramp(24).with(5, NaN));
  });

  test("takes the format that zarrita took, where a store has both", async () => {
    const store = storeOf({
      "zarr.json": format3({ data_type: "float32" }),
      ".zarray": format2(),
      0: Int16Array.of(4, 5),
    });
    const array = await zarr.open.v2(store, { kind: "array" });
    expect(await valuesOf(await lz.fromZarrita(array))).toEqual([4, 5]);
  });

  test("keeps the shape of an array that has grown, and refuses one that has changed", async () => {
    const store = await packedStore(3);
    const array = await opened(store);
    await labelled({ time: ramp(6, 6) }).toZarr(store, { path: "v", append: "time" });
    expect((await lz.fromZarrita(array)).shape).toEqual([6, 4]);
    await labelled().toZarr(store, { path: "v", mode: "overwrite" });
    await expect(lz.fromZarrita(array)).rejects.toEqual(lazarrError("CONFLICT", "changed"));
  });

  test("asks a store's extensions for the chunks and labels that are in no store", async () => {
    const chunks = {
      "/v": { data: Int16Array.of(1, 4, 2, 5, 3, 6), shape: [2, 3], stride: [1, 2] },
      "/y": { data: Int16Array.of(10, 20), shape: [2], stride: [1] },
      "/x": { data: ["a", "b", "ç"], shape: [3], stride: [1] },
    };
    const text = { data_type: "string", codecs: [{ name: "vlen-utf8" }], fill_value: "" };
    const virtual = zarr.defineArrayExtension(({ path }) => ({
      getChunk: async () => chunks[path],
    }));
    const store = zarr.defineStoreExtension(() => ({ arrayExtensions: [virtual] }))(
      storeOf({
        "zarr.json": GROUP,
        "v/zarr.json": format3({ shape: [2, 3], dimension_names: ["y", "x"] }),
        "y/zarr.json": format3({ dimension_names: ["y"] }),
        "x/zarr.json": format3({ shape: [3], dimension_names: ["x"], ...text }),
      }),
    );
    const x = await lz.fromZarrita(await opened(store));
    expect(await valuesOf(x)).toEqual(ramp(6, 1));
    expect(await valuesOf(x.sel({ y: 20, x: "ç" }))).toEqual([6]);
    chunks["/v"].data = Int16Array.of(1);
    await expect(x.compute()).rejects.toEqual(lazarrError("CORRUPT_DATA", "gives 1 elements"));
  });

  test("reads an array whose metadata is in no store", async () => {
    const array = new zarr.Array(storeOf({ "c/0": Int16Array.of(4, 5) }), "/", format3());
    expect(await valuesOf(await lz.fromZarrita(array))).toEqual([4, 5]);
  });

  test("refuses anything else", async () => {
    const group = await zarr.open(await packedStore(3));
    await expect(lz.fromZarrita(group)).rejects.toEqual(lazarrError("INVALID_ARGUMENT", "group"));
    for (const other of [undefined, "a.zarr", new Map(), Promise.resolve()]) {
      await expect(lz.fromZarrita(other)).rejects.toEqual(
        lazarrError("INVALID_ARGUMENT", "opened"),
      );
    }
  });
});

function register(name, fromConfig) {
  zarr.registry.set(name, async () => ({ fromConfig }));
  onTestFinished(() => zarr.registry.delete(name));
}

const stridesOf = (shape) =>
  shape.map((_, axis) => shape.slice(axis + 1).reduce((a, b) => a * b, 1));
const inverted = (bytes) => bytes.map((byte) => ~byte);

/** One of each kind. They are for int16. */
const CODECS = {
  invert: () => ({ encode: inverted, decode: inverted, computeEncodedSize: (size) => size }),
  hex: () => ({
    kind: "bytes_to_bytes",
    encode: (bytes) => bytesOf(Buffer.from(bytes).toString("hex")),
    decode: (bytes) => Buffer.from(Buffer.from(bytes.buffer).toString(), "hex"),
  }),
  list: (_, { shape }) => ({
    kind: "array_to_bytes",
    encode: ({ data }) => bytesOf([...data]),
    decode: (bytes) => ({
      data: Int16Array.from(JSON.parse(Buffer.from(bytes))),
      shape,
      stride: stridesOf(shape),
    }),
  }),
  widen: ({ by }) => ({
    kind: "array_to_array",
    getEncodedMeta: (meta) => ({ ...meta, dataType: "float64" }),
    encode: (chunk) => ({ ...chunk, data: Float64Array.from(chunk.data, (value) => value / by) }),
    decode: (chunk) => ({ ...chunk, data: Int16Array.from(chunk.data, (value) => value * by) }),
  }),
};

function registerAll(prefix = "") {
  for (const [name, fromConfig] of Object.entries(CODECS)) register(prefix + name, fromConfig);
}

const VALUES = Int16Array.from(ramp(6, 300));
const WIDE = Float64Array.from(VALUES, (value) => value / 4);
const widen = { name: "widen", configuration: { by: 4 } };
const turn = { name: "transpose", configuration: { order: [1, 0] } };
const turned = (data) => data.map((_, at) => data[[0, 3, 1, 4, 2, 5][at]]);
const hex = (data) => CODECS.hex().encode(bytesOf(data));
const swapped = (data) => Buffer.from(bytesOf(data))[`swap${8 * data.BYTES_PER_ELEMENT}`]();

describe("a codec in zarrita's registry", () => {
  test.each([
    [["bytes", "hex"], hex(VALUES)],
    [
      ["bytes", "gzip", "hex", "gzip", "invert"],
      inverted(gzipSync(hex(gzipSync(bytesOf(VALUES))))),
    ],
    [["list", "gzip"], gzipSync(bytesOf([...VALUES]))],
    [[turn, "list"], [...turned(VALUES)]],
    [[widen, { name: "bytes", configuration: { endian: "big" } }], swapped(WIDE)],
    [[widen, turn, "bytes", "hex"], hex(turned(WIDE))],
    [[turn, widen, "bytes"], turned(WIDE)],
  ])("is used among ours in format 3 (%#)", async (codecs, chunk) => {
    registerAll();
    const chunk_grid = { name: "regular", configuration: { chunk_shape: [2, 3] } };
    const fields = { shape: [3, 3], chunk_grid, codecs, fill_value: 7 };
    const store = storeOf({ "zarr.json": format3(fields), "c/0/0": chunk });
    expect(await read(store)).toEqual([...VALUES, 7, 7, 7]);
    const onDisk = await lz.open(saveStore(store, temporaryFolder()));
    expect(await valuesOf(onDisk.slice([lz.slice(1, 3), 1]))).toEqual([304, 7]);
  });

  test.each([
    [{ compressor: { id: "hex" } }, hex(VALUES)],
    [{ compressor: { id: "list" }, dtype: ">i2", order: "F" }, [...turned(VALUES)]],
    [{ filters: [{ id: "widen", by: 4 }], compressor: { id: "gzip" } }, gzipSync(bytesOf(WIDE))],
    [{ filters: [{ id: "widen", by: 4 }], dtype: ">i2" }, swapped(WIDE)],
  ])("is used in format 2 (%#)", async (fields, chunk) => {
    registerAll("numcodecs.");
    const store = storeOf({ ".zarray": format2({ shape: [2, 3], ...fields }), "0.0": chunk });
    expect(await read(store)).toEqual([...VALUES]);
  });

  test("reads what zarrita wrote with it", async () => {
    registerAll();
    const codecs = [widen, { name: "bytes", configuration: { endian: "little" } }, { name: "hex" }];
    const array = await zarr.create(new Map(), {
      shape: [6],
      chunkShape: [4],
      dtype: "int16",
      codecs,
    });
    await zarr.set(array, null, { data: VALUES, shape: [6], stride: [1] });
    expect(await valuesOf(await lz.fromZarrita(array))).toEqual([...VALUES]);
  });

  test.each([
    ["within", [], (bytes) => bytes],
    ["within and around", ["hex"], hex],
  ])("serves %s a shard and its index", async (_, outer, encode) => {
    registerAll();
    const configuration = { chunk_shape: [3], codecs: ["list"], index_codecs: ["bytes", "invert"] };
    const codecs = [{ name: "sharding_indexed", configuration }, ...outer];
    const index = inverted(bytesOf(BigInt64Array.of(-1n, -1n, 0n, 7n)));
    const chunk = encode(Buffer.concat([bytesOf([1, 2, 3]), index]));
    const store = storeOf({ "zarr.json": format3({ shape: [6], codecs }), "c/0": chunk });
    expect(await read(store)).toEqual([0, 0, 0, 1, 2, 3]);
  });

  test("decodes the ranges of a file that references name", async () => {
    registerAll();
    const folder = temporaryFolder();
    const metadata = format2({ shape: [6], compressor: { id: "hex" } });
    const refs = { ".zarray": JSON.stringify(metadata), 0: [join(folder, "data"), 2, 24] };
    saveStore(
      storeOf({ "refs.json": { version: 1, refs }, data: `..${Buffer.from(hex(VALUES))}..` }),
      folder,
    );
    expect(await read(join(folder, "refs.json"))).toEqual([...VALUES]);
  });

  test("decodes a coordinate of text", async () => {
    registerAll();
    const text = { data_type: "string", codecs: ["vlen-utf8", "hex"], fill_value: "" };
    const store = storeOf({
      "v/zarr.json": format3({ shape: [1], dimension_names: ["x"] }),
      "x/zarr.json": format3({ shape: [1], dimension_names: ["x"], ...text }),
      "x/c/0": hex(Uint8Array.of(1, 0, 0, 0, 1, 0, 0, 0, 97)),
    });
    expect((await lz.open(store, { path: "v" })).coords.x.data).toEqual(["a"]);
  });

  const fails = () => {
    throw new Error("no luck");
  };
  const chunkOf = (data, stride = [1]) => ({ data, shape: [2], stride });

  test.each([
    ["bytes_to_bytes", fails, "no luck"],
    ["bytes_to_bytes", () => new Uint8Array(3), "gives 3 bytes, but should give 4"],
    ["bytes_to_bytes", () => new Uint8Array(5), "gives 5 bytes"],
    ["bytes_to_bytes", () => "text", "no Uint8Array"],
    ["array_to_bytes", () => chunkOf(new Uint16Array(2)), "no chunk of int16"],
    ["array_to_bytes", () => chunkOf(new Int16Array(3)), "gives 3 elements"],
    ["array_to_array", () => chunkOf(new Int16Array(2), [0]), "strides"],
    ["array_to_array", () => undefined, "no chunk"],
  ])("is not trusted (%#)", async (kind, decode, words) => {
    register("bad", () => ({ kind, decode }));
    const codecs = {
      bytes_to_bytes: ["bytes", "bad"],
      array_to_bytes: ["bad"],
      array_to_array: ["bad", "bytes"],
    }[kind];
    const store = storeOf({ "zarr.json": format3({ codecs }), "c/0": new Int16Array(2) });
    await expect(read(store)).rejects.toEqual(
      lazarrError("CORRUPT_DATA", new RegExp(`chunk c/0: the codec "bad".*${words}`)),
    );
  });

  test("never takes the place of one of ours, and may refuse an array", async () => {
    register("crc32", fails);
    register("picky", fails);
    const storeWith = (name) => storeOf({ "zarr.json": format3({ codecs: ["bytes", name] }) });
    expect(await read(storeWith("crc32"))).toEqual([0, 0]);
    await expect(read(storeWith("picky"))).rejects.toEqual(lazarrError("UNSUPPORTED", "no luck"));
  });

  test("keeps a run on this thread and within its memory, and cannot be written", async () => {
    registerAll();
    const [length, count] = [50_000, 40];
    const chunk_grid = { name: "regular", configuration: { chunk_shape: [length] } };
    const fields = { shape: [length * count], chunk_grid, dimension_names: ["x"] };
    const chunk = inverted(bytesOf(new Int16Array(length).fill(1)));
    const store = storeOf({
      "zarr.json": format3({ ...fields, codecs: ["bytes", "invert"] }),
      ...Object.fromEntries(ramp(count).map((index) => [`c/${index}`, chunk])),
    });
    const folder = saveStore(store, join(temporaryFolder(), "in.zarr"));
    const total = (await lz.open(folder)).sum();
    const { data } = await total.compute({ executor: onThreads(2), threads: 2 });
    expect(Number(data[0])).toBe(length * count);
    const report = await total.toZarr(new Map(), { memory: "3MB" });
    expect(report).toMatchObject({ chunksRead: count, bytesRead: 2 * length * count });
    expect(report.peakMemory).toBeLessThanOrEqual(3e6);
    await expect(total.compute({ executor: roundTrip() })).rejects.toEqual(
      lazarrError("UNSUPPORTED", /"invert" comes from zarrita's registry/),
    );
    const piece = lz.fromArray(Int16Array.of(1), { dims: ["x"] });
    await expect(piece.toZarr(folder, { append: "x" })).rejects.toEqual(
      lazarrError("UNSUPPORTED", '"invert", but cannot write'),
    );
  });
});

test("a codec that nobody has is refused with advice", async () => {
  const store = storeOf({ ".zarray": format2({ compressor: { id: "lzma" } }) });
  await expect(lz.open(store)).rejects.toEqual(
    lazarrError("UNSUPPORTED", /"lzma" is not supported. To read it, add .*"numcodecs.lzma"/),
  );
});

nodeTest("without zarrita, lazarr works, and advises installing it", () => {
  const hook = `export const resolve = (name, context, next) =>
    next(name === "zarrita" ? "./not-installed.js" : name, context)`;
  const script = `
    (await import("node:module")).register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)});
    const lz = await import("lazarr");
    const metadata = ${JSON.stringify(JSON.stringify(format2({ compressor: { id: "lzma" } })))};
    await lz.open(new Map([["/.zarray", Buffer.from(metadata)]])).catch(console.log);`;
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", script], {
    cwd: root,
  });
  expect(String(output)).toContain('"lzma" is not supported. To read it, install zarrita and');
});
