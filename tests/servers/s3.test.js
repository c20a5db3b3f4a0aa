import { bullmq } from "lazarr/bullmq";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { days, gate } from "../changes/support.js";
import { startWorker } from "../cluster/support/processes.js";
import { describeWithRedis, startRedis } from "../cluster/support/redis.js";
import { onThreads } from "../graph/running.js";
import { describeWithServer } from "../support/servers.js";
import { relayTo } from "./relay.js";
import { changes } from "./scenarios/changes.js";
import { everyScenario } from "./scenarios/index.js";
import { longListings } from "./scenarios/listings.js";
import { filled, newPlace } from "./support.js";

describeWithServer("s3", "MinIO", (server) => {
  everyScenario(server);
  longListings(server, 1000);

  test("an overwritten array is closed only for the copies, and one look at its group", async () => {
    const root = newPlace(server);
    const requests = [];
    const storage = await relayTo(server, (request, forward) => {
      const key = new URL(request.url, "s3://bucket").pathname.split(".zarr/")[1] ?? "a listing";
      if (!key.includes(".lazarr-claims")) requests.push(`${request.method} ${key}`);
      return forward();
    });
    await root.child("v").write(days(0, 8));
    await root.child("v").write(days(0, 8, { plus: 1 }), { mode: "overwrite", storage });
    const [first, last] = [
      requests.indexOf("PUT zarr.json"),
      requests.lastIndexOf("PUT zarr.json"),
    ];
    expect(
      requests
        .slice(first + 1, last)
        .map((text) => text.replace(/[\d/]+$/, ""))
        .sort(),
    ).toEqual([
      "GET a listing",
      ...["time/", "v/", "x/", ""].map((path) => `GET ${path}zarr.json`),
      ...Array(4).fill("PUT v/c"),
      ...Array(2).fill("PUT v/zarr.json"),
    ]);
  });

  test("a claim is renewed while the uploads of chunks take all the requests allowed", async () => {
    const place = newPlace(server);
    const renewal = gate();
    let isUploading = false;
    const storage = await relayTo(server, async ({ method, url }, forward) => {
      if (method === "PUT" && url.includes("/c/")) {
        isUploading = true;
        await renewal.pause();
      } else if (isUploading && method === "PUT" && url.includes(".lazarr-claims")) {
        renewal.open();
      }
      await forward();
    });
    await place.write(filled(1, 8), { storage: { ...storage, concurrency: 1 } });
    expect(await place.values()).toEqual(Array(8).fill(1));
  });

  test.each([
    [undefined, 48],
    [2, 2],
  ])(
    "with a concurrency of %s, %i staged chunks are copied at once",
    async (concurrency, count) => {
      const place = newPlace(server);
      const all = gate();
      let [underWay, most] = [0, 0];
      const storage = await relayTo(server, async ({ headers }, forward) => {
        if (!headers["x-amz-copy-source"]) return forward();
        most = Math.max(most, ++underWay);
        if (underWay === count) all.open();
        await all.pause();
        await forward();
        underWay--;
      });
      await place.write(filled(0, 4));
      await place.write(filled(1, 48), {
        mode: "overwrite",
        chunks: 1,
        storage: { ...storage, concurrency },
      });
      expect(most).toBe(count);
      expect(await place.values()).toEqual(Array(48).fill(1));
    },
  );

  describe("changes on worker threads", () => {
    let started;
    const onWorker = () => started++;
    beforeEach(() => {
      started = 0;
      process.on("worker", onWorker);
    });
    afterEach(() => {
      process.off("worker", onWorker);
      expect(started).toBeGreaterThan(0);
    });
    changes(server, () => ({ executor: onThreads(1), memory: "256MB", threads: 2 }));
  });

  describeWithRedis("changes on a cluster", () => {
    let [redis, worker] = [];
    beforeAll(async () => {
      redis = await startRedis();
      worker = await startWorker(redis.url, "lake", { env: server.env });
    });
    afterAll(async () => {
      await worker?.kill("SIGKILL");
      await redis?.close();
    });
    changes(server, () => ({
      executor: bullmq({ connection: redis.url, queue: "lake" }),
      scratch: `${server.url}/scratch`,
    }));
  });
});
