// The workloads on the cube. jobs.py has the peers' side of each.
import * as lz from "lazarr";
import { ANALYSIS_JOBS } from "./analysis-jobs.js";
import { computed, counting, type Job, tried, written } from "./job.js";

const time = { axis: "time" };
const fill = (x: lz.LazyArray) => x.ffill({ ...time, limit: 7 });
const month = (x: lz.LazyArray) => x.rolling(31, { ...time, minCount: 1 });

function anomaly(x: lz.LazyArray): lz.LazyArray {
  const months = x.groupBy("time.month");
  return x.sub(months.expand(months.mean()));
}

const spaced = (length: number, step: number, period: number, first = 0) =>
  counting(length, step).map((place) => (place % period) + first);

const STATIONS = { y: spaced(50, 37.3, 178, -89), x: spaced(50, 101.7, 358, 1) };

/** Coiled's benchmark of the atmosphere's circulation, with monthly means. */
function circulation(winds: lz.Dataset): lz.Dataset {
  const zonal = winds.mean({ axis: "x" });
  const { u, v, t, w } = winds.sub(zonal).vars;
  const fluxes = lz.dataset({ uv: u.mul(v), vt: v.mul(t), uw: u.mul(w) }).mean({ axis: "x" });
  return lz.merge([zonal, fluxes]).resample("MS").mean();
}

/** Five statistics of each point, of each day, and of each point by month and by year. */
function statistics(x: lz.LazyArray): lz.Dataset {
  const [months, years] = [x.groupBy("time.month"), x.groupBy("time.year")];
  const all = (["count", "mean", "std", "min", "max"] as const).flatMap((name) => [
    [`point_${name}`, x[name](time)],
    [`day_${name}`, x[name]({ axis: ["y", "x"] })],
    [`month_${name}`, months[name]()],
    [`year_${name}`, years[name]()],
  ]);
  return lz.dataset(Object.fromEntries(all));
}

const withCubed = ({ setups }: Pick<Job, "setups">) => ({ setups: [...setups, "cubed"] });

export const JOBS = {
  mean: computed((x) => x.mean(time), tried("stored", "columns")),
  ffill: written(fill, tried("overlap", "columns")),
  moveMean: written(
    (x) => month(x.sub(273.15).mul(1.8).add(32)).mean(),
    tried("overlap", "columns"),
  ),
  moveMedian: written((x) => month(x).median(), tried("overlap", "columns")),
  anomaly: written(anomaly, withCubed(tried("stored", "columns"))),
  quantile: computed((x) => x.quantile([0.1, 0.5, 0.9], time), tried("columns")),
  chain: computed(
    (x) => month(fill(x)).mean().groupBy("time.month").mean(),
    tried("overlap", "columns"),
  ),
  rechunk: written(
    (x) => x.rechunk({ time: -1, y: 30, x: 30 }),
    withCubed(tried("stored", "columns")),
  ),
  points: computed((x) => x.selPoints(STATIONS, { nearest: true }), tried("stored")),
  dates: computed(
    (x) => x.slice({ time: spaced(300, 619, x.shape[0]) }).mean(time),
    tried("stored"),
  ),
  ...ANALYSIS_JOBS,
  circulation: {
    build: circulation,
    writes: true,
    layout: "winds",
    writtenShare: 0,
    ...tried("stored", "maps"),
  },
  statistics: computed(statistics, tried("stored", "columns")),
} satisfies Record<string, Job>;

export type JobName = keyof typeof JOBS;

export const MEMORY = 256e6;

export const asDataset = (result: lz.LazyArray | lz.Dataset) =>
  result instanceof lz.Dataset ? result : lz.dataset({ result });
