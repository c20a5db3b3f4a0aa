// Runs one job on 64 threads: run.js JOB SOURCE TARGET [ENDPOINT]. It prints a line when it is ready
// and another when it is done, and waits for a line after each, so that its threads can be read.
import { once } from "node:events";
import * as lz from "lazarr";
import { asDataset, JOBS, type JobName } from "../pipelines/jobs.js";

export type ParallelJob = JobName | "fn";

const trend = (input: lz.Dataset) =>
  lz.apply(
    lz.fn(new URL("./functions.js", import.meta.url), "mannKendall", { stride: 60 }),
    [input.get("cube")],
    {
      axis: "time",
    },
  );

const [job, source, target, endpoint] = process.argv.slice(2) as [
  ParallelJob,
  string,
  string,
  string?,
];
const storage = endpoint
  ? { endpoint, region: "us-east-1", accessKeyId: "made-up", secretAccessKey: "made-up" }
  : undefined;

async function say(line: unknown): Promise<void> {
  console.log(JSON.stringify(line));
  await once(process.stdin, "data");
}

await say("ready");
const before = process.cpuUsage();
const { build, writes } = job === "fn" ? { build: trend, writes: false } : JOBS[job];
const result = asDataset(build(lz.dataset({ cube: await lz.open(`${source}/cube`, { storage }) })));
const options = { threads: 64, memory: "8GB" };
if (writes) await result.toZarr(target, { codec: "blosc", storage, ...options });
else await result.compute(options);
const { user, system } = process.cpuUsage(before);
await say({ cpuSeconds: (user + system) / 1e6, resident: process.resourceUsage().maxRSS * 1024 });
process.stdin.destroy();
