// Three yearly climate indices at two weather stations, as xclim defines them.
import * as lz from "lazarr";

const weather = await lz.openDataset("examples/data/stations.zarr");
const { tasmax, tasmin, pr } = weather.vars;

// The threshold of each calendar day is the 90th percentile of the five days around it.
// "median_unbiased" is the method that xclim calls alpha = beta = 1/3. A real baseline has 30 years.
const percentile = tasmax
  .sel({ time: lz.slice("2012", "2014") })
  .groupBy("time.dayOfYear", { window: 5 })
  .quantile(0.9, { method: "median_unbiased" });

// Day 366 has few values, so xclim drops it and stretches the other 365 days over all 366.
export const threshold = percentile
  .sel({ dayOfYear: lz.slice(1, 365) })
  .assignCoords({ dayOfYear: (day: number) => 1 + ((day - 1) * 365) / 364 })
  .interp({ dayOfYear: percentile.coords.dayOfYear });

const isWarm = tasmax.gt(tasmax.groupBy("time.dayOfYear").expand(threshold));

/** The length of the spell so far on each day. A spell starts again with each year. */
const spell = (condition: lz.LazyArray) => condition.resample("YS").runLength();

// A heat wave has at least three hot days with warm nights, so each has exactly one third day.
const isThirdDay = spell(tasmax.gt(30).and(tasmin.gt(15))).eq(3);

export const indices = lz.dataset({
  tx90p: isWarm.resample("YS").sum(),
  dryDays: spell(pr.lt(1)).resample("YS").max(),
  heatWaves: isThirdDay.resample("YS").sum(),
});

for (const [name, index] of Object.entries((await indices.compute()).vars)) {
  console.log(name, index);
}
