// The option `signal` of the functions that open.
import { once } from "node:events";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { labelled, ramp, valuesOf } from "../zarr/support/stores.js";
import { inOwnEnvironment, mockS3 } from "./support.js";

inOwnEnvironment();

const ROOT = "s3://b/g.zarr";
const reason = new Error("enough");

async function sample() {
  const s3 = await mockS3();
  await labelled().toZarr(`${ROOT}/a`, { storage: s3.storage });
  s3.requests.length = 0;
  return s3;
}

describe.each([
  ["open", (options) => lz.open(`${ROOT}/a`, options)],
  ["openGroup", async (options) => (await lz.openGroup(ROOT, options)).arrays.a],
  ["openDataset", async (options) => (await lz.openDataset(ROOT, options)).get("a")],
  [
    "openMany",
    async (options) => (await lz.openMany([ROOT], { axis: "time", ...options })).get("a"),
  ],
])("%s", (_, open) => {
  test.each(["zarr.json", "time/c/0"])(
    "is ended while it waits for %s, and so is the request",
    async (key) => {
      const s3 = await sample();
      const controller = new AbortController();
      let closed;
      s3.intercept = async ({ path, socket }) => {
        if (!path.endsWith(key)) return;
        closed = once(socket, "close");
        controller.abort(reason);
        await closed;
      };
      const storage = { ...s3.storage, timeout: 600_000 };
      await expect(open({ storage, signal: controller.signal })).rejects.toBe(reason);
      await closed;
    },
  );

  test("gives arrays that a later abort leaves alone", async () => {
    const { storage } = await sample();
    const controller = new AbortController();
    const x = await open({ storage, signal: controller.signal });
    controller.abort(reason);
    expect(await valuesOf(x)).toEqual(ramp(24));
  });

  test("asks for nothing if it is aborted already, or has no real signal", async () => {
    const { storage, requests } = await mockS3();
    await expect(open({ storage, signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
    await expect(open({ storage, signal: 5 })).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", "signal"),
    );
    expect(requests).toEqual([]);
  });
});

test("a store object is given the signal, and need not heed it", async () => {
  const controller = new AbortController();
  let given;
  const get = (_, { signal }) => {
    given = signal;
    controller.abort(reason);
    return new Promise(() => {});
  };
  await expect(lz.open({ get }, { signal: controller.signal })).rejects.toBe(reason);
  expect(given.aborted).toBe(true);
});

test("credentials that never come do not hold up an abort", async () => {
  const { url } = await mockS3();
  const controller = new AbortController();
  const credentials = () => new Promise(() => controller.abort(reason));
  const options = { storage: { endpoint: url, credentials }, signal: controller.signal };
  await expect(lz.open(ROOT, options)).rejects.toBe(reason);
});
