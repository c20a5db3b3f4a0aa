// Every call that takes the user's code, on a cube over (time, y, x).
import * as lz from "lazarr";

export const MODULE = new URL("./functions.js", import.meta.url);

const time = { axis: "time" };
const outputs = { sum: {}, ends: { dims: { end: 2 }, dtype: "float32" }, sorted: { dims: "same" } };

/** `code` gives the function, reducer or scanner of a name in functions.js. */
export const CALLS = [
  (x, code) => Object.values(lz.apply(code("summary"), [x, x.coord("time")], { ...time, outputs })),
  (x, code) => x.mapBlocks(code("plusLabel")),
  (x, code) => x.mapOverlap(code("plusLabel"), { depth: { time: [2, 0] }, boundary: "reflect" }),
  (x, code) => x.reduce(code("summing"), time),
  (x, code) => x.groupBy("time.month").reduce(code("summing")),
  (x, code) => x.scan(code("running"), time),
];

export const callsOf = (x, code) => CALLS.flatMap((call) => call(x, code));
