// Datasets: what they hold, and how an array's methods map over them.
import { inspect } from "node:util";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { invalid } from "../graph/samples.js";
import {
  captureWarnings,
  datesOf,
  listed,
  listOf,
  modelStore,
  newStore,
  series,
} from "./support.js";

const rain = lz.fromArray(
  [
    [1, 2],
    [3, null],
    [5, 8],
  ],
  {
    dims: ["time", "site"],
    chunks: 1,
    coords: {
      time: ["2000-01-01", "2000-01-20", "2000-02-01"].map((text) => new Date(text)),
      site: ["a", "b"],
    },
  },
);
const depth = series([10, 20], "site", ["a", "b"]);
const ds = lz.dataset(
  { rain, heat: rain.mul(2).transpose(), depth },
  { attrs: { title: "two sites" } },
);

const valuesOf = async (dataset) =>
  Object.fromEntries(
    Object.entries((await dataset.compute()).vars).map(([name, result]) => [
      name,
      result.toArray(),
    ]),
  );

const time = { axis: "time" };
const LENGTH = {
  chunk: (values) => values.length,
  combine: (a, b) => a + b,
  finalize: (count) => count,
};

describe("a method is the array's, on each variable that has the axis", () => {
  test.each(
    Object.entries({
      slice: (x) => x.slice({ time: lz.slice(1, null) }),
      sel: (x) => x.sel({ time: "2000-02-01" }),
      mean: (x) => x.mean({ ...time, weights: rain.fillNaN(1), keepDims: true }),
      quantile: (x) => x.quantile([0.1, 0.9], time),
      ffill: (x) => x.ffill(time),
      shift: (x) => x.shift(1, time),
      diff: (x) => x.diff(time),
      rank: (x) => x.rank(time),
      corr: (x) => x.corr(rain, time),
      rolling: (x) => x.rolling(2, time).quantile([0.5]),
      ewm: (x) => x.ewm({ ...time, alpha: 0.5 }).cov(rain),
      groupBy: (x) => x.groupBy("time.month").cumsum(),
      expand: (x) => x.groupBy("time.month").expand(x.groupBy("time.month").max()),
      resample: (x) => x.resample("1M").sum(),
      coarsen: (x) => x.coarsen({ time: 2 }).max(),
      reduce: (x) => x.reduce(LENGTH, time),
      mapOverlap: (x) => x.mapOverlap((block) => block, { depth: { time: 1 } }),
      rechunk: (x) => x.rechunk({ time: -1 }),
    }),
  )("%s", async (_, operate) => {
    const result = operate(ds);
    const [first, second] = [operate(rain), operate(ds.get("heat"))];
    expect(await valuesOf(result)).toEqual({
      rain: await listOf(first),
      heat: await listOf(second),
      depth: [10, 20],
    });
    expect([listed(result.coords), result.attrs]).toEqual([listed(first.coords), ds.attrs]);
  });

  test("several axes, and none", async () => {
    expect(await valuesOf(ds.sum({ axis: ["time", "site"] }))).toEqual({
      rain: 19,
      heat: 38,
      depth: 30,
    });
    expect(await valuesOf(ds.count({ where: ds.gt(4) }))).toEqual({ rain: 2, heat: 3, depth: 2 });
    expect(ds.transpose(["site", "time"]).get("rain").dims).toEqual(["site", "time"]);
  });

  test("arithmetic between datasets goes by name", async () => {
    const other = lz.dataset({ depth: depth.neg(), else: depth });
    expect(await valuesOf(ds.add(other))).toEqual({ depth: [0, 0] });
    expect(await valuesOf(lz.where(ds.pick("depth").gt(10), ds, 0))).toEqual({ depth: [0, 20] });
  });
});

describe("variables and coordinates", () => {
  test("are told apart on opening", async () => {
    const model = await lz.openDataset(modelStore());
    expect([Object.keys(model.vars), model.sizes]).toEqual([
      ["orog", "tas"],
      { time: 2, y: 2, x: 2 },
    ]);
    expect(listed(model.auxCoords)).toEqual({ lat: "lazy", height: [2], crs: [0] });
    expect(Object.keys(model.get("orog").auxCoords).sort()).toEqual(["height", "lat"]);
    expect(await listOf(model.sel({ time: "2000-02" }).get("time_bnds"))).toEqual([[30, 60]]);
    expect(() => model.resample("1Y").mean().get("time_bnds")).toThrow(invalid("no variable"));
    expect(inspect(model)).toMatch(
      /^Dataset \(y: 2, x: 2, time: 2\) of 2 variables.*\nVariables:\n +orog/,
    );
  });

  test("a coordinate that no variable has still follows, and is written", async () => {
    const lone = ds
      .assignCoords({ wet: { data: [1, 0, 1], dims: ["time"] } })
      .drop(["rain", "heat"])
      .slice({ time: lz.slice(1, 3) });
    const path = newStore();
    await lone.toZarr(path);
    const stored = await lz.openDataset(path);
    expect([listed(stored.auxCoords), stored.attrs, stored.sizes]).toEqual([
      { wet: [0, 1] },
      ds.attrs,
      { site: 2, time: 2 },
    ]);
    expect(lone.pick("depth").sizes).toEqual({ site: 2 });
  });

  test("one that the variables disagree on is left out, with a warning", () => {
    const warnings = captureWarnings();
    expect(
      lz.dataset({ a: rain.slice({ time: 0 }), b: rain.slice({ time: 1 }) }).auxCoords,
    ).toEqual({});
    expect(warnings).toEqual([expect.stringMatching(/LEFT_OUT.*"time"/)]);
  });

  test("assign, map, rename, merge, concat and stack", async () => {
    expect(
      Object.keys(ds.assign({ more: await depth.compute() }).rename({ rain: "pr" }).vars),
    ).toEqual(["pr", "heat", "depth", "more"]);
    expect(await valuesOf(ds.map((x, name) => x.count().add(name.length)))).toEqual({
      rain: 9,
      heat: 9,
      depth: 7,
    });
    const merged = lz.merge([
      ds.pick("rain").assignAttrs({ a: 1, b: 1 }),
      ds.drop("heat").assignAttrs({ b: 2 }),
    ]);
    expect([Object.keys(merged.vars), merged.attrs]).toEqual([
      ["rain", "depth"],
      { title: "two sites", a: 1 },
    ]);
    expect(lz.concat([ds, ds], time).sizes).toEqual({ time: 6, site: 2 });
    const steps = lz.concat(
      [2, 0].map((at) => ds.slice({ time: at })),
      time,
    );
    expect((await datesOf(steps)).map((text) => text.slice(0, 10))).toEqual([
      "2000-02-01",
      "2000-01-01",
    ]);
    expect(lz.stack([ds, ds], { name: "run", labels: ["p", "q"] }).get("depth").dims).toEqual([
      "run",
      "site",
    ]);
  });

  test("all variables run in one plan", async () => {
    const model = await lz.openDataset(modelStore());
    const tas = model.get("tas");
    const both = lz.dataset({ low: tas.min(time), high: tas.max(time) });
    expect(both.explain().bytesRead).toBe(32);
    expect((await both.toZarr(newStore())).chunksRead).toBe(1);
  });

  test.each([
    [
      () => lz.dataset({ depth, other: series([1, 2], "site", ["b", "a"]) }),
      'at position 0, are "a" and "b"',
    ],
    [
      () => lz.dataset({ depth, other: lz.arange(3, { dims: ["site"] }) }),
      'length 2 in "depth", but 3 in "other"',
    ],
    [() => lz.dataset({ site: rain }), 'both be named "site"'],
    [() => lz.dataset({ depth: [1, 2] }), "must be a lazy array"],
    [() => lz.merge([ds, ds.neg()]), 'have a variable "rain"'],
    [() => lz.merge([ds, depth]), "must be a dataset"],
    [() => lz.concat([ds, ds.drop("heat")], time), 'has the variable "heat"'],
    [() => lz.concat([ds, ds]), "needs the option axis"],
    [() => ds.get("rian"), 'Did you mean "rain"'],
    [() => ds.mean({ axis: "tim" }), 'Did you mean "time"'],
    [() => ds.mean({ axis: 0 }), "by its dimension's name"],
    [() => ds.slice([0]), "by its dimension's name"],
    [() => ds.rename({ rain: "heat" }), 'named "heat"'],
    [() => ds.add(lz.dataset({ else: depth })), "no variable in common"],
    [() => ds.dt("year"), 'the variable "rain"'],
    [() => rain.add(ds), "is a dataset"],
  ])("mistake %# is refused", (build, text) => expect(build).toThrow(invalid(text)));
});
