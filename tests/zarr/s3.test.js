import { inspect } from "node:util";
import * as lz from "lazarr";
import { afterEach, beforeAll, expect, test, vi } from "vitest";
import { resolveSource } from "../../packages/zarr-io/src/stores/resolve.ts";
import { lazarrError } from "../support/errors.js";
import { describeWithServer } from "../support/servers.js";
import { answer, serve } from "./support/server.js";
import { format3, GROUP, labelled, ramp, read, storeOf } from "./support/stores.js";

afterEach(() => vi.unstubAllEnvs());

describeWithServer("s3", "S3, with signatures checked", (server) => {
  let storage;
  beforeAll(() => {
    storage = server.storage;
  });

  test.each([
    ["plain", { format: 2 }],
    ["é a+b#c%(1)", { chunks: [1, 2], shards: [3, 4] }],
  ])("an array called %s is written and read", async (name, options) => {
    const root = `s3://bucket/some/${name}.zarr`;
    await labelled().toZarr(`${root}/${name}`, { ...options, storage });
    const { arrays } = await lz.openGroup(root, { storage });
    expect([...(await arrays[name].compute()).data]).toEqual(ramp(24));
    expect(arrays[name].coords.x.toArray()).toEqual(ramp(4, 10));
  });

  test("overwriting finds every old chunk", async () => {
    const target = "s3://bucket/pages.zarr/a";
    await lz.arange(30, { chunks: 2 }).toZarr(target, { storage });
    await expect(lz.arange(4).toZarr(target, { storage })).rejects.toEqual(
      lazarrError("ALREADY_EXISTS"),
    );
    const smaller = lz.full([4], 7, { chunks: 2, dtype: "float64" });
    await smaller.toZarr(target, { storage, mode: "overwrite" });
    expect(await read(target, { storage })).toEqual([7, 7, 7, 7]);

    const { store, path } = await resolveSource(target, { storage });
    expect(await store.listing.keys(path)).toEqual([".lazarr", "c/0", "c/1", "zarr.json"]);
  });

  test("versions and stamps follow an object", async () => {
    const { store } = await resolveSource("s3://bucket/versions.zarr", { storage });
    const stampOf = async (range) => {
      let seen;
      await store.get("a", { range, onStamp: (stamp) => (seen = stamp) });
      return seen.version;
    };
    expect(await store.versionOf("a", {})).toBe("absent");
    await store.set("a", [Uint8Array.of(1, 2, 3)]);
    await store.editing.copy("a", "b");
    const listed = [];
    await store.listing.versions("", (...pair) => listed.push(pair), {});
    expect(listed).toEqual([
      ["a", await store.versionOf("a", {})],
      ["b", await store.versionOf("b", {})],
    ]);
    const stamp = await stampOf();
    expect(await stampOf({ suffixLength: 1 })).toBe(stamp);
    await store.set("a", [Uint8Array.of(3, 2, 1)]);
    expect(await stampOf()).not.toBe(stamp);
  });

  test("credentials and the endpoint can come from the environment", async () => {
    vi.stubEnv("AWS_ENDPOINT_URL_S3", storage.endpoint);
    vi.stubEnv("AWS_ACCESS_KEY_ID", storage.accessKeyId);
    vi.stubEnv("AWS_SECRET_ACCESS_KEY", storage.secretAccessKey);
    vi.stubEnv("AWS_SESSION_TOKEN", "");
    await labelled().toZarr("s3://bucket/environment.zarr/a");
    expect(await read("s3://bucket/environment.zarr/a")).toEqual(ramp(24));
  });

  test("a wrong secret is an error that shows no credentials", async () => {
    const wrong = { ...storage, secretAccessKey: "wrong-secret", forbiddenIsAbsent: true };
    const error = await lz.open("s3://bucket/a", { storage: wrong }).catch((thrown) => thrown);
    expect(error).toEqual(lazarrError("IO", "403 SignatureDoesNotMatch"));
    expect(inspect(error)).not.toMatch(new RegExp(`wrong-secret|${storage.accessKeyId}`));
  });

  test("a missing bucket or array is not found", async () => {
    await expect(lz.open("s3://other/a", { storage })).rejects.toEqual(
      lazarrError("NOT_FOUND", "NoSuchBucket"),
    );
    await expect(lz.open("s3://bucket/none.zarr", { storage })).rejects.toEqual(
      lazarrError("NOT_FOUND", "s3://bucket/none.zarr"),
    );
  });
});

const store = storeOf({ "bucket/a.zarr/zarr.json": format3({ fill_value: 3 }) });
const keys = { accessKeyId: "id", secretAccessKey: "secret" };

test("anonymous requests are not signed", async () => {
  const { url, requests } = await serve((request, response) => answer(store, request, response));
  const storage = { endpoint: url, ...keys, anonymous: true };
  expect(await read("s3://bucket/a.zarr", { storage })).toEqual([3, 3]);
  expect(requests.map(({ headers }) => headers.authorization)).toEqual(Array(3).fill(undefined));
});

test("an upload that is refused part-way is tried again, and then is an error", async () => {
  const listing = "<ListBucketResult><IsTruncated>false</IsTruncated></ListBucketResult>";
  const { url, requests } = await serve((request, response) => {
    if (request.url.includes("list-type")) response.end(listing);
    else if (request.method === "GET") response.writeHead(404).end();
    else response.writeHead(request.url.endsWith("/c/0") ? 503 : 200).end();
  });
  const options = { codec: "none", chunks: -1, storage: { endpoint: url, ...keys, retries: 1 } };
  await expect(lz.arange(4e6).toZarr("s3://bucket/a", options)).rejects.toEqual(
    lazarrError("IO", /chunk c\/0: .*2 attempts/),
  );
  expect(requests.filter((request) => request.url.endsWith("/c/0"))).toHaveLength(2);
});

test("a listing whose pages go round in a circle is an error", async () => {
  const { url, requests } = await serve((request, response) => {
    const token = `<NextContinuationToken>${requests.length % 2}</NextContinuationToken>`;
    if (request.url.includes("list-type")) response.end(`<Key>&#x110000;</Key>${token}`);
    else response.end(JSON.stringify(GROUP));
  });
  await expect(
    lz.openGroup("s3://bucket/g", { storage: { endpoint: url, ...keys } }),
  ).rejects.toEqual(lazarrError("IO", "listing breaks off"));
});

test("requests are signed again for the region that the bucket names", async () => {
  const { url } = await serve((request, response) =>
    request.headers.authorization.includes("/eu-north-1/s3/")
      ? answer(store, request, response)
      : response.writeHead(301, { "x-amz-bucket-region": "eu-north-1" }).end(),
  );
  const storage = { endpoint: url, ...keys, region: "us-east-1" };
  expect(await read("s3://bucket/a.zarr", { storage })).toEqual([3, 3]);
});
