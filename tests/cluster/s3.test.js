import * as lz from "lazarr";
import { bullmq } from "lazarr/bullmq";
import { expect, onTestFinished, test } from "vitest";
import { resolveSource } from "../../packages/zarr-io/src/stores/resolve.js";
import { anomaly, cube } from "../graph/samples.js";
import { lazarrError } from "../support/errors.js";
import { describeWithServer } from "../support/servers.js";
import { BUDGET, expectSameBits } from "./support/data.js";
import { startWorker } from "./support/processes.js";
import { describeWithRedis, startRedis } from "./support/redis.js";

async function runOnS3({ storage }) {
  const redis = await startRedis();
  onTestFinished(() => redis.close());
  const { accessKeyId, secretAccessKey } = storage;

  const start = async (queue, secret) => {
    const keys = { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secret };
    const worker = await startWorker(redis.url, queue, { env: { ...keys, AWS_SESSION_TOKEN: "" } });
    onTestFinished(() => worker.kill("SIGKILL"));
  };
  await Promise.all([
    start("s3", secretAccessKey),
    start("s3", secretAccessKey),
    start("stranger", "wrong"),
    cube([90, 8, 8], [30, 8, 4]).toZarr("s3://bucket/in.zarr/v", { storage }),
  ]);
  const x = await lz.open("s3://bucket/in.zarr/v", { storage });
  const result = anomaly(x).cumsum({ axis: "time", method: "blelloch" });
  const write = (queue, target) => {
    const executor = bullmq({ connection: redis.url, queue });
    return result.toZarr(target, { ...BUDGET, executor, storage, scratch: "s3://bucket/scratch" });
  };

  const commands = [];
  const monitor = await redis.ask((client) => client.monitor());
  monitor.on("monitor", (_, args) => commands.push(args.join(" ")));
  await write("s3", "s3://bucket/remote");
  monitor.disconnect();
  await result.toZarr("s3://bucket/local", { ...BUDGET, storage });
  const read = async (name) => (await lz.open(`s3://bucket/${name}`, { storage })).compute();
  expectSameBits(await read("remote"), await read("local"));

  const sent = commands.join("\n");
  expect(sent).toContain("s3://bucket/in.zarr");
  for (const secret of [accessKeyId, secretAccessKey]) expect(sent).not.toContain(secret);
  await expect(write("stranger", "s3://bucket/refused")).rejects.toEqual(
    lazarrError("IO", /the scratch: .*403 SignatureDoesNotMatch/),
  );

  const { store, path } = await resolveSource("s3://bucket/scratch", { storage });
  expect(await store.listing.keys(path)).toEqual([]);
  expect(await redis.leftovers()).toEqual([]);
}

describeWithRedis("a cluster", () => {
  describeWithServer("s3", "with S3", (server) => {
    test("keeps source, scratch and target there, by its own keys", () => runOnS3(server));
  });
});
