// Each workload on ten times as many days, in the same memory.
import { ALLOWANCE } from "../pipelines/contest.js";
import type { Job } from "../pipelines/job.js";
import { JOBS, type JobName, MEMORY } from "../pipelines/jobs.js";
import { cube, megabytes, repeat, runOurs, warm } from "../pipelines/processes.js";
import type { Measured } from "../suite.js";
import { longCube } from "./long-cube.js";

const MOST_TIMES = { streaming: 11, spilling: 25 };

export async function tenTimesLonger(job: JobName): Promise<Measured> {
  const { layout }: Job = JOBS[job];
  const store = await longCube(layout);
  warm(cube(layout));
  const short = repeat(3, () => runOurs(job, cube(layout)));
  const long = runOurs(job, store);
  const times = long.seconds / short.seconds;
  const most = long.spills ? MOST_TIMES.spilling : MOST_TIMES.streaming;
  return {
    ours: times,
    unit: "× time",
    target: {
      text: `${most}×, in memory`,
      met: times <= most && long.resident <= MEMORY + ALLOWANCE,
    },
    note: `${short.seconds.toFixed(2)} s, then ${long.seconds.toFixed(2)} s; ${megabytes(short.resident)}, then ${megabytes(long.resident)} resident`,
  };
}
