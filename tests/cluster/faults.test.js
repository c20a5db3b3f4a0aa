// Each test has a Redis and workers of its own, breaks something, and expects a local run's files.
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Queue } from "bullmq";
import * as lz from "lazarr";
import { bullmq } from "lazarr/bullmq";
import { expect, onTestFinished, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import { BUDGET, expectSameFiles, gatedSample } from "./support/data.js";
import { eventually, spawnNode, startWorker } from "./support/processes.js";
import { describeWithRedis, startRedis } from "./support/redis.js";

const QUEUE = "faults";
const DRIVER = fileURLToPath(new URL("support/driver.js", import.meta.url));
const QUICK_TAKEOVER = ["--takeover", "4"];

async function setUp(...redisSettings) {
  const redis = await startRedis(...redisSettings);
  onTestFinished(() => redis.close());
  const { x, gate, url } = await gatedSample();
  const [scratch, target, local] = [0, 1, 2].map(temporaryFolder);
  const scan = x.cumsum({ axis: "time", method: "blelloch" });
  const executor = bullmq({ connection: redis.url, queue: QUEUE });
  return {
    ...{ redis, gate, url, scratch, target, x },
    async worker(args) {
      const worker = await startWorker(redis.url, QUEUE, { args });
      onTestFinished(() => worker.kill("SIGKILL"));
      return worker;
    },
    write: (options, array = scan) =>
      array.toZarr(target, { ...BUDGET, executor, scratch, ...options }),
    midTask: () => eventually(() => expect(gate.held).not.toEqual([])),
    async expectFinished(array = scan) {
      await array.toZarr(local, BUDGET);
      expectSameFiles(target, local);
      expect(readdirSync(scratch)).toEqual([]);
      expect(await redis.leftovers()).toEqual([]);
    },
  };
}

const activeJobs = (redis) => redis.ask((client) => client.lrange(`bull:${QUEUE}:active`, 0, -1));

describeWithRedis("a run on a cluster survives", () => {
  test("a worker that is killed in the middle of a task", async () => {
    const { gate, target, worker, write, midTask, expectFinished } = await setUp();
    const doomed = await worker(QUICK_TAKEOVER);
    gate.closeAfter(30);
    const running = write();
    await midTask();
    writeFileSync(join(target, ".lazarr-123.tmp"), "what it leaves if it dies in a write");
    await Promise.all([worker(QUICK_TAKEOVER), worker(QUICK_TAKEOVER), doomed.kill("SIGKILL")]);
    gate.release();
    await running;
    await expectFinished();
  });

  test("a worker that is told to stop, which first finishes its job", async () => {
    const { redis, gate, worker, write, midTask, expectFinished } = await setUp();
    const leaving = await worker();
    gate.closeAfter(30);
    const running = write();
    await midTask();
    const [job] = await activeJobs(redis);
    // With the default settings, the job of a worker that died now would be free within 30 seconds.
    const [lock, check] = await redis.ask((client) =>
      Promise.all(
        [`${job}:lock`, "stalled-check"].map((key) => client.pttl(`bull:${QUEUE}:${key}`)),
      ),
    );
    expect(lock + 2 * Math.max(check, 0)).toBeLessThan(30_000);

    leaving.child.kill("SIGTERM");
    await leaving.saying("finishing its jobs");
    gate.release();
    expect(await leaving.exited).toEqual([0, null]);
    expect(await redis.ask((client) => client.exists(`bull:${QUEUE}:${job}`))).toBe(0);
    expect(await activeJobs(redis)).toEqual([]);
    const last = await worker();
    await running;
    await expectFinished();
    await last.kill("SIGTERM");
    expect(await redis.ask((client) => client.keys("*"))).toEqual([]);
  });

  test("tasks that are run twice, by two workers at once", async () => {
    const { redis, gate, worker, write, midTask, expectFinished } = await setUp();
    await Promise.all([worker(), worker(["--threads", "4"])]);
    const queue = new Queue(QUEUE, { connection: { url: redis.url }, skipMetasUpdate: true });
    onTestFinished(() => queue.disconnect());
    gate.closeAfter(0);
    const running = write();
    await midTask();
    const jobs = await queue.getJobs(["active", "wait"]);
    const copies = await queue.addBulk(
      jobs.map(({ name, data }) => ({ name, data, opts: { removeOnComplete: true } })),
    );
    // Only the last stage reads these chunks. It waits, so that the copies end before the run does.
    gate.release((key) => key.startsWith("/v/c/11/"));
    for (const { id } of copies) {
      await eventually(async () => expect(await queue.getJob(id)).toBeUndefined());
    }
    gate.release();
    await running;
    const timesRead = (key) => gate.reads.filter((read) => read === key).length;
    expect(timesRead("/v/c/0/0/0")).toBeGreaterThan(2);
    await expectFinished();
  });

  test("a frozen worker, which writes nothing when it wakes after its run", async () => {
    const { x, redis, gate, worker, write, midTask, expectFinished } = await setUp();
    const zombie = await worker(QUICK_TAKEOVER);
    gate.closeAfter(0);
    const running = write({}, x.neg());
    await midTask();
    zombie.child.kill("SIGSTOP");
    gate.release();
    await worker(QUICK_TAKEOVER);
    await running;
    await write({ mode: "overwrite" }, x.sqrt());

    // Without Redis it cannot learn that its job is gone, and has only its own clock to go by.
    await redis.kill();
    zombie.child.kill("SIGCONT");
    await zombie.saying("lost Redis");
    await redis.start();
    await zombie.saying("is back");
    await zombie.kill("SIGTERM");
    await expectFinished(x.sqrt());
  });

  test.each([
    ["without its data", []],
    ["from its log", ["--appendonly", "yes", "--appendfsync", "always"]],
  ])("a restart of Redis %s", async (_, settings) => {
    const { redis, gate, worker, write, midTask, expectFinished } = await setUp(...settings);
    const workers = await Promise.all([worker(QUICK_TAKEOVER), worker(QUICK_TAKEOVER)]);
    gate.closeAfter(30);
    const running = write();
    await midTask();
    await redis.kill();
    for (const each of workers) await each.saying("lost Redis");
    gate.release();
    await redis.start();
    await running;
    for (const each of workers) await each.saying("is back");
    await expectFinished();
  });

  test("the death of its driver: a second resumes it, and clears up after the first", async () => {
    const { redis, gate, url, scratch, target, worker, write, midTask, expectFinished } =
      await setUp();
    await Promise.all([worker(), worker()]);
    // The first stage reads all but the last chunks once, so this stops in the last stage.
    gate.closeAfter(160);
    const driver = spawnNode([DRIVER, redis.url, url, target, scratch, "create"]);
    onTestFinished(() => driver.kill("SIGKILL"));
    await midTask();
    await driver.kill("SIGKILL");
    expect(existsSync(join(target, "c"))).toBe(true);
    expect(readdirSync(scratch)).toHaveLength(1);
    expect(await redis.leftovers()).not.toEqual([]);

    gate.release();
    await write({ mode: "resume", threads: 1 });
    await expectFinished();
  });

  test("a store that fails for a while, by BullMQ's retries", async () => {
    const { gate, url, worker, write, expectFinished } = await setUp();
    const logged = await worker();
    const impatient = await lz.open(url, { storage: { retries: 0 } });
    gate.failures = 1;
    await write({}, impatient.neg());
    await logged.saying("503");
    await expectFinished(impatient.neg());
  });

  test("an earlier run to the same target, which is told to stop", async () => {
    const { x, gate, worker, write, midTask, expectFinished } = await setUp();
    await worker();
    gate.closeAfter(30);
    const first = write({}, x.neg());
    await midTask();
    const second = write({ mode: "overwrite" });
    await expect(first).rejects.toEqual(lazarrError("ALREADY_EXISTS", "another run"));
    gate.release();
    await second;
    await expectFinished();
  });
});
