// Calls that do what their docs say, but seldom what was meant. Each kind warns once in a process,
// so this file has one of its own.
import { setImmediate } from "node:timers/promises";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { captureWarnings, series } from "./support.js";

const days = () => series([1, 2], "time", [1981, 3000], { units: "days since 1950-01-01" });
const heat = (units) => lz.fromArray([1], { dims: ["time"], attrs: { units } });
const mapped = (crs_wkt) => heat("K").assignCoords({ crs: { data: 0, attrs: { crs_wkt } } });
const square = lz.full([2, 2], 1, { dims: ["lat", "lon"] });

test("ordinary use gives none", async () => {
  const warnings = captureWarnings();
  const x = days();
  structuredClone([x.attrs, x.coords.time.data]);
  lz.concat([x, x.sel({ time: lz.slice("1955", 9000) })]);
  await square.mean({ axis: "lat", weights: [1, 2] }).compute();
  [1, 2].map(square.round(0).clip(0, 1).where(true, 0).add, square);
  series([1, 2, 3], "id", [7, 9, 7]).sel({ id: 10 }, { nearest: true });
  expect(warnings).toEqual([]);
});

test.each([
  ["NUMBER_AS_DATE", '"1981"', () => days().sel({ time: lz.slice(1981, 2010) })],
  [
    "REPEATED_LABEL",
    "7 more than once",
    () => series([1, 2, 3], "id", [7, 9, 7]).sel({ id: 6 }, { nearest: true }),
  ],
  ["MASK_AS_INDICES", "booleans", () => lz.arange(3).slice([[1, 0, 1]])],
  [
    "ROUNDED_LABELS",
    "tolerance",
    () => lz.align([Float32Array, Float64Array].map((Type) => series([1], "lat", Type.of(0.1)))),
  ],
  [
    "POLYVAL_UNITS",
    "nanoseconds",
    () => lz.polyval(days().coord("time"), series([1], "degree", [0])),
  ],
  [
    "POLYVAL_NUMBERS",
    "days since 1950",
    () => lz.polyval(days().coord("time.decimalYear"), days().polyfit(1)),
  ],
  ["EXTRA_ARGUMENT", "round takes no argument, and has no use for 2", () => square.round(2)],
  ["NUMBER_AS_FILL", "a Date", () => days().coord("time").fillNaN(0)],
  [
    "MIXED_PACKING",
    "scale_factor",
    () => lz.concat([heat("K").assignAttrs({ scale_factor: 2 }), heat("K")]),
  ],
  ["MIXED_CRS", "grid mappings", () => mapped("utm 33").sub(mapped("utm 34"))],
  ["NO_UNITS", "assignAttrs", () => days().coord("time").add(days())],
  [
    "UNSORTED_RANGE",
    "not sorted",
    () => series([1, 2, 3], "x", [1, 9, 2]).sel({ x: lz.slice(1, 2) }),
  ],
  ["MIXED_UNITS", '"K" and in "degC"', () => lz.concat([heat("K"), heat("degC")])],
  ["LABELS_DROPPED", '"time"', () => lz.concat([days(), heat("K")])],
  ["UNNAMED_WEIGHTS", "along the last", () => square.mean({ weights: [1, 2] })],
  ["CHANGED_ATTRS", "assignAttrs", () => Object.assign(heat("K").attrs, { units: "degC" })],
  ["CHANGED_COORDS", "assignCoords", () => days().coords.time.data.fill(0)],
])("%s", async (code, text, act) => {
  const warnings = captureWarnings();
  act();
  act();
  await setImmediate();
  expect(warnings).toEqual([expect.stringContaining(`LAZARR_${code}`)]);
  expect(warnings[0]).toContain(text);
});

test("an argument that would change the result is refused by a method that does not take it", () => {
  const ds = lz.dataset({ a: square, b: square });
  for (const [call, cause] of [
    [() => ds.bitNot(8), "bitNot takes no argument, and has no use for 8"],
    [() => square.isin([1], { invert: true }), "isin takes one argument"],
    [() => days().dropCoords("time", "lat"), 'has no use for "lat"'],
    [() => ds.drop("a", "b"), 'has no use for "b"'],
  ]) {
    expect(call).toThrow(lazarrError("INVALID_ARGUMENT", cause));
  }

  expect(["a", "b"].map(ds.get, ds)).toEqual([ds.vars.a, ds.vars.b]);
});
