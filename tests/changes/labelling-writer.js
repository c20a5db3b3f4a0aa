// Another process that writes: node labelling-writer.js JOB. Its array has the auxiliary coordinate "area". It prints
// "waiting" while it stores that, waits for the end of its input, and then prints "done".
import { once } from "node:events";
import * as lz from "lazarr";

const { target, value, mode } = JSON.parse(process.argv[2]);
const plane = lz.full([2, 2], value, { dims: ["y", "x"] });
let runs = 0;
const area = plane.mapBlocks(async (block) => {
  // An overwrite first compares the coordinate with the stored one.
  if (mode === "overwrite" && runs++ === 0) return block;
  if (process.stdin.readableEnded) return block;
  console.log('"waiting"');
  await once(process.stdin.resume(), "end");
  return block;
});
await plane.assignCoords({ area }).toZarr(target, { mode });
console.log('"done"');
