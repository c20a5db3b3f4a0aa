// Copies the cube, in a process of its own: copy.js STORE CODEC TARGET.
import * as lz from "lazarr";
import { measured } from "./figures.js";
import { MEMORY } from "./jobs.js";

const [store, codec, target] = process.argv.slice(2) as [string, "blosc" | "zstd", string];
const [, figures] = await measured(async () =>
  (await lz.open(`${store}/cube`)).toZarr(target, { codec, memory: MEMORY, threads: 2 }),
);
console.log(JSON.stringify(figures));
