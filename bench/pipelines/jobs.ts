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

export const JOBS = {
  mean: computed((x) => x.mean(time), tried("stored", "stored+zarrs", "columns+zarrs")),
  ffill: written(fill, tried("overlap", "overlap+zarrs", "columns+zarrs")),
  moveMean: written(
    (x) => month(x.sub(273.15).mul(1.8).add(32)).mean(),
    tried("overlap", "overlap+zarrs", "columns+zarrs"),
  ),
  moveMedian: written((x) => month(x).median(), tried("overlap+zarrs", "columns+zarrs")),
  anomaly: written(anomaly, tried("stored+zarrs", "columns+zarrs", "cubed")),
  quantile: computed((x) => x.quantile([0.1, 0.5, 0.9], time), tried("columns+zarrs")),
  chain: computed(
    (x) => month(fill(x)).mean().groupBy("time.month").mean(),
    tried("overlap", "overlap+zarrs", "columns+zarrs"),
  ),
  rechunk: written(
    (x) => x.rechunk({ time: -1, y: 30, x: 30 }),
    tried("stored+zarrs", "columns+zarrs", "cubed"),
  ),
  points: computed(
    (x) => x.selPoints(STATIONS, { nearest: true }),
    tried("stored", "stored+zarrs"),
  ),
  dates: computed(
    (x) => x.slice({ time: spaced(300, 619, x.shape[0]) }).mean(time),
    tried("stored", "stored+zarrs"),
  ),
  ...ANALYSIS_JOBS,
  circulation: {
    build: circulation,
    writes: true,
    layout: "winds",
    writtenShare: 0,
    ...tried("stored+zarrs", "maps", "maps+zarrs"),
  },
  statistics: computed(statistics, tried("stored+zarrs", "columns+zarrs")),
} satisfies Record<string, Job>;

export type JobName = keyof typeof JOBS;

export const MEMORY = 256e6;

export const asDataset = (result: lz.LazyArray | lz.Dataset) =>
  result instanceof lz.Dataset ? result : lz.dataset({ result });
