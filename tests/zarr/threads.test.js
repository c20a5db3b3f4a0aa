// Arrays, sinks and scratch go to other threads as plain data.
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as lz from "lazarr";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { isMarkedFloat } from "#kernels";
import {
  canShareScratch,
  createScratch,
  openArray,
  openHierarchy,
  openOriginal,
  plannedSink,
  prepareWrite,
  storedBits,
  ThreadStores,
} from "#zarr-io";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import { readBox, wholeBox, withIo } from "./support/boxes.js";
import { answer, serve, serveStore } from "./support/server.js";
import { format2, format3, GROUP, ramp, read, saveStore, storeOf } from "./support/stores.js";
import { zipOf } from "./support/zip.js";

afterEach(() => vi.unstubAllEnvs());

const onlyThread = () => new ThreadStores({ index: 0, count: 1 });
const sent = (thing) => structuredClone(thing.forThreads());
const factsOf = (thing) =>
  Object.fromEntries(
    Object.entries(thing).filter(
      ([name, value]) => typeof value !== "function" && !["coordinates", "shared"].includes(name),
    ),
  );

const PAIR = storeOf({ "zarr.json": format3(), "c/0": Int16Array.of(1, 2) });
const KEYS = { accessKeyId: "made-up", secretAccessKey: "made-up-too" };
const ARRAY = { shape: [4], dtype: "float64", dims: [null], attrs: {}, chunks: [2] };
const prepare = (target, options, array = ARRAY) =>
  prepareWrite([{ ...array, fingerprint: "test", reads: [] }], target, options);

const writeBox = (sink, start, values) =>
  withIo((io) => {
    const block = io.workspace.allocate(sink.dtype, [values.length]);
    block.data.set(values);
    return sink.write({ start: [start], shape: [values.length] }, block, io);
  });

test("an array reopens without its metadata files, with legacy keys and packing", async () => {
  const folder = saveStore(
    storeOf({
      ".zarray": format2({ shape: [1, 2] }),
      ".zattrs": '{"scale_factor": 2.0, "large": 9007199254740993, "odd": NaN}',
      "0/0": Int16Array.of(3, 4),
    }),
    temporaryFolder(),
  );
  const arrays = await Promise.all([true, false].map((decode) => openArray(folder, { decode })));
  for (const name of [".zarray", ".zattrs"]) rmSync(join(folder, name));
  for (const array of arrays) {
    const copy = await onlyThread().array(sent(array));
    expect(factsOf(copy)).toEqual(factsOf(array));
    expect(isMarkedFloat(copy.attrs, "scale_factor")).toBe(
      isMarkedFloat(array.attrs, "scale_factor"),
    );
    expect([...(await readBox(copy))]).toEqual([3, 4]);
  }
});

test("float16 stays as bits", async () => {
  const files = { "zarr.json": format3({ data_type: "float16" }), "c/0": Uint16Array.of(1, 15360) };
  const { original } = await openOriginal(saveStore(storeOf(files), temporaryFolder()));
  const copy = await onlyThread().array(sent(await storedBits(original)));
  expect(await readBox(copy)).toEqual(Uint16Array.of(1, 15360));
});

test.each(["a", "a.zip"])("%s on a server keeps its login, query and headers", async (name) => {
  const files = new Map([...PAIR].map(([key, bytes]) => [`/a${key}`, bytes]));
  const { url, requests } = await serveStore(files.set("/a.zip", zipOf(PAIR)));
  const storage = { headers: { "x-key": "k" }, concurrency: 3 };
  const array = await openArray(`${url.replace("//", "//me:pw@")}/${name}?t=1`, { storage });
  requests.length = 0;
  const copy = await onlyThread().array(sent(array));
  expect(requests).toEqual([]);
  expect(factsOf(copy)).toEqual({ ...factsOf(array), concurrency: 3 });
  expect([...(await readBox(copy))]).toEqual([1, 2]);
  expect(requests.at(-1).url).toMatch(/\?t=1$/);
  expect(requests.at(-1).headers).toMatchObject({ "x-key": "k", authorization: "Basic bWU6cHc=" });
});

test("S3 keeps the credentials that the environment had when it was opened", async () => {
  const { url, requests } = await serveStore(
    new Map([...PAIR].map(([key, bytes]) => [`/b${key}`, bytes])),
  );
  vi.stubEnv("AWS_ACCESS_KEY_ID", KEYS.accessKeyId);
  vi.stubEnv("AWS_SECRET_ACCESS_KEY", KEYS.secretAccessKey);
  const array = await openArray("s3://b", { storage: { endpoint: url } });
  vi.stubEnv("AWS_ACCESS_KEY_ID", "another");
  expect([...(await readBox(await onlyThread().array(sent(array))))]).toEqual([1, 2]);
  expect(requests.at(-1).headers.authorization).toContain("Credential=made-up/");
  expect(array.concurrency).toBeUndefined();
  expect(array.scriptCost.perChunk).toBeGreaterThan(plannedSink(ARRAY, {}).scriptCost.perChunk);
});

test.each([
  [5, 0, 3],
  [5, 1, 2],
  [undefined, 1, 32],
])("of a limit of %s, the arrays of thread %i of 2 share %i", async (concurrency, index, share) => {
  const array = format3({ shape: [80], chunk_grid: format3().chunk_grid });
  const metadata = { a: array, b: array };
  const store = storeOf({
    "g.zarr/zarr.json": { ...GROUP, consolidated_metadata: { kind: "inline", metadata } },
  });
  let [held, isHeld] = [0, false];
  const { promise, resolve } = withResolvers();
  const { url } = await serve(async (request, response) => {
    if (isHeld) {
      held++;
      await promise;
    }
    answer(store, request, response);
  });
  const { arrays } = await openHierarchy(`${url}/g.zarr`, { storage: { concurrency } });
  const stores = new ThreadStores({ index, count: 2 });
  const copies = [await stores.array(sent(arrays.a)), await stores.array(sent(arrays.b))];
  isHeld = true;
  const reads = Promise.all(copies.map((copy) => readBox(copy)));
  await vi.waitFor(() => expect(held).toBeGreaterThanOrEqual(share), 10_000);
  await sleep(50);
  expect(held).toBe(share);
  resolve();
  await reads;
});

function withResolvers() {
  let resolve;
  const promise = new Promise((given) => {
    resolve = given;
  });
  return { promise, resolve };
}

test("a sink stages, packs and resumes as the original does", async () => {
  const folder = temporaryFolder();
  await lz.arange(4).toZarr(folder);
  const encoding = { dtype: "int16", scaleFactor: 0.5 };
  const first = await prepare(folder, { mode: "overwrite", encoding });
  await first.begin(null);
  await writeBox(await onlyThread().sink(sent(first.sinks[0])), 0, [0.5, NaN]);
  expect(await read(folder)).toEqual(ramp(4));

  const second = await prepare(folder, { mode: "resume", encoding });
  await second.claim();
  onTestFinished(second.release);
  await second.begin(null);
  const sink = await onlyThread().sink(sent(second.sinks[0]));
  expect(factsOf(sink)).toEqual(factsOf(second.sinks[0]));
  expect([0, 2].map((at) => sink.isWritten({ start: [at], shape: [2] }))).toEqual([true, false]);
  await writeBox(sink, 0, [9, 9, 1.5, 2]);
  await second.commit();
  expect(await read(folder)).toEqual([0.5, NaN, 1.5, 2]);
});

test("scratch is one area for all threads", async () => {
  const folder = temporaryFolder();
  const scratch = await createScratch(folder);
  const copy = await onlyThread().scratch(sent(scratch));
  const [ours, theirs] = await Promise.all(
    [scratch, copy].map((each) => each.array("0", [2], "float32", [2])),
  );
  await writeBox(theirs.sink, 0, [7, 8]);
  expect([...(await readBox(await onlyThread().array(sent(ours.source))))]).toEqual([7, 8]);
  await scratch.remove();
  expect(readdirSync(folder)).toEqual([]);
  expect([undefined, folder, new URL("s3://b/c")].map(canShareScratch)).toEqual([true, true, true]);
});

test("a store object stays on its thread", async () => {
  const things = [
    await openArray(PAIR),
    (await prepare(new Map(), {})).sinks[0],
    await createScratch(new Map()),
  ];
  for (const thing of things) expect(thing.forThreads()).toBeUndefined();
  expect(canShareScratch(new Map())).toBe(false);
});

test.each([
  [{}, {}],
  [{ shards: [4] }, { codec: "gzip" }],
  [{ encoding: { dtype: "int8" } }, { codec: "blosc", format: 2 }],
])("a planned sink of %j with %j is like the real one", async (fields, options) => {
  const { url, requests } = await serve((request, response) =>
    request.url.includes("list-type")
      ? response.end("<ListBucketResult><IsTruncated>false</IsTruncated></ListBucketResult>")
      : response.writeHead(404).end(),
  );
  const array = { ...ARRAY, ...fields };
  const all = { ...options, storage: { endpoint: url, concurrency: 2, ...KEYS } };
  for (const target of [temporaryFolder(), new Map(), "s3://b/a"]) {
    const planned = plannedSink(array, all, target);
    expect(requests).toEqual([]);
    const [real] = (await prepare(target, all, array)).sinks;
    expect(factsOf(planned)).toEqual(factsOf(real));
    expect(planned.forThreads() === undefined).toBe(real.forThreads() === undefined);
    expect(planned.isWritten(wholeBox([4]))).toBe(false);
    await expect(writeBox(planned, 0, ramp(4))).rejects.toEqual(lazarrError("UNSUPPORTED"));
  }
  expect(plannedSink(array, all)).toMatchObject({ remote: false, concurrency: undefined });
});

test.each([{ mode: "append" }, { format: 4 }, { codec: "lzma" }, { path: "zarr.json" }])(
  "a planned sink refuses %j",
  (options) => expect(() => plannedSink(ARRAY, options)).toThrow(lazarrError("INVALID_ARGUMENT")),
);
