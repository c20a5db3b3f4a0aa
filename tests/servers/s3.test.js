import { bullmq } from "lazarr/bullmq";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect } from "vitest";
import { startWorker } from "../cluster/support/processes.js";
import { describeWithRedis, startRedis } from "../cluster/support/redis.js";
import { onThreads } from "../graph/running.js";
import { describeWithServer } from "../support/servers.js";
import { changes } from "./scenarios/changes.js";
import { everyScenario } from "./scenarios/index.js";
import { longListings } from "./scenarios/listings.js";

describeWithServer("s3", "MinIO", (server) => {
  everyScenario(server);
  longListings(server, 1000);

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
