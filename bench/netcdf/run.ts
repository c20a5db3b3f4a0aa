// Converts NetCDF files with lazarr, in a process of its own: run.js FOLDER TARGET.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { MEMORY } from "../pipelines/jobs.js";

const [folder, target] = process.argv.slice(2);
const start = performance.now();
const dataset = await lz.openMany(readdirSync(folder).map((name) => join(folder, name)));
await dataset.toZarr(target, { chunks: { time: 60, y: 180, x: 180 }, memory: MEMORY, threads: 2 });
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ seconds, resident: process.resourceUsage().maxRSS * 1024 }));
