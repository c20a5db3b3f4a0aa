// Web servers that allow only GET, have no suffix ranges, or mislabel gzip.
import { crc32, gunzipSync, gzipSync } from "node:zlib";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { openArray, ThreadStores } from "#zarr-io";
import { resolveSource } from "../../packages/zarr-io/src/stores/resolve.ts";
import { lazarrError } from "../support/errors.js";
import { readBox } from "../zarr/support/boxes.js";
import { answer } from "../zarr/support/server.js";
import { format3, ramp, read } from "../zarr/support/stores.js";
import { zipOf } from "../zarr/support/zip.js";
import { BYTES, inOwnEnvironment, refuse, serveInTurn, serveReplies } from "./support.js";

inOwnEnvironment();

async function stored(array, options) {
  const files = new Map();
  await array.toZarr(files, options);
  return files;
}

const isChunk = ({ path }) => /^\/(c\/)?\d+$/.test(path);
const storeAt = async ({ url }) => (await resolveSource(url, {})).store;

test.each([true, false])("a zip opens by a presigned URL (ranges: %s)", async (ranges) => {
  const zip = zipOf(await stored(lz.arange(10_000), { codec: "none" }));
  const query = "?X-Amz-Credential=a%2Fb&X-Amz-Signature=c";
  const { url } = await serveReplies((request, response) => {
    if (request.method !== "GET" || request.url !== `/a.zip${query}`) {
      return refuse(403, "SignatureDoesNotMatch");
    }
    return answer(new Map([["/a.zip", zip]]), request, response, { ranges });
  });
  expect(await read(`${url}/a.zip${query}`)).toEqual(ramp(10_000));
});

test("a size that no GET tells is asked for by HEAD", async () => {
  const server = await serveInTurn(
    [206, "x", { "content-range": "bytes 0-0/*" }],
    [200, "", { "content-length": 77 }],
  );
  expect(await (await storeAt(server)).sizeOf("a")).toBe(77);
});

describe("a server without suffix ranges", () => {
  const isSuffix = ({ headers }) => headers.range?.startsWith("bytes=-");

  test.each([
    [
      "the whole shard",
      (bytes) => [200, bytes, { "x-ms-request-id": "1", "content-length": bytes.length }],
    ],
    ["416", () => refuse(416, "InvalidRange")],
    ["400", () => refuse(400, "InvalidHeaderValue")],
  ])("that answers with %s is asked for the size, from then on", async (_, reply) => {
    const files = await stored(lz.arange(40_000), { chunks: 100, shards: 20_000, codec: "none" });
    const { url, requests } = await serveReplies((request, response) =>
      isSuffix(request) ? reply(files.get(request.path)) : answer(files, request, response),
    );
    const x = await lz.open(url);
    for (const at of [5, 20_005]) expect((await x.slice([at]).compute()).item()).toBe(at);
    const size = files.get("/c/1").length;
    expect(requests.filter(isSuffix)).toHaveLength(1);
    expect(
      requests.filter(({ path }) => path === "/c/1").map(({ headers }) => headers.range),
    ).toEqual(["bytes=0-0", `bytes=${size - 3204}-${size - 1}`, "bytes=0-799"]);
  });

  test("that is known for Azure by its first answer gets none, from any thread", async () => {
    const files = await stored(lz.arange(8), { chunks: 2, shards: 4 });
    const { url, requests } = await serveReplies((request, response) =>
      answer(files, request, response.setHeader("x-ms-request-id", "1")),
    );
    const array = await openArray(url);
    const copy = await new ThreadStores({ index: 0, count: 1 }).array(array.forThreads());
    for (const each of [array, copy]) expect([...(await readBox(each))]).toEqual(ramp(8));
    expect(requests.filter(isSuffix)).toEqual([]);
  });

  test.each([
    [
      [8, 12],
      [10, 11],
    ],
    [
      [8, 4],
      [2, 3],
    ],
    [[1], [0]],
    [[0], []],
  ])("gives the end of an object whose sizes are %j in turn", async (sizes, end) => {
    const left = [...sizes];
    const server = await serveReplies((request, response) => {
      if (isSuffix(request)) return [416];
      const bytes = Uint8Array.from(ramp(left.length > 1 ? left.shift() : left[0]));
      return answer({ get: () => bytes }, request, response);
    });
    expect([...(await (await storeAt(server)).get("a", { range: { suffixLength: 2 } }))]).toEqual(
      end,
    );
  });
});

describe("Content-Encoding: gzip on gzip chunks", () => {
  const LABEL = { "content-encoding": "gzip" };

  test.each([
    ["is only a label", (bytes) => [200, bytes, LABEL]],
    ["is a second compression", (bytes) => [200, gzipSync(bytes), LABEL]],
    [
      "is taken off by the server unless it is accepted",
      (bytes, { headers }) =>
        headers["accept-encoding"] === "gzip" ? [200, bytes, LABEL] : [200, gunzipSync(bytes)],
    ],
  ])("%s", async (_, reply) => {
    // The first of these begins as a gzip stream does.
    for (const [format, values] of [
      [2, [0x1f, 0x8b, 8, 0, 0, 0]],
      [3, ramp(6)],
    ]) {
      const files = await stored(lz.fromArray(Uint8Array.from(values)), { codec: "gzip", format });
      const { url } = await serveReplies((request, response) =>
        isChunk(request)
          ? reply(files.get(request.path), request)
          : answer(files, request, response),
      );
      expect(await read(url)).toEqual(values);
    }
  });

  test.each([(bytes) => bytes, gzipSync])("may cover a checksum too (%#)", async (encode) => {
    const stream = gzipSync(Int16Array.of(1, 2));
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32LE(crc32(stream));
    const codecs = [
      ...format3().codecs,
      { name: "gzip", configuration: { level: 5 } },
      { name: "numcodecs.crc32", configuration: { location: "end" } },
    ];
    const { url } = await serveReplies((request) =>
      isChunk(request)
        ? [200, encode(Buffer.concat([stream, checksum])), LABEL]
        : [200, format3({ codecs })],
    );
    expect(await read(url)).toEqual([1, 2]);
  });

  test("is only a label on the ranges of a shard", async () => {
    const files = await stored(lz.arange(8), { codec: "gzip", chunks: 2, shards: 4 });
    const { url } = await serveReplies((request, response) => {
      if (isChunk(request)) response.setHeader("content-encoding", "gzip");
      return answer(files, request, response);
    });
    expect(await read(url)).toEqual(ramp(8));
  });

  test("hides no damage", async () => {
    const files = await stored(lz.arange(8), { codec: "gzip" });
    const { url } = await serveReplies((request, response) =>
      isChunk(request)
        ? [200, gzipSync(files.get(request.path).subarray(0, -3)), LABEL]
        : answer(files, request, response),
    );
    await expect(read(url)).rejects.toEqual(lazarrError("CORRUPT_DATA"));
  });
});

test("a large encoded body arrives whole, and the connection serves again", async () => {
  const bytes = new Uint8Array(
    (await lz.random([200_000], { seed: 1 }).compute()).data.slice().buffer,
  );
  const server = await serveInTurn([200, gzipSync(bytes), { "content-encoding": "gzip" }]);
  const store = await storeAt(server);
  for (const key of ["a", "b"])
    expect(Buffer.from(bytes).equals(await store.get(key, {}))).toBe(true);
  expect(server.requests[1].socket).toBe(server.requests[0].socket);
});

test("a connection serves again after HEAD, a refusal and an early hint", async () => {
  const server = await serveReplies(({ path }, response) => {
    response.writeEarlyHints({ link: "</a>; rel=preload" });
    return path === "/absent" ? [404, "no"] : [200, BYTES, { "content-length": 3 }];
  });
  const storage = { headers: { Connection: "close", "Keep-Alive": "timeout=5" } };
  const { store } = await resolveSource(server.url, { storage });
  await store.versionOf("a", {});
  expect([await store.get("absent", {}), await store.get("a", {})]).toEqual([undefined, BYTES]);
  expect(new Set(server.requests.map(({ socket }) => socket)).size).toBe(1);
});
