import { execFile, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { promisify } from "node:util";
import * as lz from "lazarr";
import { expect, onTestFinished, test } from "vitest";
import { root } from "../../scripts/shell.js";
import { temporaryFolder } from "../support/temporary.js";
import { imagesOf, textsOf } from "./pictures.js";

const WINDS = join(root, "examples/winds.zarr");

const MAIN = join(root, "dist/src/cli/main.js");

const lazarr = (...args) => spawnSync(process.execPath, [MAIN, ...args], { encoding: "utf8" });

const statsOf = (...args) => JSON.parse(lazarr("stats", "--json", ...args).stdout);

async function sampleStore() {
  const store = join(temporaryFolder(), "sample.zarr");
  const along = { dims: ["lat"], coords: { lat: [30, 20, 10, 0] } };
  const variables = {
    rain: lz.fromArray([1, NaN, 3, 8], { ...along, attrs: { units: "mm" } }),
    "\u001b[2Jgone": lz.full([4], NaN, along),
    seen: lz.fromArray([0, 2, 2, 4], { ...along, attrs: { units: "days since 2020-01-01" } }),
    big: lz.fromArray([2n ** 60n + 1n, 1n, 1n, 1n], along),
  };
  await lz.dataset(variables).toZarr(store);
  return store;
}

test("stats summarises every variable", async () => {
  const store = await sampleStore();
  const { rain, seen, big, "\u001b[2Jgone": gone } = statsOf(store);
  expect(rain).toEqual({
    count: 3,
    missing: 1,
    min: 1,
    mean: 4,
    max: 8,
    std: Math.sqrt(26 / 3),
    units: "mm",
  });
  expect(gone).toMatchObject({ count: 0, missing: 4, min: null, mean: null });
  expect(seen).toMatchObject({ min: "2020-01-01T00:00:00", std: Math.SQRT2, units: "days" });
  expect(big.max).toBe("1152921504606846977");
  const { stdout } = lazarr("stats", store);
  expect(stdout).toMatch(/^rain +3 +1 +1 +4 +8 +2\.94392 +mm$/m);
  expect(stdout).toContain("\\u001b[2Jgone");
});

test.each([
  ["--sel", "lat=0..10", 5.5],
  ["--sel", "lat=10:0", 5.5],
  ["--sel", "lat=10..", 2],
  ["--sel", "lat=12", 3],
  ["--sel", "lat=40..50", null],
  ["--isel", "lat=-1", 8],
  ["--isel", "lat=0:3", 2],
])("stats %s %s", async (option, choice, mean) => {
  expect(statsOf(`${await sampleStore()}/rain`, option, choice).rain.mean).toBe(mean);
});

test.each([
  ["time=1983", 12],
  ["time=1983-01:1983-03", 3],
  ["time=1983-03..1983-01", 3],
  ["time=1982-01-16T20:00", 1],
  ["time=1982-01-16T20:00..1982-03", 3],
])("--sel %s takes dates", (choice, count) => {
  expect(statsOf(WINDS, "--sel", `${choice},lat=0`, "--sel", "lon=180").u.count).toBe(count);
});

test("--sel takes longitudes in either convention, huge integers exactly, and whole ranges of indices", async () => {
  expect(statsOf(WINDS, "--sel", "lon=-120")).toEqual(statsOf(WINDS, "--sel", "lon=240"));
  for (const range of ["350..10", "-170..-120", "0..30", "-120..", "..-10"]) {
    expect(lazarr("stats", WINDS, "--sel", `lon=${range}`).stderr).toContain("within its labels");
  }
  const store = join(temporaryFolder(), "ids.zarr/v");
  const id = BigInt64Array.from([0n, 1n, 2n], (at) => 2n ** 60n + at);
  await lz
    .fromArray([1, 2, 3, 4, 5, 6], { shape: [3, 2], dims: ["id", "i"], coords: { id } })
    .toZarr(store);
  expect(statsOf(store, "--sel", `id=${id[2]},i=0..1`).v).toMatchObject({ count: 2, min: 5 });
});

async function seriesStore(name, labels) {
  const store = join(temporaryFolder(), "series.zarr/v");
  await lz.fromArray([1, 2, 4, 8], { dims: [name], coords: { [name]: labels } }).toZarr(store);
  return store;
}

const FALLING_DAYS = { data: [3, 2, 1, 0], attrs: { units: "days since 2020-01-01" } };

test.each([
  ["lon=170..175", [170, 175, -180, -175], 3],
  ["lon=0..5", [350, 355, 0, 5], 12],
  ["id=7..2", [5, 1, 9, 3], 9],
  ["id=4..", [5, 1, 9, 3], 5],
  ["time=2020-01-03..2020-01-02", FALLING_DAYS, 6],
  ["time=2020-01-02..2020-01-03", FALLING_DAYS, 6],
  ["time=2020-01-03..", FALLING_DAYS, 3],
  ["depth=..2", [3, Number.NaN, 1, Number.NaN], 4],
  ["depth=0..1.5", [1, Number.NaN, 0.5, 2], 5],
  ["id=7", [7, 9, 7, 7], 13],
  ["id=7.2", [7, 7, 8, 9], 3],
])("--sel %s takes all that it should of the labels %j", async (choice, labels, sum) => {
  const { v } = statsOf(await seriesStore(choice.split("=")[0], labels), "--sel", choice);
  expect(v.mean * v.count).toBe(sum);
});

test("--sel takes every position of an auxiliary label, and advises only what a command can do", async () => {
  const store = join(temporaryFolder(), "zones.zarr");
  await lz
    .fromArray([1, 2, 4, 8], { dims: ["time"], coords: { time: FALLING_DAYS } })
    .assignCoords({ zone: { data: [1, 2, 1, 3], dims: ["time"] } })
    .toZarr(`${store}/v`);
  expect(statsOf(store, "--sel", "zone=1").v).toMatchObject({ count: 2, mean: 2.5 });
  expect(lazarr("stats", store, "--sel", "zone=1").stderr).toBe("");
  expect(lazarr("stats", store, "--sel", "time=1999").stderr).toContain("try a range");
});

test("--sel says so if the nearest label is another", async () => {
  const store = await seriesStore("id", Float32Array.of(0.1, 0.2, 0.7, 0.9));
  const notes = ["0.4", "0.2"].map((id) => lazarr("stats", store, "--sel", `id=${id}`).stderr);
  expect(notes).toEqual(["lazarr: the nearest label to id=0.4 is 0.2\n", ""]);
});

test("an array's name holds no secret of its URL", async () => {
  const folder = await seriesStore("id", [1, 2, 3, 4]);
  const server = createServer((request, response) =>
    readFile(join(folder, request.url.replace(/\?.*/, ""))).then(
      (bytes) => response.end(bytes),
      () => response.writeHead(404).end(),
    ),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  const url = `http://me:madeup@127.0.0.1:${server.address().port}/?sig=madeup`;
  const { stdout } = await promisify(execFile)(process.execPath, [MAIN, "stats", "--json", url]);
  expect(Object.keys(JSON.parse(stdout))).toEqual(["127.0.0.1"]);
});

test("plot draws what the library does", async () => {
  const file = join(temporaryFolder(), "map.svg");
  const { status, stdout } = lazarr("plot", `${WINDS}/u`, "--sel", "time=1983-01", "-o", file);
  expect([status, stdout]).toEqual([
    0,
    expect.stringContaining("drew a map of Zonal surface wind"),
  ]);
  const wind = await lz.open(`${WINDS}/u`);
  expect(readFileSync(file, "utf8")).toBe((await wind.sel({ time: "1983-01" }).plot()).toSVG());

  lazarr("plot", WINDS, "--isel", "time=0:2", "--col", "time", "--col-wrap", "1", "-o", file);
  expect(imagesOf(readFileSync(file, "utf8")).length).toBe(3);
  lazarr("plot", await sampleStore(), "--variable", "rain", "--vmin", "-20", "-o", file);
  expect(textsOf(readFileSync(file, "utf8"))).toEqual(expect.arrayContaining(["rain", "−20"]));
  expect(lazarr("plot", WINDS, "--mean", "lat,lon", "-o", file).stdout).toContain("a line");
});

test.each([
  [["-o", "a.png"], "must end in .svg"],
  [[], "choose a variable"],
  [["--variable", "rian"], '"rain"'],
  [["--variable", "rain", "--sel", "lat"], "names and values"],
  [["--variable", "rain", "--sel", "lat=north"], "by a number"],
  [["--variable", "rain", "--sel", "lat=-5...5"], "is not a range"],
  [["--variable", "rain", "--isel", "lat=0:4:2"], "with no step"],
  [["--variable", "rain", "--sel", "lat=80"], "outside its labels"],
  [["--variable", "rain", "--sel", "lat=0,lat=10"], "Choices apply in turn"],
  [["--variable", "rain", "--sel", "lon=3"], '"lon"'],
])("plot refuses %j", async (args, cause) => {
  const file = join(temporaryFolder(), "a.svg");
  const { status, stderr } = lazarr("plot", await sampleStore(), "-o", file, ...args);
  expect([status, stderr, existsSync(file)]).toEqual([2, expect.stringContaining(cause), false]);
});
