// The Niño 1+2 index without the warming trend, and its strongest months.
import * as lz from "lazarr";

const sst = await lz.open("examples/data/nino.zarr/sst");

const baseline = sst.sel({ time: lz.slice("1971", "2000") });
const anomaly = sst.sub(sst.groupBy("time.month").expand(baseline.groupBy("time.month").mean()));

/** In degrees Celsius a decade. */
export const trend = anomaly
  .polyfit(1, { x: anomaly.coord("time.decimalYear") })
  .sel({ degree: 1 })
  .mul(10);

export const index = anomaly.detrend().rolling(3, { center: true }).mean();

/** The date of the highest index in each ten years. */
export const peaks = index.resample("10YS").idxmax();

const [warming, dates] = await lz.compute([trend, peaks]);
console.log(`The trend is ${Number(warming.item()).toFixed(3)} °C a decade.`);
console.log(dates);
