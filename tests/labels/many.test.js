// openMany, and what labels cost as the variables, the stores and the labels grow.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { root } from "../../scripts/shell.js";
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

async function stored(dataset, store = new Map()) {
  await dataset.toZarr(store);
  return store;
}

const piece = (value, labels) =>
  stored(
    lz.dataset({
      v: series(
        labels.map(() => value),
        "t",
        labels,
      ),
    }),
  );

async function joined(pieces, options) {
  const dataset = await lz.openMany(await Promise.all(pieces), options);
  return [[...dataset.coords.t.data], await listOf(dataset.get("v"))];
}

describe("openMany", () => {
  test("goes by label, and converts times and their bounds", async () => {
    const many = await lz.openMany([modelStore({ epoch: "2025-01-01" }), modelStore()]);
    expect((await datesOf(many)).map((text) => text.slice(0, 7))).toEqual([
      "2000-01",
      "2000-02",
      "2025-01",
      "2025-02",
    ]);
    expect(await listOf(many.get("time_bnds"))).toEqual([
      [0, 30],
      [30, 60],
      [9132, 9162],
      [9162, 9192],
    ]);
    expect([many.get("orog").shape, await listOf(many.coord("lat"))]).toEqual([
      [2, 2],
      [
        [1, 2],
        [3, 4],
      ],
    ]);
  });

  test("follows descending labels, text, and scalars", async () => {
    expect(await joined([piece(1, [2, 1]), piece(2, [4, 3])])).toEqual([
      [4, 3, 2, 1],
      [2, 2, 1, 1],
    ]);
    expect(await joined([piece(1, ["b", "z"]), piece(2, ["a", "c"])])).toEqual([
      [..."acbz"],
      [2, 2, 1, 1],
    ]);
    const step = (t) => stored(lz.dataset({ v: lz.full([], t).assignCoords({ t }) }));
    expect(await joined([step(5), step(3)])).toEqual([
      [3, 5],
      [3, 5],
    ]);
  });

  test("joins the coordinates on which stores of one step differ", async () => {
    const run = (time) =>
      stored(
        lz.dataset({
          v: series([1, 2], "step", [0, 6]).assignCoords({
            time,
            valid: { data: [time, time + 6], dims: ["step"] },
          }),
        }),
      );
    expect(await listOf((await lz.openMany([await run(12), await run(0)])).coord("valid"))).toEqual(
      [
        [0, 6],
        [12, 18],
      ],
    );
  });

  test("an overlap is an error that names both, unless one is to win", async () => {
    const paths = [modelStore({ days: [45, 75] }), modelStore()];
    await expect(lz.openMany(paths)).rejects.toThrow(
      invalid(`${paths[1]} and ${paths[0]} overlap along "time", at 2000-02-15`),
    );
    const pieces = () => [piece(2, [2, 2.5, 3]), piece(1, [1, 2, 3, 4])];
    expect(await joined(pieces(), { overlap: "first" })).toEqual([
      [1, 2, 2.5, 3, 4],
      [1, 1, 2, 1, 1],
    ]);
    expect(await joined(pieces(), { overlap: "last" })).toEqual([
      [1, 2, 2.5, 3, 4],
      [1, 2, 2, 2, 1],
    ]);
    await expect(joined([piece(1, ["a", "b"]), piece(2, ["b"])])).rejects.toThrow(
      invalid('at "b"'),
    );
  });

  test("a grid that differs is left out, with a warning", async () => {
    const warnings = captureWarnings();
    const many = await lz.openMany([modelStore(), modelStore({ days: [75], lat: [1, 2, 3, 5] })]);
    expect([Object.keys(many.auxCoords).sort(), many.get("tas").attrs.coordinates]).toEqual([
      ["crs", "height"],
      "height",
    ]);
    expect(warnings).toEqual([expect.stringMatching(/LEFT_OUT.*"lat"/)]);
  });

  test("mistakes are refused", async () => {
    await expect(lz.openMany([])).rejects.toThrow(invalid("at least one store"));
    await expect(lz.openMany([modelStore()], { axis: "tme" })).rejects.toThrow(
      invalid('Did you mean "time"'),
    );
    await expect(lz.openMany(["model-*.zarr"])).rejects.toThrow(invalid("does not expand"));
    const packed = new Map();
    await lz
      .dataset({ v: series([1], "t", [5]) })
      .toZarr(packed, { encoding: { dtype: "int8", scaleFactor: 0.5 } });
    await expect(joined([piece(1, [1]), packed], { decode: false })).rejects.toThrow(
      invalid("without decode: false"),
    );
    const other = await stored(lz.dataset({ w: series([1], "t", [9]) }));
    await expect(joined([piece(1, [1]), other])).rejects.toThrow(invalid('has the variable "v"'));
  });
});

/** A view of `store` that counts the reads of each chunk, and how many are under way at once. */
function counting(store, tally) {
  const get = async (key) => {
    if (!key.includes("/c/")) return store.get(key);
    tally.reads.push(key);
    tally.most = Math.max(tally.most, ++tally.open);
    await new Promise((resolve) => setTimeout(resolve, 2));
    tally.open--;
    return store.get(key);
  };
  return { get };
}

describe("the cost of labels", () => {
  const newTally = () => ({ reads: [], open: 0, most: 0 });
  const grid = (days) =>
    lz
      .full([days.length, 2, 2], 1, {
        dims: ["time", "y", "x"],
        coords: { time: days, y: [1, 2], x: [3, 4] },
      })
      .assignCoords({ lat: { data: [1, 2, 3, 4], dims: ["y", "x"] }, height: 2 });

  test("1,000 variables read each coordinate once, and share it through operations", async () => {
    const x = grid([0, 1, 2, 3]);
    const store = await stored(
      lz.dataset(Object.fromEntries(Array.from({ length: 1000 }, (_, at) => [`v${at}`, x]))),
    );
    const tally = newTally();
    const opened = await lz.openDataset(counting(store, tally));
    expect(tally.reads.sort()).toEqual(["/time/c/0", "/x/c/0", "/y/c/0"]);
    expect(tally.most).toBe(3);
    const { vars } = await opened
      .slice({ time: lz.slice(0, null, 2) })
      .coarsen({ x: 2 })
      .sum()
      .compute();
    expect([listed(vars.v999.coords), vars.v999.coords.time === vars.v0.coords.time]).toEqual([
      { time: [0, 2], y: [1, 2], x: [3.5] },
      true,
    ]);
  });

  test("365 stores read each coordinate once, side by side", async () => {
    const tally = newTally();
    const stores = [];
    for (let day = 364; day >= 0; day--)
      stores.push(counting(await stored(lz.dataset({ v: grid([day]) })), tally));
    const year = await lz.openMany(stores);
    const counts = Object.fromEntries(
      [...new Set(tally.reads)].map((key) => [
        key,
        tally.reads.filter((own) => own === key).length,
      ]),
    );
    expect(counts).toEqual({ "/time/c/0": 365, "/y/c/0": 365, "/x/c/0": 365, "/lat/c/0/0": 365 });
    expect(tally.most).toBeGreaterThan(8);
    expect([...year.coords.time.data]).toEqual(Array.from({ length: 365 }, (_, day) => day));
  });

  test.skipIf(process.env.LAZARR_ADDON)(
    "ten million times are grouped within the budget, 100 MB and twice their size",
    async () => {
      const length = 1e7;
      const time = {
        data: new Float64Array(length).map((_, at) => at),
        attrs: { units: "seconds since 2020-01-01" },
      };
      const path = `${newStore()}/v`;
      await lz
        .full([length], 1, { dtype: "float32", dims: ["time"], chunks: 1e5, coords: { time } })
        .toZarr(path);
      for (const groups of ['resample("1h")', 'resample("10s")', 'groupBy("time.hour")']) {
        const program = `
        import * as lz from ${JSON.stringify(join(root, "dist/src/index.js"))};
        const { data } = await (await lz.open(${JSON.stringify(path)})).${groups}.sum().compute({ memory: "32MB" });
        console.log(JSON.stringify([data.reduce((a, b) => a + b), process.resourceUsage().maxRSS * 1024]));`;
        // A shell's child starts with a peak of its own, where ours would inherit this process's.
        const command = [
          "-c",
          '"$@"; true',
          "sh",
          process.execPath,
          "--input-type=module",
          "-e",
          program,
        ];
        const [total, resident] = JSON.parse(execFileSync("sh", command));
        expect(total).toBe(length);
        expect(resident, groups).toBeLessThan(32e6 + 100e6 + 2 * 8 * length);
      }
    },
  );
});
