// Prints a hash of each kernel's results on fixed awkward data. It runs the built package.
import { createHash } from "node:crypto";
import { fromArray } from "lazarr";
import * as lz from "lazarr/kernels";
import { makeCodes, makeTable } from "../support/arrays.js";

const SHAPES = [[5003], [3, 701], [301, 37], [9, 2100]];
const hashes = {};

/** Which NaN an operation gives depends on the order of its operands, and means nothing. */
function record(name, { data }) {
  hashes[name] ??= createHash("sha1");
  hashes[name].update(data.map((value) => (Number.isNaN(value) ? Number.NaN : value)));
}

function callsOn(a, b, labels, axis) {
  const callFor = (name) => {
    if (/matrix$/i.test(name)) return undefined;
    if (/^(nan(?!quantile|percentile|rankdata)|median|ss)/.test(name))
      return [a, { axis, keepDims: true }];
    if (/^moveExpCo[vr]/.test(name)) return [a, b, 0.05, { axis }];
    if (/^moveExp/.test(name)) return [a, 0.05, { axis }];
    if (/^moveCo[vr]/.test(name)) return [a, b, 13, { axis, minCount: 2 }];
    if (/^move(?!Nan|Quantile)/.test(name)) return [a, 13, { axis, minCount: 2 }];
    return /fill$/.test(name) ? [a, { axis, limit: 4 }] : undefined;
  };
  for (const name of Object.keys(lz).filter(callFor)) record(name, lz[name](...callFor(name)));
  for (const name of ["nansum", "nanvar", "nanmax", "nanargmin", "nanlast"]) {
    record(`grouped ${name}`, lz.groupReduce(a, labels, name, { axis }).values);
  }
  const places = labels.map((_, at) => at + Math.floor(at / 3));
  record("polyfit", lz.polyfit(a, 2, { axis, x: places }));
  record("by distance", lz.moveVar(a, 13, { axis, by: places }));
  record("weighted", lz.moveMean(a, 3, { axis, weights: [0.1, 0.7, 0.3], minCount: 1 }));
  record("histogram", lz.histogram(a, [-50, 0, 7, 50], { axis, weights: b }));
  record("grouped nancumsum", lz.groupScan(a, labels, "nancumsum", { axis }));
}

for (let seed = 0; seed < 4 * SHAPES.length; seed++) {
  const shape = SHAPES[seed % SHAPES.length];
  const recipe = { shape, dtype: seed % 3 === 0 ? "float32" : "float64", layout: "contiguous" };
  const a = makeTable({ ...recipe, seed, pattern: "noise", infinities: seed >= 12 }).input;
  const b = makeTable({ ...recipe, seed: seed + 100, infinities: false }).input;
  for (const axis of shape.keys()) callsOn(a, b, makeCodes(shape[axis], 5, seed), axis);
}

for (const [seed, variables] of [3, 5, 19].entries()) {
  const recipe = { shape: [150, variables], dtype: "float64", seed, pattern: "noise" };
  const a = makeTable({ ...recipe, infinities: seed === 1 }).input;
  for (const name of Object.keys(lz).filter((name) => /matrix$/i.test(name))) {
    const setting = name.startsWith("moveExp") ? [0.05] : name.startsWith("move") ? [13] : [];
    const options = name.startsWith("moveExp") ? {} : { minCount: 2 };
    record(name, lz[name](a, ...setting, { axis: 0, ...options }));
  }
}

// Both signs, at magnitudes from far below 1 to hundreds. Only exact arithmetic makes them, since
// `Math` differs between platforms.
const spread = fromArray(
  Float64Array.from(
    { length: 4000 },
    (_, at) => ((((at * 7919) % 2003) / 1001 - 1) * (1 << (at % 29))) / (1 << 20),
  ),
);
const FUNCTIONS = "sqrt exp expm1 log log2 log10 log1p sin cos tan asin acos atan sinh cosh tanh";
for (const name of FUNCTIONS.split(" ")) record(name, await spread[name]().compute());
for (const name of ["pow", "atan2", "hypot", "mod"]) {
  record(name, await spread.abs()[name](spread.div(8)).compute());
}
// Within one platform, the rare arguments that go to the system's library must agree too.
for (const name of FUNCTIONS.split(" "))
  record(`rare ${name}`, await spread.mul(8)[name]().compute());

const digests = Object.entries(hashes).map(([name, hash]) => [name, hash.digest("hex")]);
console.log(JSON.stringify(Object.fromEntries(digests)));
