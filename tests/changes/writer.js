// Another process that writes: node writer.js JOB. It prints "waiting" and waits for a line of input,
// before the write, within it, or twice, and then prints "done" or the code of its error.
import { createInterface } from "node:readline";
import * as lz from "lazarr";

const { target, value, shape = [40], options, waits } = JSON.parse(process.argv[2]);
const input = createInterface({ input: process.stdin });
const lines = input[Symbol.asyncIterator]();
function wait() {
  console.log('"waiting"');
  return lines.next();
}

let waiting;
const array = lz.full(shape, value, { chunks: 4, dims: ["i"] });
const pausing = array.mapBlocks(async (block) => {
  waiting ??= wait();
  await waiting;
  return block;
});
if (waits !== "within") await wait();
const outcome = await (waits === "before" ? array : pausing).toZarr(target, options).then(
  () => "done",
  (error) => error.code ?? String(error),
);
console.log(JSON.stringify(outcome));
input.close();
