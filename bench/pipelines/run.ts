// Runs one job with lazarr, in a process of its own: run.js JOB STORE TARGET.
import * as lz from "lazarr";
import { measured } from "./figures.js";
import { asDataset, JOBS, type JobName, MEMORY } from "./jobs.js";

const [job, store, target] = process.argv.slice(2) as [JobName, string, string];
const { build, writes } = JOBS[job];

let bytesRead = 0;
const options = {
  memory: MEMORY,
  threads: 2,
  onReport: (report: lz.Report) => {
    bytesRead = report.bytesRead;
  },
};

async function open(): Promise<lz.Dataset> {
  // A web server lists no folders, so the cube is opened by its name.
  if (store.startsWith("http:")) return lz.dataset({ cube: await lz.open(`${store}/cube`) });
  return lz.openDataset(store);
}

const [computed, figures] = await measured(async () => {
  const result = asDataset(build(await open()));
  if (!writes) return result.compute(options);
  await result.toZarr(target, { codec: "blosc", ...options });
  return undefined;
});
if (computed) await lz.dataset(computed.vars).toZarr(target);
const spills = asDataset(build(await open())).explain(options).scratchBytes > 0;
console.log(JSON.stringify({ ...figures, bytesRead, spills }));
