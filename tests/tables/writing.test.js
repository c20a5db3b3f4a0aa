import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { describeWithShared, sharedPath } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { contentOf, newFile, rowsOf, sample, tablesOf } from "./support.js";

const along = (labels, attrs) =>
  lz.dataset({
    v: lz
      .arange(labels.length)
      .rename(["t"])
      .assignCoords({ t: { data: labels, attrs } }),
  });

const viaParquet = async (dataset, options) => {
  const file = newFile();
  await dataset.toParquet(file, options);
  return lz.openParquet(file);
};

test("a row for each position in C order, and a column for each coordinate and variable", async () => {
  const [table, ...others] = await tablesOf(sample().pick(["tas", "i64", "seen", "area"]));
  expect(others).toEqual([]);
  expect(table.names).toEqual("time lat zone height depth tas i64 seen area".split(" "));
  expect(table.at(5)).toEqual({
    time: new Date("2000-01-02T12:00Z"),
    lat: Math.fround(-10.1),
    zone: "=south",
    height: 2,
    depth: 6,
    tas: 6,
    i64: -(2n ** 62n) - 1n,
    seen: new Date("2000-01-01T05:00Z"),
    area: 9,
  });
  expect([...table.getChild("tas")]).toEqual([1.5, null, -0, Infinity, 5, 6]);
  expect(table.at(2).seen).toBe(null);
  expect(table.schema.fields[5].metadata.get("units")).toBe("K");
  expect(table.schema.fields[0].metadata.has("units")).toBe(false);
});

test("an array has one column of values, and positions where it has no labels", async () => {
  const x = lz.fromArray([[1, NaN]]);
  expect(await rowsOf(x)).toEqual([
    { dim_0: 0n, dim_1: 0n, value: 1 },
    { dim_0: 0n, dim_1: 1n, value: null },
  ]);
  expect(await rowsOf(x.sum(), { name: "total" })).toEqual([{ total: 1 }]);
  await expect(rowsOf(x, { name: "dim_0" })).rejects.toEqual(
    lazarrError("INVALID_ARGUMENT", 'two columns would be named "dim_0"'),
  );
  expect(() => sample().toArrow({ name: "x" })).toThrow('no option "name"');
});

test("dropNaN leaves out the rows in which no variable has a value", async () => {
  const rows = await rowsOf(sample().pick(["tas", "f64"]), { dropNaN: true });
  expect(rows.map(({ depth }) => depth)).toEqual([1, 3, 4, 5, 6]);
  const [empty] = await tablesOf(lz.full([3], NaN), { dropNaN: true });
  expect([empty.numRows, empty.names]).toEqual([0, ["dim_0", "value"]]);
});

describe("times", () => {
  test.each([
    ["360_day", "2000-01-01", 59, "2000-02-30T00:00:00"],
    ["noleap", "2000-01-01", 59, "2000-03-01T00:00:00"],
    ["julian", "1900-01-01", 59, "1900-02-29T00:00:00"],
    ["standard", "1500-01-01", 59, "1500-02-29T00:00:00"],
    ["standard", "0001-01-01", 730_121, new Date("2000-01-01")],
    ["proleptic_gregorian", "1500-01-01", 59, new Date("1500-03-01")],
  ])("%s since %s", async (calendar, epoch, days, expected) => {
    const dataset = along([days], { units: `days since ${epoch}`, calendar });
    expect((await rowsOf(dataset))[0].t).toEqual(expected);
    expect(await contentOf(await viaParquet(dataset))).toEqual(await contentOf(dataset));
  });

  test.each([
    ["nanoseconds", BigInt64Array.of(1n, 2n ** 60n + 1n), "nanoseconds since 2000-01-01"],
    ["floats of few digits", [0.0416667, 0.3333333, 1 / 7], "days since 2000-01-01"],
    ["durations", Float32Array.of(6, 0.5, 12), "hours"],
    ["a fill value", [1, 9.96921e36], "days since 2000-01-01"],
    ["months, which are no fixed length", [1, 2], "months since 2000-01-01"],
  ])("labels come back exactly: %s", async (_, labels, units) => {
    const dataset = along(labels, { units });
    expect(await contentOf(await viaParquet(dataset))).toEqual(await contentOf(dataset));
  });

  test("a variable of seconds is a duration only if it says so", async () => {
    const period = lz.fromArray([1.25], { attrs: { units: "s" } });
    expect((await rowsOf(period))[0].value).toBe(1.25);
    const marked = period.assignAttrs({ dtype: "timedelta64[s]" });
    expect((await rowsOf(marked))[0].value).toBe(1_250_000n);
  });

  test("a variable never shows another date than its own", async () => {
    const dates = (calendar) =>
      lz.fromArray([59], { attrs: { units: "days since 1500-1-1", calendar } });
    await expect(rowsOf(dates("standard"))).rejects.toEqual(
      lazarrError("UNSUPPORTED", '"value": 1500-02-29T00:00:00 is a Julian date'),
    );
    expect((await rowsOf(dates("360_day")))[0].value).toBe("1500-02-30T00:00:00");
    const dataset = lz.dataset({ v: dates("360_day").rename(["i"]) });
    expect(await contentOf(await viaParquet(dataset))).toEqual(await contentOf(dataset));
  });
});

describe("what is written comes back equal", () => {
  test.each(["zstd", "snappy", "gzip", "none"])("from Parquet with %s", async (codec) => {
    expect(await contentOf(await viaParquet(sample(), { codec }))).toEqual(
      await contentOf(sample()),
    );
  });

  test("from Arrow, and from many row groups", async () => {
    const expected = await contentOf(sample());
    expect(await contentOf(lz.fromTable((await tablesOf(sample()))[0]))).toEqual(expected);
    const x = lz.fromArray({
      data: Float64Array.from({ length: 9000 }, Math.random),
      shape: [3, 3000],
    });
    const dataset = lz.dataset({ v: x.rename(["a", "b"]).assignCoords({ a: ["z", "x", "y"] }) });
    const back = await viaParquet(dataset, { memory: "1MB" });
    expect(await contentOf(back)).toEqual(await contentOf(dataset));
  });

  test("with the labels and positions that dropNaN leaves no row for", async () => {
    const values = [
      [NaN, NaN, NaN],
      [NaN, 1, NaN],
      [2, NaN, NaN],
    ];
    const v = lz.fromArray(values, { dims: ["site", "i"], coords: { site: ["c", "a", "b"] } });
    const dataset = lz.dataset({ v });
    const back = await viaParquet(dataset, { dropNaN: true });
    expect(await contentOf(back)).toEqual(await contentOf(dataset));
  });

  test("without rows", async () => {
    const dataset = lz.dataset({ v: lz.full([0, 2], 1, { dims: ["a", "b"] }) });
    expect(await contentOf(await viaParquet(dataset))).toEqual(await contentOf(dataset));
  });
});

describeWithShared("a model's output", () => {
  test("comes back with its calendar, scalar coordinate and bounds", async () => {
    const name = "tas_Amon_HadGEM2-ES_rcp85_r1i1p1_200512-203011.nc";
    const dataset = await lz.openDataset(sharedPath("netcdf", name));
    const back = await viaParquet(dataset);
    expect(await contentOf(back)).toEqual(await contentOf(dataset));
    const [ours, theirs] = await lz.compute([back, dataset].map((own) => own.get("time_bnds")));
    expect([ours.dims, ours.data]).toEqual([theirs.dims, theirs.data]);
  });
});

describe("streaming", () => {
  const SHAPE = [40, 100, 100];
  const memory = 2e6;

  /** 3.2 MB, in which each value is its row's number. */
  async function stored(chunks) {
    const data = Float64Array.from({ length: 400_000 }, (_, row) => row);
    const folder = join(temporaryFolder(), "in.zarr");
    await lz
      .fromArray({ data, shape: SHAPE }, { dims: ["t", "y", "x"] })
      .toZarr(folder, { chunks });
    return lz.open(folder);
  }

  test.each([
    ["maps", [1, 100, 100], (x) => x, (row) => row],
    ["series", [40, 20, 20], (x) => x, (row) => row],
    ["a scan", [1, 100, 100], (x) => x.cummax({ axis: "t" }), (row) => row],
    ["an anomaly", [1, 100, 100], (x) => x.sub(x.min()).neg(), (row) => -row],
  ])(
    "%s stay in order and within memory, and are read little more than once",
    async (_, chunks, build, expectedAt) => {
      const scratch = temporaryFolder();
      const x = await stored(chunks);
      const [reports, progress] = [[], []];
      const options = {
        memory,
        scratch,
        onReport: (report) => reports.push(report),
        progress: ({ done, total }) => progress.push(done / total),
      };
      let [row, wrong] = [0, 0];
      for await (const table of build(x).toArrow(options)) {
        const { t, y, x: column, value } = table.toColumns();
        expect(32 * table.numRows).toBeLessThanOrEqual(memory / 32);
        for (let at = 0; at < table.numRows; at++, row++) {
          const position = 10_000 * Number(t[at]) + 100 * Number(y[at]) + Number(column[at]);
          if (position !== row || value[at] !== expectedAt(row)) wrong++;
        }
      }
      expect({ row, wrong, reports: reports.length }).toEqual({
        row: 400_000,
        wrong: 0,
        reports: 1,
      });
      expect(reports[0].peakMemory).toBeLessThanOrEqual((memory * 5) / 8);
      expect(reports[0].chunksRead).toBeLessThanOrEqual(2 * 40);
      expect(progress).toEqual(progress.toSorted((a, b) => a - b));
      expect(progress.at(-1)).toBe(1);
      expect(readdirSync(scratch)).toEqual([]);
    },
  );

  test("the first table of a huge array comes without the rest", async () => {
    for await (const table of lz.full([1e6, 1e5], 7).toArrow({ memory })) {
      expect(table.at(1)).toEqual({ dim_0: 0n, dim_1: 1n, value: 7 });
      return;
    }
    expect.unreachable();
  });

  test("leaving the loop removes the scratch", async () => {
    const scratch = temporaryFolder();
    for await (const _ of (await stored([40, 20, 20])).toArrow({ memory, scratch })) {
      expect(readdirSync(scratch)).toHaveLength(1);
      break;
    }
    expect(readdirSync(scratch)).toEqual([]);
  });

  test("a source that changes meanwhile is a conflict", async () => {
    const folder = join(temporaryFolder(), "in.zarr");
    const write = (value) =>
      lz.full(SHAPE, value).toZarr(folder, { chunks: [1, 100, 100], mode: "overwrite" });
    await write(1);
    const tables = (await lz.open(folder)).toArrow({ memory });
    await tables.next();
    await write(2);
    const drain = async () => {
      while (!(await tables.next()).done);
    };
    await expect(drain()).rejects.toEqual(lazarrError("CONFLICT"));
  });

  test("an abort or a failure leaves the earlier file, and nothing else", async () => {
    const file = newFile();
    writeFileSync(file, "earlier");
    const controller = new AbortController();
    const reason = new Error("enough");
    const options = { memory, mode: "overwrite", signal: controller.signal };
    const x = await stored([1, 100, 100]);
    const progress = ({ done, total }) => done > total / 2 && controller.abort(reason);
    await expect(x.toParquet(file, { ...options, progress })).rejects.toBe(reason);
    await expect(x.toParquet(file, { mode: "overwrite", memory: 50_000 })).rejects.toEqual(
      lazarrError("MEMORY_LIMIT"),
    );
    expect([readdirSync(dirname(file)), readFileSync(file, "utf8")]).toEqual([
      ["table.parquet"],
      "earlier",
    ]);
  });
});

describe("the target", () => {
  test("is replaced only in the mode overwrite, and never if it is a folder", async () => {
    const file = newFile("new/table.parquet");
    const { bytesWritten } = await sample().toParquet(file);
    expect(bytesWritten).toBe(readFileSync(file).length);
    await expect(lz.arange(2).toParquet(file)).rejects.toEqual(
      lazarrError("ALREADY_EXISTS", "overwrite"),
    );
    await lz.arange(2).toParquet(file, { mode: "overwrite" });
    expect((await lz.openParquet(file)).sizes).toEqual({ dim_0: 2 });
    await expect(lz.arange(2).toParquet(dirname(file), { mode: "overwrite" })).rejects.toEqual(
      lazarrError("ALREADY_EXISTS", "a folder"),
    );
  });

  test("that appears during the run is kept", async () => {
    const file = newFile();
    const progress = () => existsSync(file) || writeFileSync(file, "another's");
    mkdirSync(dirname(file), { recursive: true });
    await expect(lz.arange(9).toParquet(file, { progress })).rejects.toEqual(
      lazarrError("ALREADY_EXISTS"),
    );
    expect(readFileSync(file, "utf8")).toBe("another's");
  });

  test("may be a store object, which takes the file whole", async () => {
    const store = new Map();
    await expect(sample().toParquet(store)).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", "option path"),
    );
    await sample().toParquet(store, { path: "a.parquet" });
    const back = await lz.openParquet(store, { path: "a.parquet" });
    expect(await contentOf(back)).toEqual(await contentOf(sample()));
    const options = { path: "b.parquet", memory: "1MB", codec: "none" };
    await expect(lz.arange(1e5).toParquet(store, options)).rejects.toEqual(
      lazarrError("MEMORY_LIMIT", "only whole files"),
    );
    expect(store.size).toBe(1);
  });
});
