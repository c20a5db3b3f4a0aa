// Finds outliers in a buoy's log, and puts the other readings on an even axis. The log is mostly
// half-hourly, but it has two gaps and a time that repeats, so windows are measured in time.
import * as lz from "lazarr";

const readings = await lz.open("examples/data/buoy.zarr/temperature");

// A Hampel filter: 1.4826 times the median distance from the median estimates a standard deviation.
const median = (x: lz.LazyArray) => x.rolling("6h", { center: true }).median();
const distance = readings.sub(median(readings)).abs();
const spread = median(distance).mul(1.4826);

// Calm water has almost no spread, so an outlier must also be half a degree off.
export const isOutlier = distance.gt(spread.mul(3)).and(distance.gt(0.5));

export const cleaned = readings
  .where(isOutlier.not())
  .resample("30min")
  .mean()
  .interpolateNaN({ maxGap: "3h" });

const [outliers, gaps] = await lz.compute([isOutlier.sum(), cleaned.isNaN().sum()]);
console.log(`${outliers.item()} readings are outliers, and ${gaps.item()} half hours stay empty.`);
