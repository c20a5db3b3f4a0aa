import { join } from "node:path";
import { inspect } from "node:util";
import * as lz from "lazarr";
import { moveSum } from "lazarr/kernels";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { root } from "../../scripts/shell.js";
import { temporaryFolder } from "../support/temporary.js";

const wind = await lz.open(join(root, "examples/winds.zarr/u"));

const bundleOf = (value) => value[Symbol.for("Jupyter.display")]();
const parsed = (html) => parseHTML(`<html><body>${html}</body></html>`).document.body;
const cardOf = (value) => parsed(bundleOf(value)["text/html"]).querySelector(".lazarr");
const textsOf = (element, selector) =>
  [...element.querySelectorAll(selector)].map(({ textContent }) => textContent);
const rowsOf = (element) => [...element.querySelectorAll("tr")].map((row) => textsOf(row, "th,td"));

test("a lazy array prints its facts, and only a line when it is inside something", () => {
  expect(inspect(wind).split("\n")).toEqual([
    "LazyArray float64 (time: 132, lat: 25, lon: 144)",
    "3.8 MB in 28 chunks of up to (10, 25, 72) and 144 kB",
    "Coordinates:",
    "  time  float64  1982-01-16T20:00 … 1992-12-17T03:30",
    "  lat   float64  -30, -27.5, -25 … 30                 degrees_north",
    "  lon   float64  20, 22.5, 25 … 377.5                 degrees_east",
    "Attributes:",
    "  long_name  Zonal surface wind",
    "  units      m s-1",
  ]);
  expect(inspect([wind])).toBe("[ LazyArray float64 (time: 132, lat: 25, lon: 144) ]");
  expect(bundleOf(wind)["text/plain"]).toBe(inspect(wind));
});

test("a result whose values are dates prints them as dates", async () => {
  const attrs = { units: "hours since 2000-02-30", calendar: "360_day" };
  const dates = lz.fromArray(BigInt64Array.of(0n, 30n, -(2n ** 63n)), { attrs });
  const values = rowsOf(cardOf(await dates.compute())).slice(1, 4);
  expect(values.map(([, text]) => text)).toEqual(["2000-02-30", "2000-03-01T06:00", "NaT"]);
  expect(inspect(await dates.max().compute())).toMatch(/^NDArray int64 2000-03-01T06:00, hours/);
});

test("a message names an array in one line", async () => {
  expect(() => moveSum(wind, 2)).toThrow(/not LazyArray float64 \(time: 132, lat: 25, lon: 144\)$/);
  const result = await lz.arange(3).compute();
  expect(() => wind.rolling(result)).toThrow(/not NDArray float64 \(3\)$/);
  expect(inspect(wind.groupBy("time.month"))).toBe(`Groups (month: 12) of ${wind}`);
});

test("a lazy array's card has the same facts, and a line at each chunk's edge", () => {
  const card = cardOf(wind);
  expect(textsOf(card, ".lazarr-head > *")).toEqual([
    "LazyArray",
    "float64",
    "(time: 132, lat: 25, lon: 144)",
    "3.8 MB",
  ]);
  expect(rowsOf(card)).toContainEqual(["lat", "float64", "-30, -27.5, -25 … 30", "degrees_north"]);
  expect(rowsOf(card)).toContainEqual(["units", "m s-1"]);
  expect(textsOf(card, "svg text")).toEqual(["lon: 144", "lat: 25", "time: 132"]);
  const lines = card.querySelector('g[fill="none"] path').getAttribute("d");
  expect(lines.match(/M/g)).toHaveLength(13 + 0 + 1);
});

test("a view stays small, however many chunks and attributes there are", () => {
  const attrs = Object.fromEntries(Array.from({ length: 5000 }, (_, at) => [at, "x".repeat(99)]));
  const huge = lz.full([1e7, 1e4, 1e4], 0, { chunks: 1, attrs });
  expect(bundleOf(huge)["text/html"].length).toBeLessThan(50_000);
  expect(inspect(huge).split("\n")).toHaveLength(10);
});

test("a result shows the corners of a table", async () => {
  const coords = { site: ["a", "b"], time: [new Date("2001-02-03")] };
  const x = lz.arange(18).div(4);
  const labelled = { shape: [1, 2, 9], dims: ["time", "site", null], coords };
  const result = await lz.fromArray((await x.compute()).data, labelled).compute();
  expect(inspect(result).split("\n")).toEqual([
    "NDArray float64 (time: 1, site: 2, 9)",
    "  at time = 2001-02-03",
    "  site \\ axis 2     0     1     2  …     6     7     8",
    "  a              0.00  0.25  0.50  …  1.50  1.75  2.00",
    "  b              2.25  2.50  2.75  …  3.75  4.00  4.25",
  ]);
  expect(rowsOf(cardOf(result))[2].join(" ")).toBe("b 2.25 2.50 2.75 … 3.75 4.00 4.25");
  expect(inspect(await x.max().compute())).toBe("NDArray float64 4.25");
  expect(inspect(await lz.full(1, 2n ** 63n - 1n).compute())).toContain("9223372036854775807");
  expect(inspect(moveSum([1e-9, 1, 1e30], 1))).toMatch(/1e-9\n.* 1\n.* 1e\+30$/);
});

test.each([[[]], [[0]], [[3, 0, 2]], [[1, 2, 1, 2, 1, 2, 1]]])(
  "shape %j is shown",
  async (shape) => {
    const x = lz.full(shape, true);
    for (const value of [x, await x.compute(), x.explain()]) {
      expect(Object.values(bundleOf(value)).join()).not.toMatch(/NaN|undefined|Infinity/);
    }
  },
);

test("a fill value among times is shown as a number", () => {
  const time = {
    data: [0, 9.97e36],
    attrs: { units: "days since 2000-01-01", calendar: "360_day" },
  };
  expect(inspect(lz.arange(2, { dims: ["time"], coords: { time } }))).toContain(
    "time  float64  2000-01-01, 9.97e+36  360_day",
  );
});

test("a plan's diagram has each stage, with its methods and memory", () => {
  const plan = lz.arange(1e6, { chunks: 1000 }).cumsum({ method: "blelloch" }).explain();
  expect(inspect(plan)).toBe(String(plan));
  for (const diagram of [cardOf(plan).querySelector("svg"), parsed(plan.toSVG())]) {
    const boxes = [...diagram.querySelectorAll("g[transform]")].map((box) => textsOf(box, "text"));
    expect(boxes.map(([title]) => title)).toEqual(
      plan.stages.map(({ name }, index) => `${index + 1}. ${name}`),
    );
    for (const box of boxes) expect(box.join(" ")).toMatch(/ blelloch \d+ tasks? [\d.]+ [kM]?B$/);
  }
});

test("a long plan's later stages share a box", () => {
  let x = lz.random([20, 20]);
  for (let step = 0; step < 70; step++) x = x.sub(x.mean());
  const boxes = parsed(x.explain().toSVG()).querySelectorAll("g[transform]");
  expect(boxes).toHaveLength(61);
  expect(boxes[60].textContent).toMatch(/^61\. this and \d+ later stages/);
});

test("names, labels and attributes stay text", async () => {
  const name = `"'><i x=$>&lt;\x1b`;
  const shown = name.replace("\x1b", "\\u001b");
  const coords = { [name]: { data: [name], attrs: { units: name } } };
  const attrs = { [name]: [name], units: name };
  const path = join(temporaryFolder(), "a.zarr", name.toUpperCase());
  await lz.full([1, 1, 1], 0, { dims: [name, "y", "x"], coords, attrs }).toZarr(path);
  const x = await lz.open(path);
  const plan = x.mean().explain();
  for (const value of [x, await x.compute(), await x.transpose().compute(), plan]) {
    const card = cardOf(value);
    expect(card.querySelector("i")).toBeNull();
    expect(card.textContent.toLowerCase()).toContain(shown);
    expect(Object.values(bundleOf(value)).join()).not.toContain("\x1b");
  }
  expect(plan.toSVG()).not.toMatch(/<i /i);
  expect(parsed(plan.toSVG()).textContent.toLowerCase()).toContain(shown);
});
