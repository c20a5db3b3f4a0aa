// pyarrow, pandas, polars and fastparquet read our tables, and we read theirs.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { tableFromIPC, tableToIPC } from "@uwdata/flechette";
import * as lz from "lazarr";
import { afterAll, beforeAll, expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { describeWithPython, pythonPath } from "../support/requirements.js";
import { contentOf, sample, tablesOf, warnings } from "./support.js";

describeWithPython("tables and Python", () => {
  let folder;
  let found;
  const at = (...names) => join(folder, ...names);

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "lazarr-test-"));
    for (const codec of ["zstd", "snappy", "gzip", "none"]) {
      await sample().toParquet(at(`${codec}.parquet`), { codec });
    }
    writeFileSync(at("sample.arrows"), tableToIPC((await tablesOf(sample()))[0], {}));
    await lz.full([2], NaN).toParquet(at("empty.parquet"), { dropNaN: true });
    const data = Float64Array.from({ length: 600_000 }, (_, row) => (row % 10 ? row : NaN));
    const large = lz.fromArray({ data, shape: [4, 150_000] }, { dims: ["a", "b"] });
    await large.toParquet(at("large.parquet"), { memory: "256MB" });
    const script = fileURLToPath(new URL("peers.py", import.meta.url));
    found = JSON.parse(execFileSync(pythonPath(), ["-B", script, folder], { encoding: "utf8" }));
  }, 120_000);
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test("pyarrow reads the same from Parquet with each codec, and from Arrow IPC", () => {
    const { zstd, ...others } = found.samples;
    expect(Object.values(others)).toEqual(Array(4).fill(zstd));
    expect(zstd).toMatchObject({ units: "K", isDescribed: true });
    expect(zstd.types).toMatchObject({
      time: "timestamp[ms]",
      zone: "string",
      tas: "float",
      i8: "int8",
      u16: "uint16",
      u32: "uint32",
      u64: "uint64",
      flag: "bool",
      seen: "timestamp[us]",
      wait: "duration[ms]",
    });
    const row = (index) =>
      Object.fromEntries(Object.entries(zstd.values).map(([name, own]) => [name, own[index]]));
    expect(row(1)).toMatchObject({
      tas: "None",
      seen: "2000-01-01 01:30:00",
      wait: "0:01:00",
      zone: "",
    });
    expect(row(5)).toMatchObject({
      time: "2000-01-02 12:00:00",
      i8: "-128",
      u32: "4294967295",
      i64: "-4611686018427387905",
      u64: "18446744073709551615",
      flag: "False",
      wait: "None",
      turned: "6.0",
    });
    expect(found.polars).toEqual([
      expect.stringMatching(/^Datetime/),
      expect.stringMatching(/^Duration/),
    ]);
    expect(found.empty).toEqual([0, 2]);
  });

  test("three readers agree on a file of many pages and row groups, whose statistics are true", () => {
    expect(found.large).toEqual(Array(3).fill([600_000, 60_000, 540_000]));
    expect(found.groups).toBe(2);
    expect(found.ranges).toEqual([
      [0, 1, 0],
      [0, 149_999, 0],
      [1, 299_999, 30_000],
    ]);
  });

  test("our description outlasts pyarrow, and gives way to the rows that are left", async () => {
    expect(await contentOf(await lz.openParquet(at("again.parquet")))).toEqual(
      await contentOf(sample()),
    );
    const { coords, vars } = await contentOf(await lz.openParquet(at("some.parquet")));
    expect([coords.time.data, coords.lat.data]).toEqual([[36], [10.1, -10.1].map(Math.fround)]);
    expect(vars.i8.data).toEqual([3, -128]);
  });

  test("we read each writer, codec and encoding", async () => {
    const rows = Array.from({ length: 600 }, (_, row) => row);
    const index = ["time", "site"];
    const datasets = {
      indexed: await lz.openParquet(at("indexed.parquet")),
      ipc: lz.fromTable(tableFromIPC(readFileSync(at("theirs.arrows"))), { index }),
    };
    for (const name of readdirSync(at("theirs"))) {
      datasets[name] = await lz.openParquet(at("theirs", name), { index });
    }
    expect(Object.keys(datasets)).toHaveLength(18);
    for (const [name, dataset] of Object.entries(datasets)) {
      expect(await contentOf(dataset), name).toMatchObject({
        coords: {
          time: {
            data: rows.slice(0, 200).map((row) => 1_700_000_000_000_000_001n + BigInt(row)),
            attrs: { units: "nanoseconds since 1970-01-01" },
          },
          site: { data: ["á", "b", "c"].sort() },
        },
        vars: Object.fromEntries(
          Object.entries({
            v: (row) => (row % 7 ? row / 4 : NaN),
            big: (row) => 2n ** 63n + BigInt(row),
            small: (row) => row - 300,
            flag: (row) => Number(row % 5 === 0),
            wait: BigInt,
            // The sites are sorted as b, c, á.
          }).map(([key, valueAt]) => [
            key,
            { data: rows.map((at) => valueAt(at % 3 === 2 ? at - 2 : at + 1)) },
          ]),
        ),
      });
      expect(dataset.get("wait").attrs.units, name).toBe("microseconds");
    }
  });

  test("rarer types are converted, or left out by name", async () => {
    const warned = warnings();
    const { vars, coords } = await contentOf(
      await lz.openParquet(at("odd.parquet"), { index: "day" }),
    );
    expect(coords.day.data).toEqual([-1n, 10958n]);
    expect(vars).toMatchObject({
      price: { data: [-1.25, NaN] },
      half: { data: [0.5, -3] },
      clock: { data: [1_000_000n, -(2n ** 63n)] },
      after: { data: [1, 2] },
    });
    expect(warned()).toEqual([
      expect.stringContaining('"list"'),
      expect.stringContaining('"bytes"'),
    ]);
  });

  test("pandas' index is taken as it means it, or refused", async () => {
    const { coords, attrs } = await lz.openParquet(at("range.parquet"));
    expect([[...coords.year.data], attrs]).toEqual([[1990n, 1992n, 1994n], { source: "gauge" }]);
    expect((await lz.openParquet(at("unnamed.parquet"))).sizes).toEqual({ index: 3 });
    await expect(lz.openParquet(at("periods.parquet"))).rejects.toEqual(
      lazarrError("UNSUPPORTED", "to_timestamp"),
    );
  });

  test("pyarrow's checksum shows a changed number", async () => {
    const bytes = readFileSync(at("checked.parquet"));
    bytes[bytes.indexOf(Buffer.from(Float64Array.of(100.25).buffer))] ^= 1;
    writeFileSync(at("checked.parquet"), bytes);
    await expect(
      lz.openParquet(at("checked.parquet"), { index: ["time", "site"] }),
    ).rejects.toEqual(lazarrError("CORRUPT_DATA", '"v": a page does not match its checksum'));
  });

  test("a damaged Arrow schema within a file is read, or is corrupt", async () => {
    const whole = readFileSync(at("odd.parquet"));
    const start = whole.indexOf("ARROW:schema") + 15;
    const outcomes = new Set();
    for (let offset = start; offset < start + 600; offset += 3) {
      const store = new Map([["/t", whole.with(offset, "/".charCodeAt(0))]]);
      const opened = lz.openParquet(store, { path: "t", index: "day", columns: [] });
      outcomes.add(
        await opened.then(
          () => "read",
          ({ code }) => code,
        ),
      );
    }
    expect(outcomes).toEqual(new Set(["read", "CORRUPT_DATA"]));
  });
});
