// Converts NetCDF files with lazarr, in a process of its own: run.js FOLDER TARGET.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { measured } from "../pipelines/figures.js";
import { MEMORY } from "../pipelines/jobs.js";

const [folder, target] = process.argv.slice(2);
const [, figures] = await measured(async () => {
  const dataset = await lz.openMany(readdirSync(folder).map((name) => join(folder, name)));
  await dataset.toZarr(target, {
    chunks: { time: 60, y: 180, x: 180 },
    memory: MEMORY,
    threads: 2,
  });
});
console.log(JSON.stringify(figures));
