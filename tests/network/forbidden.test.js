// A 403 may mean an absent key, a request without credentials, or access that has been lost.
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { openArray, ThreadStores } from "#zarr-io";
import { lazarrError } from "../support/errors.js";
import { readBox } from "../zarr/support/boxes.js";
import { read } from "../zarr/support/stores.js";
import { bucketAt, inOwnEnvironment, mockS3, refuse } from "./support.js";

inOwnEnvironment();

const DENIED = refuse(403, "AccessDenied");
const HOLED = [0, 1, NaN, NaN, 4, 5];

/** A bucket without list rights, in which the array has no second chunk. */
async function unlistable(options, length = 6) {
  const s3 = await mockS3();
  const array = lz.arange(length, { chunks: 2, dtype: "float32" });
  await array.toZarr("s3://b/a", { storage: s3.storage, ...options });
  for (const key of ["/b/a/c/1", "/b/a/1", "/b/a/.zattrs"]) s3.objects.delete(key);
  s3.intercept = ({ path }) => (s3.objects.has(path) ? undefined : DENIED);
  s3.requests.length = 0;
  return s3;
}

const messageOf = (work) => work.then(String, ({ message }) => message);

test.each([
  [{}, "not signed. If the bucket is not public"],
  [{ anonymous: true }, "storage.anonymous is set"],
  [{ accessKeyId: "a", secretAccessKey: "b" }, "lack this right"],
])("a bucket that refuses everything is not said to lack a key (%j)", async (more, cause) => {
  const { url } = await mockS3(() => DENIED);
  const message = await messageOf(lz.open("s3://b/a", { storage: { endpoint: url, ...more } }));
  expect(message).toContain(cause);
  expect(message).not.toContain("forbiddenIsAbsent");
});

test.each([2, 3])(
  "forbiddenIsAbsent is advised where other keys are given (format %i)",
  async (format) => {
    const { storage } = await unlistable({ format });
    await expect(read("s3://b/a", { storage })).rejects.toEqual(
      lazarrError("IO", "forbiddenIsAbsent"),
    );
    expect(await read("s3://b/a", { storage: { ...storage, forbiddenIsAbsent: true } })).toEqual(
      HOLED,
    );
  },
);

test.each(["s3", "http"])(
  "lost access is an error over %s, on any thread, and not NaN",
  async (scheme) => {
    const s3 = await unlistable();
    const storage = { ...s3.storage, forbiddenIsAbsent: true };
    const array = await openArray(scheme === "s3" ? "s3://b/a" : `${s3.url}/b/a`, { storage });
    const copy = await new ThreadStores({ index: 0, count: 1 }).array(
      structuredClone(array.forThreads()),
    );
    const { intercept } = s3;
    for (const each of [array, copy]) {
      s3.intercept = () => DENIED;
      await expect(readBox(each)).rejects.toEqual(lazarrError("IO", "access has been lost"));
      s3.intercept = intercept;
      expect([...(await readBox(each))]).toEqual(HOLED);
    }
  },
);

test("access to one array can be lost while its group is still given", async () => {
  const s3 = await mockS3();
  await lz.arange(4).toZarr("s3://b/g.zarr/a", { storage: s3.storage });
  const store = await bucketAt("s3", { ...s3.storage, forbiddenIsAbsent: true });
  for (const key of ["g.zarr/zarr.json", "g.zarr/a/zarr.json"]) await store.get(key, {});
  s3.intercept = ({ path }) => (path.includes("/a/") ? DENIED : undefined);
  await expect(store.get("g.zarr/a/c/0", {})).rejects.toEqual(lazarrError("IO", "lost"));
});

test("absent chunks that are refused together share their checks", async () => {
  const s3 = await unlistable();
  const store = await bucketAt("s3", { ...s3.storage, forbiddenIsAbsent: true });
  await store.get("a/zarr.json", {});
  const keys = Array.from({ length: 30 }, (_, index) => `a/c/${index + 10}`);
  const { intercept } = s3;
  // The first check is answered only when every chunk has been refused.
  s3.intercept = async (request) => {
    if (request.headers.range) await expect.poll(() => s3.requests.length).toBeGreaterThan(31);
    return intercept(request);
  };
  expect(await Promise.all(keys.map((key) => store.get(key, {})))).toEqual(
    keys.map(() => undefined),
  );
  expect(s3.requests.filter(({ headers }) => headers.range).length).toBeLessThan(10);
});

test("a claim that may not be deleted is left expired, so that no other writer waits for it", async () => {
  const s3 = await mockS3();
  s3.intercept = ({ method }) => (method === "DELETE" ? DENIED : undefined);
  await lz.full([2], 1, { dims: ["x"] }).toZarr("s3://b/g.zarr/a", { storage: s3.storage });
  const renewals = [...s3.objects]
    .filter(([path]) => path.includes("/.lazarr-claims/"))
    .map(([path, bytes]) => [path.split("/.lazarr-claims/")[0], JSON.parse(bytes).renewedAt]);
  expect(renewals.sort()).toEqual([
    ["/b/g.zarr", 0],
    ["/b/g.zarr/a", 0],
  ]);
});
