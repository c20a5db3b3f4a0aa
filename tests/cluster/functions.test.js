// A worker runs the functions of lz.fn only from its own folder.
import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as lz from "lazarr";
import { bullmq } from "lazarr/bullmq";
import { afterAll, beforeAll, expect, test } from "vitest";
import { loadPlan } from "../../packages/cluster/src/plans/load.js";
import { parsePlan } from "../../packages/cluster/src/plans/parse.js";
import { callsOf, MODULE } from "../graph/modules/calls.js";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import { BUDGET, expectSameBits, storedSample } from "./support/data.js";
import { planText } from "./support/in-process.js";
import { CLI, spawnNode, startWorker } from "./support/processes.js";
import { describeWithRedis, startRedis } from "./support/redis.js";

const QUEUE = "functions";
const along = (code) => lz.apply(code, [lz.arange(4).expandDims(null)], { axis: 0 });

describeWithRedis("a worker with a folder of functions", () => {
  let [redis, worker, folder, cluster] = [];

  beforeAll(async () => {
    redis = await startRedis();
    folder = mkdtempSync(join(tmpdir(), "lazarr-test-"));
    for (const name of ["own", "driver", "scratch"]) mkdirSync(join(folder, name));
    writeFileSync(join(folder, "own/package.json"), '{ "type": "module" }');
    copyFileSync(MODULE, join(folder, "own/functions.js"));
    worker = await startWorker(redis.url, QUEUE, { args: ["--functions", join(folder, "own")] });
    const executor = bullmq({ connection: redis.url, queue: QUEUE });
    cluster = { ...BUDGET, scratch: join(folder, "scratch"), executor };
  });

  afterAll(async () => {
    await worker.kill("SIGKILL");
    await redis.close();
    rmSync(folder, { recursive: true });
  });

  test("runs its own copy, and gives the bits of a local run", async () => {
    const arrays = callsOf(await storedSample(), (name) => lz.fn(MODULE, name, { scale: 3 }));
    const [local, remote] = [await lz.compute(arrays, BUDGET), await lz.compute(arrays, cluster)];
    for (const [index, result] of remote.entries()) expectSameBits(result, local[index]);
  });

  test("sends back the position and the stack of an error", async () => {
    const running = along(lz.fn(MODULE, "picky", { refused: 2 })).compute(cluster);
    const error = await running.catch((own) => own);
    expect(error).toEqual(lazarrError("INVALID_ARGUMENT", /index 2: not this one$/));
    expect(error.stack).toMatch(/\n +at .*picky.*own.functions\.js:\d+/);
  });

  test.each([
    ["absent.mjs", () => {}, "has no such module"],
    ["edited.mjs", (own) => writeFileSync(own, "export default () => 2;"), "has other text"],
    ["linked.mjs", (own, theirs) => symlinkSync(theirs, own), "has no such module"],
  ])("refuses %s by name", async (name, prepare, reason) => {
    const path = join(folder, "driver", name);
    writeFileSync(path, "export default () => 1;");
    prepare(join(folder, "own", name), path);
    await expect(along(lz.fn(path)).compute(cluster)).rejects.toEqual(
      lazarrError("UNSUPPORTED", new RegExp(`${name}.*${reason}`)),
    );
  });
});

test("a plan names a function and holds none of its code, and a path cannot leave the folder", async () => {
  const [scratch, folder] = [temporaryFolder(), temporaryFolder()];
  const text = await planText((executor) =>
    along(lz.fn(MODULE, "picky")).compute({ executor, scratch }),
  );
  expect(text).not.toContain("not this one");
  await expect(loadPlan(parsePlan(text), 1e8)).rejects.toEqual(
    lazarrError("UNSUPPORTED", /"picky" of .*functions\.js": it was started without --functions/),
  );

  mkdirSync(join(folder, "own"));
  writeFileSync(join(folder, "beside.js"), readFileSync(MODULE));
  const named = text.replace(/"path":"[^"]*functions\.js"/, '"path":"../beside.js"');
  await expect(loadPlan(parsePlan(named), 1e8, join(folder, "own"))).rejects.toEqual(
    lazarrError("UNSUPPORTED", /beside\.js.*no such module/),
  );
});

test("a worker does not start with a folder that is not there", async () => {
  const absent = join(temporaryFolder(), "absent");
  const worker = spawnNode([
    CLI,
    "worker",
    "--redis",
    "redis://127.0.0.1:1",
    "--queue",
    QUEUE,
    "--functions",
    absent,
  ]);
  expect(await worker.exited).toEqual([2, null]);
  expect(worker.output).toContain("--functions must be a folder");
});
