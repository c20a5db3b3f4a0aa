// Empirical quantile mapping, season by season. It is mostly used to correct a model towards
// observations. Here both series are observed: Seattle's temperatures take on New York's climate.
import * as lz from "lazarr";

const tasmax = await lz.open("examples/data/stations.zarr/tasmax");
const at = (station: string) => tasmax.sel({ station }).dropCoords("station");
const [source, target] = [at("Seattle"), at("New York")];

const levels = Array.from({ length: 21 }, (_, step) => step / 20);
const later = source.sel({ time: "2015" });

/** For each day of 2015, the quantiles of its season in the three years before. */
function quantilesOf(x: lz.LazyArray): lz.LazyArray {
  const training = x.sel({ time: lz.slice("2012", "2014") });
  return later.groupBy("time.season").expand(training.groupBy("time.season").quantile(levels));
}

// A value beyond the source's range becomes the target's extreme.
export const mapped = lz.interp(later, quantilesOf(source), quantilesOf(target), {
  axis: "quantile",
});

const series = lz.stack([later, mapped, target.sel({ time: "2015" })], {
  name: "series",
  labels: ["Seattle", "mapped", "New York"],
});
console.log(await series.groupBy("time.season").mean().compute());
