// How long it takes to plan archives of real size from their metadata, and very wide expressions.
import * as lz from "lazarr";
import type { Measured } from "../suite.js";

const DIMS = ["time", "lat", "lon"];
const time = { axis: "time" };
const range = (length: number) => Array.from({ length }, (_, index) => index);

/** An array whose chunks are all absent. With `unit`, it has times. */
async function described(shape: number[], chunks: number[], unit?: string): Promise<lz.LazyArray> {
  const store = new Map<string, Uint8Array>();
  const put = (key: string, document: object) =>
    store.set(key, new TextEncoder().encode(JSON.stringify(document)));
  if (unit) {
    const attrs = { units: `${unit} since 1940-01-01`, calendar: "proleptic_gregorian" };
    await lz.arange(shape[0], { dims: ["time"], attrs }).toZarr(store, { path: "time", format: 2 });
    store.delete("/.zmetadata");
  }
  const compressor = { id: "blosc", cname: "lz4", clevel: 5, shuffle: 1 };
  put("/v/.zarray", {
    zarr_format: 2,
    shape,
    chunks,
    dtype: "<f4",
    compressor,
    fill_value: "NaN",
    filters: null,
    order: "C",
  });
  put("/v/.zattrs", { _ARRAY_DIMENSIONS: DIMS });
  return lz.open(store, { path: "v" });
}

const ARCHIVES = {
  era5: () => described([1e6, 721, 1440], [1, 721, 1440], "hours"),
  mur: () => described([6443, 17999, 36000], [5, 1799, 3600], "days"),
};

const byDayAndHour = (x: lz.LazyArray) => x.groupBy({ day: "time.dayOfYear", hour: "time.hour" });
const less = (x: lz.LazyArray, groups: lz.Groups) => x.sub(groups.expand(groups.mean()));

const JOBS: ((x: lz.LazyArray) => lz.LazyArray)[] = [
  (x) => x.mean(time),
  (x) => x.mean({ axis: ["lat", "lon"] }),
  (x) => x.groupBy("time.dayOfYear").mean(),
  (x) => byDayAndHour(x).mean(),
  (x) => less(x, x.groupBy("time.dayOfYear")),
  (x) => less(x, byDayAndHour(x)),
  (x) => x.resample("1D").mean(),
  (x) => x.resample("1M").mean(),
  (x) => x.rolling(24, time).mean(),
  (x) => x.rolling(720, time).mean(),
  (x) => x.sub(x.shift(Math.min(8760, Math.floor(x.shape[0] / 16)), time)),
  (x) => x.quantile([0.1, 0.9], time),
  (x) => x.rechunk({ time: -1, lat: 4, lon: 4 }),
];

const MACHINES = [
  { memory: "2GB", threads: 2 },
  { memory: "2GB", threads: 32 },
  { memory: "16GB", threads: 16 },
  { memory: "256GB", threads: 2 },
  { memory: "256GB", threads: 192 },
];

function timed(explain: () => lz.Plan): { plan: lz.Plan; seconds: number } {
  const start = performance.now();
  return { plan: explain(), seconds: (performance.now() - start) / 1000 };
}

/** The slowest of all jobs on all machines, and the one that reads most. */
export async function archive(name: keyof typeof ARCHIVES): Promise<Measured> {
  const x = await ARCHIVES[name]();
  const { bytesRead: once } = x.max().explain({ memory: "256GB" });
  const all = JOBS.flatMap((job) => {
    const result = job(x);
    return MACHINES.map((machine) => timed(() => result.explain(machine)));
  });
  const slowest = Math.max(...all.map(({ seconds }) => seconds));
  const reads = Math.max(...all.map(({ plan }) => plan.bytesRead / once));
  return {
    ours: slowest,
    unit: "s",
    target: { text: "1 s, read 3×", met: slowest <= 1 && reads <= 3 },
    note: `the slowest of ${all.length} plans; none reads the input more than ${reads.toFixed(2)} times`,
  };
}

const files = () => Promise.all(range(10_000).map(() => described([24, 100, 100], [24, 100, 100])));

const WIDE = {
  concat: async () => lz.concat(await files()).mean(time),
  stack: async () => lz.stack(await files(), { name: "member" }).mean({ axis: "member" }),
  async slices() {
    const x = await described([1000, 721, 1440], [1, 721, 1440]);
    return range(1000)
      .map((step) => x.slice([step]))
      .reduce((sum, slice) => sum.add(slice));
  },
  async variables() {
    const x = await described([1825, 360, 360], [60, 180, 180]);
    return lz.dataset(Object.fromEntries(range(100).map((index) => [`v${index}`, x.add(index)])));
  },
};

export async function wide(name: keyof typeof WIDE): Promise<Measured> {
  const result = await WIDE[name]();
  const { plan, seconds } = timed(() => result.explain({ memory: "256MB", threads: 2 }));
  return {
    ours: seconds,
    unit: "s",
    target: { text: "2 s", met: seconds <= 2 },
    note: `stages: ${plan.stages.length}; read: ${(plan.bytesRead / 1e9).toFixed(2)} GB`,
  };
}
