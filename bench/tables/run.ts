// Writes a stored array as a table, and prints what that took: run.js SOURCE TARGET.
import * as lz from "lazarr";
import { measured } from "../pipelines/figures.js";
import { MEMORY } from "../pipelines/jobs.js";

const [source, target] = process.argv.slice(2);
const options = { threads: 2, memory: MEMORY, progress: false, mode: "overwrite" } as const;
// The libraries are loaded on first use, which is not timed for the peers either.
await (await lz.openDataset(source)).slice({ time: [0] }).toParquet(target, options);
const [, figures] = await measured(async () =>
  (await lz.openDataset(source)).toParquet(target, options),
);
console.log(JSON.stringify(figures));
