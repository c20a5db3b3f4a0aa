// A process to kill: node writer.js TARGET OPTIONS. It prints its report, or its error.
import * as lz from "lazarr";

const [target, options] = process.argv.slice(2);
const labels = { dims: ["t", "y", "x"], coords: { t: Array.from({ length: 240 }, (_, t) => t) } };
const noise = lz.random([240, 40, 40], { seed: 7, chunks: [12, 20, 20], ...labels });
const smooth = noise.where(noise.gt(0.1)).ffill({ axis: "t" }).rolling(5, { axis: "t" }).mean();

try {
  console.log(JSON.stringify(await smooth.toZarr(target, JSON.parse(options))));
} catch ({ code, message }) {
  console.log(JSON.stringify({ code, message }));
}
