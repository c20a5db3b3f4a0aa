import { readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import * as arrow from "@uwdata/flechette";
import * as lz from "lazarr";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { lazarrError } from "../support/errors.js";
import { contentOf, newFile, sample, tablesOf } from "./support.js";

function warnings() {
  const spy = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => message);
}

test("an object of columns becomes a grid in ascending order, with NaN for absent rows", async () => {
  const warned = warnings();
  const table = {
    site: ["b", "a", "b"],
    day: [new Date(86_400_000), new Date(0), new Date(0)],
    rain: Float32Array.of(1, 2, 3),
    count: Int16Array.of(4, 5, 6),
    wet: [true, null, false],
    town: ["Bern", "Aarau", "Bern"],
    note: ["x", "y", "z"],
    shape: [{}, {}, {}],
  };
  const { vars, coords, auxCoords } = await contentOf(
    lz.fromTable(table, { index: ["site", "day"] }),
  );
  expect(coords.site.data).toEqual(["a", "b"]);
  expect(coords.day).toMatchObject({
    data: [0n, 86_400_000n],
    attrs: { units: "milliseconds since 1970-01-01" },
  });
  expect(vars).toMatchObject({
    rain: { dtype: "float32", data: [2, NaN, 3, 1] },
    count: { dtype: "float64", data: [5, NaN, 6, 4] },
    wet: { data: [NaN, NaN, 0, 1] },
  });
  expect(auxCoords.town).toMatchObject({ dims: ["site"], data: ["Aarau", "Bern"] });
  expect(warned()).toEqual([expect.stringContaining('"note"'), expect.stringContaining('"shape"')]);
  expect(table.rain).toEqual(Float32Array.of(1, 2, 3));
});

const many = Float64Array.from({ length: 100_000 }, (_, row) => row);

test.each([
  [{ a: [1] }, {}, "INVALID_ARGUMENT", "index must name"],
  [{ time: [1] }, { index: "tim" }, "INVALID_ARGUMENT", 'Did you mean "time"'],
  [{ a: [1] }, { index: ["a", "a"] }, "INVALID_ARGUMENT", "twice"],
  [{ a: [1], b: [] }, { index: "a" }, "INVALID_ARGUMENT", '"b" has 0 rows'],
  [{ a: [1, "2"] }, { index: "a" }, "INVALID_ARGUMENT", "mixes 1 with"],
  [{ a: [1, NaN] }, { index: "a" }, "INVALID_ARGUMENT", "no value in row 1"],
  [{ a: [null, "x"] }, { index: "a" }, "INVALID_ARGUMENT", "no value in row 0"],
  [[{ a: 1 }], { index: "a" }, "INVALID_ARGUMENT", "an Arrow table or"],
  [
    { a: ["x", "y", "x"], t: [0, 1, 0].map((ms) => new Date(ms)) },
    { index: ["a", "t"] },
    "INVALID_ARGUMENT",
    /rows 0 and 2 .*a: "x", t: 1970-01-01/,
  ],
  [{ a: [1], b: [[1]] }, { index: "a", columns: ["b"] }, "UNSUPPORTED", '"b" cannot be read'],
  [{ a: [1, 2], b: [2n ** 60n + 1n, null] }, { index: "a" }, "OVERFLOW", "1152921504606846977"],
  [
    { a: many, b: many, v: many },
    { index: ["a", "b"] },
    "MEMORY_LIMIT",
    '"a": 100000, "b": 100000',
  ],
  [
    { a: many.slice(0, 4000), b: many.slice(0, 4000) },
    { index: ["a", "b"] },
    "MEMORY_LIMIT",
    "option memory",
  ],
  [{ a: many, v: many }, { index: "a", memory: "1MB" }, "MEMORY_LIMIT", "100000 rows"],
])("refusal %#", (table, options, code, words) => {
  expect(() => lz.fromTable(table, options)).toThrow(lazarrError(code, words));
});

describe("Arrow", () => {
  test("columns in several batches, with dictionaries and nulls", async () => {
    const types = {
      i: arrow.int64(),
      code: arrow.dictionary(arrow.int16()),
      name: arrow.dictionary(arrow.utf8()),
      day: arrow.dateDay(),
      price: arrow.decimal(9, 2),
      flag: arrow.bool(),
    };
    const columns = {
      i: [2n ** 60n + 1n, 2n ** 60n, 0n],
      code: [7, null, 9],
      name: ["c", "b", "a"],
      day: [new Date("2000-01-02"), null, new Date("1969-12-31")],
      price: [-1.25, 0.1, null],
      flag: [true, false, true],
    };
    const table = arrow.tableFromArrays(columns, { types, maxBatchRows: 2 });
    const { vars, coords, auxCoords } = await contentOf(lz.fromTable(table, { index: "i" }));
    expect(coords.i.data).toEqual([0n, 2n ** 60n, 2n ** 60n + 1n]);
    expect(auxCoords.name.data).toEqual(["a", "b", "c"]);
    expect(vars).toMatchObject({
      code: { data: [9, NaN, 7] },
      day: { data: [-1n, -(2n ** 63n), 10958n], attrs: { units: "days since 1970-01-01" } },
      price: { data: [NaN, 0.1, -1.25] },
      flag: { dtype: "bool", data: [1, 0, 1] },
    });
  });

  test("one table of several is the part of the dataset that it holds", async () => {
    const x = lz.arange(5000).rename(["i"]);
    const [first, second] = await tablesOf(x, { memory: "1MB" });
    const { vars, coords } = await contentOf(lz.fromTable(second));
    expect(coords.i.data[0]).toBe(BigInt(first.numRows));
    expect(vars.value.data.map(Number)).toEqual(coords.i.data.map(Number));
  });

  test("a description from a later release is refused", async () => {
    const [table] = await tablesOf(sample());
    table.schema.metadata = new Map([["lazarr", '{"version": 2}']]);
    expect(() => lz.fromTable(table)).toThrow(lazarrError("UNSUPPORTED", "version 2"));
  });
});

describe("Parquet", () => {
  test("index and columns choose otherwise than the file does", async () => {
    const file = newFile();
    await sample().toParquet(file);
    const dataset = await lz.openParquet(file, { index: ["zone", "time"], columns: ["i8"] });
    const { vars, coords } = await contentOf(dataset);
    expect(coords.zone.data).toEqual(["", "=south", "nörth\n"]);
    expect(vars).toEqual({
      i8: { dims: ["zone", "time"], dtype: "int8", data: [1, 4, 2, -128, 0, 3], attrs: {} },
    });
  });

  test("a missing file, a folder and an abort", async () => {
    const file = newFile();
    await expect(lz.openParquet(file)).rejects.toEqual(lazarrError("NOT_FOUND", file));
    await sample().toParquet(file);
    await expect(lz.openParquet(dirname(file))).rejects.toEqual(
      lazarrError("UNSUPPORTED", "folder"),
    );
    const signal = AbortSignal.abort();
    await expect(lz.openParquet(file, { signal })).rejects.toBe(signal.reason);
  });

  test("a truncated file is corrupt", async () => {
    const file = newFile();
    await sample().toParquet(file);
    const whole = readFileSync(file);
    const cuts = [0, 3, 11, 500, whole.length - 1].map((length) => whole.subarray(0, length));
    for (const bytes of [...cuts, whole.subarray(300)]) {
      writeFileSync(file, bytes);
      await expect(lz.openParquet(file)).rejects.toEqual(lazarrError("CORRUPT_DATA", file));
    }
  });

  test("no damaged byte gives another dataset", async () => {
    const dataset = sample().pick(["tas", "u16"]).dropCoords(["depth", "height"]);
    const store = new Map();
    await dataset.toParquet(store, { path: "t" });
    const [[key, whole]] = store;
    const expected = await contentOf(dataset);
    const described = Buffer.from(whole).indexOf('{"version"');
    const outcomes = new Set();
    // The metadata's long texts come last, and a sample of their bytes will do.
    for (let at = 0; at < whole.length; at += at < described ? 1 : 29) {
      store.set(key, whole.with(at, whole[at] ^ (1 << (at % 8))));
      const back = await lz.openParquet(store, { path: "t" }).catch((error) => error);
      if (back instanceof Error) outcomes.add(back.code ?? back);
      else expect(await contentOf(back), `byte ${at}`).toEqual(expected);
    }
    expect([...outcomes].filter((code) => code !== "UNSUPPORTED")).toEqual(["CORRUPT_DATA"]);
  });
});
