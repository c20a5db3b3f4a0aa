// Writes a stored array as a table, and prints what that took: run.js SOURCE TARGET.
import * as lz from "lazarr";

const [source, target] = process.argv.slice(2);
const options = { threads: 2, memory: "512MB", progress: false, mode: "overwrite" } as const;
// The libraries are loaded on first use, which is not timed for the peers either.
await (await lz.openDataset(source)).slice({ time: [0] }).toParquet(target, options);
const [began, before] = [performance.now(), process.cpuUsage()];
const dataset = await lz.openDataset(source);
await dataset.toParquet(target, options);
const { user, system } = process.cpuUsage(before);
console.log(
  JSON.stringify({
    seconds: (performance.now() - began) / 1000,
    cpuSeconds: (user + system) / 1e6,
    resident: process.resourceUsage().maxRSS * 1024,
  }),
);
