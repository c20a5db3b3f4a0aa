import type { LazyArray } from "lazarr";
import { ANALYSIS_JOBS } from "./analysis-jobs.js";

export interface Job {
  build(x: LazyArray): LazyArray;
  /** Whether the result goes to Zarr rather than to memory. */
  readonly writes: boolean;
  /** The peer's set-ups that are worth trying. See peer.py. */
  readonly setups: readonly string[];
  /** That of cube.py on which it runs, if not the standard one. */
  readonly layout?: string;
  /** How far the peer's values may be from ours, if not as usual. */
  readonly tolerance?: number;
}

const fill = (x: LazyArray) => x.ffill({ axis: "time", limit: 7 });
const month = (x: LazyArray) => x.rolling(31, { axis: "time", minCount: 1 });

function anomaly(x: LazyArray): LazyArray {
  const months = x.groupBy("time.month");
  return x.sub(months.expand(months.mean()));
}

const spaced = (length: number, step: number, period: number, first = 0) =>
  Array.from({ length }, (_, at) => ((at * step) % period) + first);

const STATIONS = { y: spaced(50, 37.3, 178, -89), x: spaced(50, 101.7, 358, 1) };

const ALL_SETUPS = ["stored", "overlap", "columns"];

export const JOBS = {
  mean: { build: (x) => x.mean({ axis: "time" }), writes: false, setups: ["stored", "columns"] },
  ffill: { build: fill, writes: true, setups: ALL_SETUPS },
  moveMean: {
    build: (x) => month(x.sub(273.15).mul(1.8).add(32)).mean(),
    writes: true,
    setups: ALL_SETUPS,
  },
  moveMedian: { build: (x) => month(x).median(), writes: true, setups: ["overlap", "columns"] },
  anomaly: { build: anomaly, writes: true, setups: ["stored", "columns"] },
  quantile: {
    build: (x) => x.quantile([0.1, 0.5, 0.9], { axis: "time" }),
    writes: false,
    setups: ["columns"],
  },
  chain: {
    build: (x) => month(fill(x)).mean().groupBy("time.month").mean(),
    writes: false,
    setups: ALL_SETUPS,
  },
  rechunk: {
    build: (x) => x.rechunk({ time: -1, y: 30, x: 30 }),
    writes: true,
    setups: ["stored", "columns"],
  },
  points: {
    build: (x) => x.selPoints(STATIONS, { nearest: true }),
    writes: false,
    setups: ["stored", "zarrs"],
    layout: "zstd",
  },
  dates: {
    build: (x) => x.slice({ time: spaced(300, 619, x.shape[0]) }).mean({ axis: "time" }),
    writes: false,
    setups: ["stored", "zarrs"],
    layout: "zstd",
  },
  ...ANALYSIS_JOBS,
} satisfies Record<string, Job>;

export type JobName = keyof typeof JOBS;

/** The floors: decoding alone, and decoding, encoding and writing. */
export type Task = JobName | "read" | "copy";

export const MEMORY = 256e6;

/** What a job's process reports. */
export interface Figures {
  readonly seconds: number;
  /** The process's peak resident memory, in bytes. */
  readonly resident: number;
  /** As stored. Of lazarr only. */
  readonly bytesRead?: number;
  /** Of all threads. Of lazarr only. */
  readonly cpuSeconds?: number;
}
