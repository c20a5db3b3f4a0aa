// Which jobs run on which layouts of the cube, and how the peer is set up for each.
import { JOBS, type Job, type JobName } from "./jobs.js";

export interface PipelineRow {
  readonly name: string;
  readonly job: JobName;
  /** One of those in cube.py. */
  readonly layout: string;
  /** Whether it has a target for its time, and so is measured in more rounds. */
  readonly isTimed: boolean;
  readonly setups: readonly string[];
}

/** Each job here stresses a layout in a way of its own. Its set-up is the peer's best as a rule. */
const ON_OTHER_LAYOUTS = {
  chain: "overlap",
  quantile: "columns",
  anomaly: "columns",
  rechunk: "columns",
} satisfies Partial<Record<JobName, string>>;

const OTHER_LAYOUTS = ["sharded", "daily", "timeLast", "packed", "small"];

function rowOf(job: JobName, layout: string, setups: readonly string[]): PipelineRow {
  const isTimed = OTHER_LAYOUTS.includes(layout) ? job === "chain" : job !== "rechunk";
  return { name: `pipelines/${job}/${layout}`, job, layout, isTimed, setups };
}

/** Columns would decode each chunk of a whole day four times. */
const setupOn = (layout: string, setup: string) =>
  layout === "daily" && setup === "columns" ? "stored" : setup;

export const ROWS: readonly PipelineRow[] = [
  ...Object.entries<Job>(JOBS).map(([job, { setups, layout = "standard" }]) =>
    rowOf(job as JobName, layout, setups),
  ),
  ...OTHER_LAYOUTS.flatMap((layout) =>
    Object.entries(ON_OTHER_LAYOUTS).map(([job, setup]) =>
      rowOf(job as JobName, layout, [setupOn(layout, setup)]),
    ),
  ),
];
