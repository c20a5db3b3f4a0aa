// NetCDF files and references on worker threads and on a cluster.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { bullmq } from "lazarr/bullmq";
import { expect, onTestFinished, test } from "vitest";
import { startWorker } from "../cluster/support/processes.js";
import { describeWithRedis, startRedis } from "../cluster/support/redis.js";
import { onThreads } from "../graph/running.js";
import { temporaryFolder } from "../support/temporary.js";
import { serveStore } from "../zarr/support/server.js";
import { format2, loadStore, ramp } from "../zarr/support/stores.js";
import { classicFile } from "./classic-writer.js";

const [TIMES, WIDTH] = [30, 3000];

/** The sum of the same values four times: in a file and by references to that, here and on a server. */
async function expectSumWith(options) {
  const [folder, file] = [temporaryFolder(), classicFile(ramp(TIMES), WIDTH)];
  const step = 8 * (WIDTH + 1);
  const references = {
    version: 1,
    refs: { ".zarray": format2({ shape: [TIMES, WIDTH], chunks: [1, WIDTH], dtype: ">f8" }) },
    gen: [
      {
        ...{
          key: "{{i}}.0",
          url: "in.nc",
          length: `${8 * WIDTH}`,
          dimensions: { i: { stop: TIMES } },
        },
        offset: `{{${file.length + 8 - TIMES * step} + i * ${step}}}`,
      },
    ],
  };
  writeFileSync(join(folder, "in.nc"), file);
  writeFileSync(join(folder, "refs.json"), JSON.stringify(references));
  const { url } = await serveStore(loadStore(folder));
  const sources = [folder, url].flatMap((root) => [`${root}/in.nc/v`, `${root}/refs.json`]);
  const arrays = await Promise.all(sources.map((source) => lz.open(source)));
  const { data } = await arrays
    .reduce((a, b) => a.add(b))
    .compute({ memory: "256MB", threads: 4, ...options });
  expect(data).toEqual(
    Float64Array.from(
      ramp(TIMES * WIDTH),
      (at) => 4 * (10 * Math.floor(at / WIDTH) + (at % WIDTH)),
    ),
  );
}

test("worker threads open them again for themselves", async () => {
  const started = [];
  const onWorker = (worker) => started.push(worker);
  process.on("worker", onWorker);
  onTestFinished(() => process.off("worker", onWorker));
  await expectSumWith({ executor: onThreads(2) });
  expect(started).toHaveLength(2);
});

describeWithRedis("a cluster", () => {
  test("its workers open them again for themselves", async () => {
    const redis = await startRedis();
    const worker = await startWorker(redis.url, "formats");
    onTestFinished(() => worker.kill("SIGKILL").then(() => redis.close()));
    await expectSumWith({
      scratch: temporaryFolder(),
      executor: bullmq({ connection: redis.url, queue: "formats" }),
    });
  });
});
