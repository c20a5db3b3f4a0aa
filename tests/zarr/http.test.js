import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { gzipSync } from "node:zlib";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { openArray } from "#zarr-io";
import { lazarrError } from "../support/errors.js";
import { overlapCounter } from "../support/overlap.js";
import { wholeBox, withIo } from "./support/boxes.js";
import { answer, serve, serveStore } from "./support/server.js";
import { format3, GROUP, labelled, ramp, read, storeOf } from "./support/stores.js";

async function sample(options, array = labelled()) {
  const store = new Map();
  await array.toZarr(store, { path: "a", ...options });
  return store;
}

const CHUNK = "/a/c/1/1";

/** Serves the sample, but lets `fault` answer the first `times` requests for one chunk. */
async function serveFaulty(fault, times = Infinity) {
  const store = await sample({ codec: "none" });
  let attempts = 0;
  const { url } = await serve((request, response) =>
    request.url.startsWith(CHUNK) && attempts++ < times
      ? fault(response, store.get(CHUNK))
      : answer(store, request, response),
  );
  return { url: `${url}/a`, attempts: () => attempts };
}

const status = (code, headers) => (response) => response.writeHead(code, headers).end("no");
const halfBody = (response, bytes, then) =>
  response.writeHead(200, { "content-length": bytes.length }).write(bytes.subarray(0, 8), then);

const TRANSIENT = [
  ["500", status(500)],
  ["503", status(503)],
  ["429", status(429)],
  ["connection failed", (response) => response.socket.resetAndDestroy()],
  ["connection failed", (response, bytes) => halfBody(response, bytes, () => response.destroy())],
  ["timed out", () => {}],
  ["timed out", (response, bytes) => halfBody(response, bytes)],
];

test.each(TRANSIENT)("a passing fault is retried (%#: %s)", async (_, fault) => {
  const { url } = await serveFaulty(fault, 2);
  expect(await read(url, { storage: { timeout: 400 } })).toEqual(ramp(24));
});

test.each(TRANSIENT)("a lasting fault is an error (%#: %s)", async (name, fault) => {
  const { url, attempts } = await serveFaulty(fault);
  const array = await lz.open(url, { storage: { timeout: 600, retries: 1 } });
  await expect(array.compute()).rejects.toEqual(
    lazarrError("IO", new RegExp(`/a: chunk c/1/1: .*${name}.*2 attempts`)),
  );
  expect(attempts()).toBe(2);
});

test.each([400, 401, 403, 410, 204])("%i is neither retried nor an absent chunk", async (code) => {
  const { url, attempts } = await serveFaulty(status(code));
  await expect(read(url)).rejects.toEqual(lazarrError("IO", `c/1/1: the server answered ${code}`));
  expect(attempts()).toBe(1);
});

test("404 is an absent chunk, and 403 is one on request", async () => {
  const holed = ramp(24).map((value) => ([10, 11, 14, 15].includes(value) ? NaN : value));
  expect(await read((await serveFaulty(status(404))).url)).toEqual(holed);
  const { url } = await serveFaulty(status(403));
  await expect(read(url)).rejects.toEqual(lazarrError("IO", "forbiddenIsAbsent"));
  expect(await read(url, { storage: { forbiddenIsAbsent: true } })).toEqual(holed);
});

test("format 2 opens where a missing zarr.json is answered with 403", async () => {
  const store = await sample({ format: 2 });
  const { url } = await serve((request, response) =>
    store.has(request.url) ? answer(store, request, response) : status(403)(response),
  );
  expect(await read(`${url}/a`)).toEqual(ramp(24));
});

test("an object that the server sends gzipped is unzipped", async () => {
  const { url } = await serveFaulty((response, bytes) =>
    response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(bytes)),
  );
  expect(await read(url)).toEqual(ramp(24));
});

test("damaged gzip data that is never read does not end the process", async () => {
  const { url } = await serveFaulty((response, bytes) =>
    response.writeHead(206, { "content-encoding": "gzip" }).end(gzipSync(bytes).subarray(0, 15)),
  );
  await expect(read(url)).rejects.toEqual(lazarrError("IO", "another range"));
  await sleep(100); // The test run fails on an uncaught error.
});

test("redirects are followed, but headers stay with their server", async () => {
  const other = await serveStore(await sample({ chunks: [1, 2], shards: [3, 4] }));
  const { url } = await serve((request, response) =>
    response.writeHead(302, { location: other.url + request.url }).end(),
  );
  expect(await read(`${url}/a`, { storage: { headers: { "x-key": "k" } } })).toEqual(ramp(24));
  expect(other.requests.filter(({ headers }) => "x-key" in headers)).toEqual([]);

  const circling = await serveFaulty(status(307, { location: CHUNK }));
  await expect(read(circling.url)).rejects.toEqual(lazarrError("IO", "redirects lead nowhere"));
});

test("an endless answer is cut off", async () => {
  const { url } = await serveFaulty((response) => {
    const pour = () => response.write(new Uint8Array(65_536), (error) => error || pour());
    pour();
  });
  await expect(read(url)).rejects.toEqual(lazarrError("CORRUPT_DATA", "larger than any"));
});

test.each([
  ["a request", () => {}],
  ["a back-off", status(429, { "retry-after": "3600" })],
])("an abort ends %s", async (_, fault) => {
  const controller = new AbortController();
  const reason = new Error("enough");
  const { url, attempts } = await serveFaulty((response) => {
    fault(response);
    setTimeout(() => controller.abort(reason), 300);
  });
  await expect((await lz.open(url)).compute({ signal: controller.signal })).rejects.toBe(reason);
  expect(attempts()).toBe(1);
});

test("requests overlap, but no more of them than is allowed", async () => {
  const store = await sample({}, labelled({ shape: [40, 4], chunks: [1, 4] }));
  const requests = overlapCounter(5, 40);
  const { url } = await serve(async (request, response) => {
    await (request.url.startsWith("/a/c/") ? requests.pause() : requests.pass(40));
    answer(store, request, response);
  });
  expect(await read(`${url}/a`, { storage: { concurrency: 5 } })).toEqual(ramp(160));
  expect(requests.most).toBe(5);
});

const unstated = (response, bytes) => response.writeHead(200).end(bytes);
const stated = (response, bytes) =>
  response.writeHead(200, { "content-length": bytes.length }).end(bytes);
const cutShort = (response, bytes) => halfBody(response, bytes, () => response.destroy());

test.each([
  ["a stated length", [stated]],
  ["no stated length", [unstated]],
  [
    "gzip",
    [(response, bytes) => response.setHeader("content-encoding", "gzip").end(gzipSync(bytes))],
  ],
  ["retries of other lengths", [(r, bytes) => cutShort(r, bytes.subarray(8)), cutShort, unstated]],
])("a chunk that comes with %s is held once", async (_, answers) => {
  const shape = [512, 512];
  const store = await sample({ codec: "none" }, labelled({ shape, chunks: shape }));
  const chunk = store.get("/a/c/0/0");
  const pending = [...answers];
  const { url } = await serve((request, response) =>
    request.url === "/a/c/0/0"
      ? pending.shift()(response, chunk)
      : answer(store, request, response),
  );
  const array = await openArray(`${url}/a`);
  await withIo(async (io) => {
    const block = io.workspace.allocate(array.dtype, shape);
    await array.read(wholeBox(shape), block, io);
    expect([...block.data]).toEqual(ramp(512 * 512));
    const { current, peak } = io.workspace.memoryUse;
    expect(peak - current).toBe(chunk.length);
  });
  expect(array.readOverhead(1)).toBe(2 * chunk.length); // As it came, and decoded.
  expect(pending).toEqual([]);
});

test("shards are read by ranges, with neighbours in one request", async () => {
  const array = labelled({ shape: [64, 64] });
  const store = await sample({ chunks: [4, 64], shards: [64, 64], codec: "none" }, array);
  const { url, requests } = await serveStore(store);
  const part = (await lz.open(`${url}/a`)).slice({ time: lz.slice(8, 20) });
  requests.length = 0;
  expect([...(await part.compute()).data]).toEqual(ramp(12 * 64, 8 * 64));
  const asked = requests.map(({ url, headers }) => headers.range ?? url);
  expect(asked).toEqual(["bytes=-260", "bytes=2048-5119", "/a/zarr.json"]);

  expect(await read(`${(await serveStore(store, { ranges: false })).url}/a`)).toEqual(ramp(4096));
  const shifted = await serve((request, response) => {
    request.headers.range = request.headers.range?.replace("=0-", "=4-");
    answer(store, request, response);
  });
  await expect(read(`${shifted.url}/a`)).rejects.toEqual(lazarrError("IO", "another range"));
});

test.each([2, 3])("groups of format %i open from consolidated metadata", async (format) => {
  const store = await sample({ format });
  await labelled().toZarr(store, { path: "sub/b" });
  const { url } = await serveStore(store);
  const root = await lz.openGroup(url);
  expect([Object.keys(root.arrays), root.groups]).toEqual([["a", "time", "x"], ["sub"]]);
  expect(Object.keys((await lz.openGroup(url, { path: "sub" })).arrays)).toContain("b");
});

test("a name in consolidated metadata cannot lead out of the store", async () => {
  const metadata = { "..": format3(), "../other": format3(), "..%2Fother": format3() };
  const group = { ...GROUP, consolidated_metadata: { kind: "inline", metadata } };
  const { url, requests } = await serveStore(storeOf({ "in.zarr/zarr.json": group }));
  const { arrays, skipped } = await lz.openGroup(`${url}/in.zarr`);
  await lz.compute(Object.values(arrays));
  expect(Object.keys(skipped)).toEqual([".."]);
  const urls = requests.map(({ url }) => url);
  expect(urls).toContain("/in.zarr/..%252Fother/c/0");
  expect(
    urls.filter((own) => !/^\/in\.zarr\/(\.\.%252Fother\/)?(c\/0|zarr\.json|\.[a-z]+)$/.test(own)),
  ).toEqual([]);
});

test("credentials reach the server, and no message or plan", async () => {
  const store = await sample();
  const { url, requests } = await serve((request, response) =>
    request.url.startsWith(CHUNK) ? response.destroy() : answer(store, request, response),
  );
  const source = `${url.replace("//", "//me:secret1@")}/a?token=secret2`;
  const storage = { headers: { "X-Key": "secret3" }, retries: 0 };
  const array = await lz.open(source, { storage });
  const errors = await Promise.all(
    [
      array.compute(),
      array.toZarr(source),
      lz.open(source, { path: "none" }),
      lz.open(source, { storage: { headers: { "X-Key": "secret3\nmore" } } }),
      lz.open("http://me:secret1@/"),
    ].map((failing) => failing.catch((error) => error)),
  );
  const codes = ["IO", "UNSUPPORTED", "NOT_FOUND", "INVALID_ARGUMENT", "INVALID_ARGUMENT"];
  expect(errors.map(({ code }) => code)).toEqual(codes);
  const shown = [errors, array, array.explain(), String(array.explain())];
  expect(inspect(shown, { depth: 20 })).not.toContain("secret");
  expect(requests[0].url).toBe("/a/zarr.json?token=secret2");
  expect(requests[0].headers).toMatchObject({
    authorization: `Basic ${btoa("me:secret1")}`,
    "x-key": "secret3",
  });
});
