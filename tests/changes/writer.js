// Another process that writes: node writer.js JOB. It prints "waiting" and waits for its input to end,
// either before the write or within it, and then prints "done" or the code of its error.
import { text } from "node:stream/consumers";
import * as lz from "lazarr";

const { target, value, shape = [40], options, waits } = JSON.parse(process.argv[2]);
let waiting;
function wait() {
  if (!waiting) console.log('"waiting"');
  waiting ??= text(process.stdin);
  return waiting;
}

const array = lz.full(shape, value, { chunks: 4, dims: ["i"] });
const pausing = array.mapBlocks(async (block) => (await wait()) && block);
if (waits === "before") await wait();
const outcome = await (waits === "within" ? pausing : array).toZarr(target, options).then(
  () => "done",
  (error) => error.code ?? String(error),
);
console.log(JSON.stringify(outcome));
