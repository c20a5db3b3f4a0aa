import { type JobName, MEMORY } from "../pipelines/jobs.js";
import { cube, megabytes, removeTargets, repeat, runOurs, warm } from "../pipelines/processes.js";

import type { Measured, Row, Selection } from "../suite.js";
import { longScan, planning, smallChunks } from "./in-process.js";
import { importTime, pointQuery } from "./interactive.js";
import { resampledTimes } from "./labels.js";
import { laneOverhead } from "./lanes.js";
import { longCube } from "./long-cube.js";
import { httpCost, latency } from "./network.js";
import { nightlyUpdate } from "./nightly.js";
import { archive, wide } from "./plans.js";

async function tenTimesLonger(job: JobName, mostTimes: number): Promise<Measured> {
  const store = await longCube();
  warm(cube());
  const short = repeat(5, () => runOurs(job, cube()));
  const long = runOurs(job, store);
  const times = long.seconds / short.seconds;
  return {
    ours: times,
    unit: "× time",
    target: {
      text: `${mostTimes}×, in memory`,
      met: times <= mostTimes && long.resident <= MEMORY + 100e6,
    },
    note: `${short.seconds.toFixed(2)} s, then ${long.seconds.toFixed(2)} s; ${megabytes(short.resident)}, then ${megabytes(long.resident)} resident`,
  };
}

const CHECKS: Record<string, () => Measured | Promise<Measured>> = {
  planning,
  "plans/era5": () => archive("era5"),
  "plans/mur": () => archive("mur"),
  "plans/concat": () => wide("concat"),
  "plans/stack": () => wide("stack"),
  "plans/slices": () => wide("slices"),
  "plans/variables": () => wide("variables"),
  "longer/mean": () => tenTimesLonger("mean", 11),
  "longer/chain": () => tenTimesLonger("chain", 11),
  "longer/anomaly": () => tenTimesLonger("anomaly", 11),
  "longer/quantile": () => tenTimesLonger("quantile", 25),
  smallChunks,
  apply: laneOverhead,
  "scan/cumsum": () => longScan("cumsum"),
  "scan/ffill": () => longScan("ffill"),
  "labels/hours": () => resampledTimes("1h"),
  "labels/seconds": () => resampledTimes("10s"),
  latency,
  http: httpCost,
  import: importTime,
  pointQuery,
  nightly: nightlyUpdate,
};

export async function* scale({ includes }: Selection): AsyncIterable<Row> {
  for (const [check, measure] of Object.entries(CHECKS)) {
    const name = `scale/${check}`;
    if (!includes(name)) continue;
    const measured = await measure();
    removeTargets();
    yield { name, ...measured };
  }
}
