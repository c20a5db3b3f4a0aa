// Groups a long series by its times, in a process of its own: group-times.js STORE PERIOD MEMORY.
import * as lz from "lazarr";

const [store, period, memory] = process.argv.slice(2);
const start = performance.now();
const series = await lz.open(store);
const { shape } = await series
  .resample(period)
  .mean()
  .compute({ memory: Number(memory) });
const seconds = (performance.now() - start) / 1000;
const resident = process.resourceUsage().maxRSS * 1024;
console.log(JSON.stringify({ seconds, resident, groups: shape[0] }));
