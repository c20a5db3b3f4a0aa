import { compared, type Measured, type Row, type Selection } from "../suite.js";
import { checkAgreement } from "./agreement.js";
import { measure } from "./contest.js";
import type { Job } from "./job.js";
import { JOBS, type JobName } from "./jobs.js";
import {
  cube,
  removeTargets,
  runCopy,
  runOurs,
  runPeer,
  runPython,
  runRead,
  summarise,
  variablesOf,
  warm,
} from "./processes.js";

/** The values are near 285, and the peers keep running sums in float32. */
const TOLERANCE = 0.01;

/** Each job here stresses a layout in a way of its own. Its set-up is the peer's best as a rule. */
const ON_OTHER_LAYOUTS = {
  chain: "overlap",
  quantile: "columns",
  anomaly: "columns",
  rechunk: "columns",
} satisfies Partial<Record<JobName, string>>;

const OTHER_LAYOUTS = ["lz4", "sharded", "daily", "timeLast", "packed", "small"];

/** Our read of the input, and a share of what writing the cube again adds to that. */
function floorOf(store: string, writtenShare: number): number {
  const read = writtenShare < 1 ? runRead(variablesOf(store)).seconds : 0;
  const copy = writtenShare > 0 ? runCopy(store, "blosc").seconds : 0;
  return (1 - writtenShare) * read + writtenShare * copy;
}

function contest(name: JobName, layout: string, setups: readonly string[], rounds: number) {
  const { writes, writtenShare = 1, tolerance = TOLERANCE }: Job = JOBS[name];
  const store = cube(layout);
  return measure({
    rounds,
    setups,
    storedBytes: warm(store),
    runOurs: () => runOurs(name, store),
    runPeer: (setup) => runPeer(name, setup, store),
    runFloor: () => floorOf(store, writes ? writtenShare : 0),
    checkAgreement: () => checkAgreement(`${name} on ${layout}`, tolerance),
  });
}

/** Our plain read or copy of the cube, beside TensorStore's. */
function floor(task: "read" | "copy", solo: boolean): Measured {
  const store = cube();
  warm(store);
  const pairs = Array.from({ length: 5 }, () => [
    task === "read" ? runRead(variablesOf(store)) : runCopy(store, "blosc"),
    ...(solo ? [] : [runPython("pipelines/tensorstore_peer", [task, store], "other-peers")]),
  ]);
  removeTargets();
  const [ours, theirs] = pairs[0].map((_, side) => summarise(pairs.map((pair) => pair[side])));
  return {
    unit: "s",
    ...compared(ours.seconds, theirs && { name: "TensorStore", figure: theirs.seconds }),
  };
}

export async function* pipelines({ includes, solo }: Selection): AsyncIterable<Row> {
  for (const [job, { setups, layout = "zstd" }] of Object.entries<Job>(JOBS)) {
    const name = `workloads/${job}`;
    if (includes(name))
      yield { name, ...(await contest(job as JobName, layout, solo ? [] : setups, 5)) };
  }
  for (const task of ["read", "copy"] as const) {
    const name = `floors/${task}`;
    if (includes(name)) yield { name, ...floor(task, solo) };
  }
}

export async function* layouts({ includes, solo }: Selection): AsyncIterable<Row> {
  for (const layout of OTHER_LAYOUTS) {
    for (const [job, usual] of Object.entries(ON_OTHER_LAYOUTS)) {
      const name = `layouts/${job}/${layout}`;
      if (!includes(name)) continue;
      // Columns would decode each chunk of a whole day four times.
      const setups = [`${layout === "daily" && usual === "columns" ? "stored" : usual}+zarrs`];
      yield {
        name,
        ...(await contest(job as JobName, layout, solo ? [] : setups, 1)),
        target: undefined,
      };
    }
  }
}
