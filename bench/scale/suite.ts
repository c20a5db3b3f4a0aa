import { JOBS, type JobName } from "../pipelines/jobs.js";
import { removeTargets } from "../pipelines/processes.js";

import type { Measured, Row, Selection } from "../suite.js";
import { longScan, planning, smallChunks } from "./in-process.js";
import { importTime, pointQuery } from "./interactive.js";
import { resampledTimes } from "./labels.js";
import { laneOverhead } from "./lanes.js";
import { tenTimesLonger } from "./longer.js";
import { httpCost, latency } from "./network.js";
import { nightlyUpdate } from "./nightly.js";
import { archive, wide } from "./plans.js";

const CHECKS: Record<string, () => Measured | Promise<Measured>> = {
  planning,
  "plans/era5": () => archive("era5"),
  "plans/mur": () => archive("mur"),
  "plans/concat": () => wide("concat"),
  "plans/stack": () => wide("stack"),
  "plans/slices": () => wide("slices"),
  "plans/variables": () => wide("variables"),
  ...Object.fromEntries(
    Object.keys(JOBS).map((job) => [`longer/${job}`, () => tenTimesLonger(job as JobName)]),
  ),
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
