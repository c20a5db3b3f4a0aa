// What reads and writes count beside chunks and bytes.
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { addCounts, noCounts, openArray, prepareWrite } from "#zarr-io";
import { temporaryFolder } from "../support/temporary.js";
import { wholeBox, withIo } from "./support/boxes.js";
import { answer, serve } from "./support/server.js";

const ARRAY = { shape: [8], dtype: "float64", dims: [null], attrs: {}, chunks: [2] };

const countsOf = (work) =>
  withIo(async (io) => {
    await work(wholeBox([8]), io.workspace.allocate("float64", [8]), io);
    return io.counts;
  });

async function written(target, fields, options = {}) {
  const pending = await prepareWrite(
    [{ ...ARRAY, ...fields, fingerprint: "", reads: [] }],
    target,
    options,
  );
  await pending.begin(null);
  const counts = await countsOf(pending.sinks[0].write);
  await pending.commit();
  return counts;
}

const readFrom = async (source) => countsOf((await openArray(source)).read);

test("each file in a folder is a request, and native jobs wait for nothing", async () => {
  const folder = temporaryFolder();
  const expected = { requests: 4, retries: 0, waitSeconds: 0 };
  expect(await written(folder)).toMatchObject(expected);
  expect(await readFrom(folder)).toMatchObject(expected);
  expect((await written(temporaryFolder(), {}, { codec: "gzip" })).requests).toBe(4);
});

test("a shard is written once, and opened for its index and for its chunks", async () => {
  const folder = temporaryFolder();
  expect((await written(folder, { shards: [4] })).requests).toBe(2);
  expect((await readFrom(folder)).requests).toBe(4);
});

test("each call of a store object is a request", async () => {
  const store = new Map();
  expect((await written(store)).requests).toBe(4);
  expect((await readFrom(store)).requests).toBe(4);
});

test("each attempt at a server is a request, and its time is summed", async () => {
  const store = new Map();
  await lz.arange(8, { dtype: "float64", chunks: 2 }).toZarr(store, { chunks: 2 });
  let failures = 2;
  const { url } = await serve((request, response) => {
    if (request.url === "/c/1" && failures-- > 0) response.writeHead(503).end();
    else setTimeout(() => answer(store, request, response), 30);
  });
  const counts = await readFrom(url);
  expect(counts).toMatchObject({ chunksRead: 4, requests: 6, retries: 2 });
  expect(counts.waitSeconds).toBeGreaterThan(0.1);

  const sum = noCounts();
  addCounts(sum, counts);
  addCounts(sum, counts);
  for (const [name, count] of Object.entries(counts)) expect(sum[name]).toBe(2 * count);
});
