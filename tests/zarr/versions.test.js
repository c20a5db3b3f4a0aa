// A chunk's version changes whenever its stored object does.
import { rmSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { openArray } from "#zarr-io";
import { isDeno, isWindows } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { withIo } from "./support/boxes.js";
import { answer, serve } from "./support/server.js";
import { format3, saveStore, storeOf } from "./support/stores.js";
import { zipOf } from "./support/zip.js";

const PAIR = storeOf({ "zarr.json": format3(), "c/0": Int16Array.of(1, 2) });
const at = (start) => ({ start: [start], shape: [1] });
const versionOf = (array) => withIo((io) => array.versionOf(at(0), io));

// Deno gives the time of a change in whole seconds, so there a file that has just been given an old time has no version.
test.skipIf(isDeno)(
  "in a folder, each change shows, however soon it follows the last",
  async () => {
    const folder = saveStore(PAIR, temporaryFolder());
    const [array, chunk] = [await openArray(folder), join(folder, "c/0")];
    const versions = [await versionOf(array)];
    expect(await versionOf(array)).toBe(versions[0]);
    for (let change = 0; change < 10; change++) {
      writeFileSync(chunk, Int16Array.of(change, 0));
      utimesSync(chunk, 1000, 1000);
      versions.push(await versionOf(array));
    }
    rmSync(chunk);
    versions.push(await versionOf(array));
    expect(versions).not.toContain(undefined);
    expect(new Set(versions).size).toBe(12);

    if (!isWindows) {
      symlinkSync("nowhere", chunk);
      expect(await versionOf(array)).toBeUndefined();
    }
    rmSync(folder, { recursive: true });
    expect(await versionOf(array)).toBeUndefined();
  },
);

test("store objects and zip files vouch for nothing", async () => {
  const zip = join(temporaryFolder(), "a.zip");
  writeFileSync(zip, zipOf(PAIR));
  for (const source of [PAIR, zip])
    expect(await versionOf(await openArray(source))).toBeUndefined();
});

const second = (count) => new Date(1e12 + 1000 * count).toUTCString();
const dated = (age, size = 4) => ({
  "last-modified": second(-age),
  date: second(0),
  "content-length": size,
});

async function withHeads(store, reply) {
  const { url, requests } = await serve((request, response) =>
    request.method === "HEAD"
      ? response.writeHead(...reply()).end()
      : answer(store, request, response),
  );
  const heads = () => requests.filter(({ method }) => method === "HEAD").length;
  return { url, heads };
}

test.each([
  [{ etag: '"a"' }, { etag: '"b"' }],
  [dated(2), dated(3)],
  [dated(2), dated(2, 5)],
  [
    { ...dated(2), etag: 'W/"a"' },
    { ...dated(3), etag: 'W/"a"' },
  ],
])("a server's %j differs from %j", async (first, next) => {
  const replies = [first, first, next];
  const { url } = await withHeads(PAIR, () => [200, replies.shift()]);
  const array = await openArray(url);
  const version = await versionOf(array);
  expect(await versionOf(array)).toBe(version);
  expect([version, undefined]).not.toContain(await versionOf(array));
});

test.each([
  [200, {}],
  [200, { etag: 'W/"a"' }],
  [200, dated(1)],
  [200, { ...dated(0), etag: `"${(1e9).toString(16)}-4"` }],
  ...[403, 404, 405, 500, 501].map((status) => [status, { etag: '"a"' }]),
])("an answer of %i with %j gives no version", async (...reply) => {
  const { url, heads } = await withHeads(PAIR, () => reply);
  expect(await versionOf(await openArray(url))).toBeUndefined();
  expect(heads()).toBe(1);
});

test("the chunks of a shard on S3 share one request", async () => {
  const store = new Map();
  await lz.arange(8).toZarr(store, { chunks: 1, shards: 4 });
  const inBucket = new Map([...store].map(([key, bytes]) => [`/b${key}`, bytes]));
  const { url, heads } = await withHeads(inBucket, () => [200, { etag: '"a"' }]);
  const array = await openArray("s3://b", { storage: { endpoint: url, anonymous: true } });
  await withIo(async (io) => {
    const versions = await Promise.all([0, 1, 3, 4].map((start) => array.versionOf(at(start), io)));
    expect(versions).not.toContain(undefined);
    expect(heads()).toBe(2);
    await array.versionOf(at(0), io);
    expect([heads(), io.counts.requests]).toEqual([3, 3]);
  });
});
