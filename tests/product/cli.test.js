import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { root } from "../../scripts/shell.js";
import { temporaryFolder } from "../support/temporary.js";
import { format2, format3, GROUP, saveStore, storeOf } from "../zarr/support/stores.js";

const { bin, version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const MAIN = join(root, bin.lazarr);
const WINDS = join(root, "examples/winds.zarr");

const lazarr = (...args) => spawnSync(process.execPath, [MAIN, ...args], { encoding: "utf8" });
const infoOf = (store) => JSON.parse(lazarr("info", store, "--json").stdout);
const saved = (files) => saveStore(storeOf(files), join(temporaryFolder(), "in.zarr"));
const target = () => join(temporaryFolder(), "out.zarr");

function expectFailure({ status, stdout, stderr }, code, words) {
  expect({ status, stdout }).toEqual({ status: code, stdout: "" });
  expect(stderr).toMatch(/^lazarr: .*\n$/);
  expect(stderr).toContain(words);
}

async function expectSameArray(copy, original, options) {
  const [a, b] = await lz.compute([await lz.open(copy, options), await lz.open(original, options)]);
  expect(Buffer.from(a.data.buffer).equals(Buffer.from(b.data.buffer))).toBe(true);
  expect({ ...a, data: null }).toEqual({ ...b, data: null });
}

test("--help and --version", () => {
  expect(lazarr("--version")).toMatchObject({ status: 0, stdout: `${version}\n` });
  expect(lazarr("--help")).toMatchObject({ status: 0, stdout: expect.stringMatching(/rechunk/) });
  expect(lazarr()).toMatchObject({ status: 2, stderr: expect.stringMatching(/^Usage/) });
});

test.each([
  [["inof"], 2, "Did you mean info?"],
  [["info", WINDS, "--jsno"], 2, "Did you mean --json?"],
  [["info", `${WINDS}/v`], 1, "no Zarr array or group"],
  [["rechunk", WINDS, "out.zarr"], 2, "--chunks"],
  [["rechunk", WINDS, "out.zarr", "--chunks", "time=0"], 2, "lengths above 0"],
  [["rechunk", WINDS, "out.zarr", "--chunks", "lat=1,lat=2"], 2, "twice"],
  [["rechunk", WINDS, "out.zarr", "--chunks", "tim=1"], 2, 'Did you mean "time"?'],
  [["rechunk", WINDS, "out.zarr", "--chunks", "1", "--memory", "lots"], 2, "512MB"],
])("%j fails in one line", (args, code, words) => {
  const out = target();
  expectFailure(lazarr(...args.map((arg) => (arg === "out.zarr" ? out : arg))), code, words);
  expect(existsSync(out)).toBe(false);
});

describe("info", () => {
  test("describes an array and a group", () => {
    const { stdout } = lazarr("info", `${WINDS}/u`);
    expect(stdout).toContain("Array float64 (time: 132, lat: 25, lon: 144), 3.8 MB");
    expect(stdout).toContain("28 chunks of up to (10, 25, 72)");
    expect(stdout).toMatch(/time +float64 +1982-01-16.* … 1992-12-17/);
    expect(lazarr("info", WINDS).stdout).toMatch(/Arrays:\n +u +float64 .*\nCoordinates:/);
    expect(infoOf(WINDS).arrays.u).toMatchObject({
      format: 2,
      shape: [132, 25, 144],
      chunks: [10, 25, 72],
      coords: { lat: { first: -30, last: 30, length: 25 } },
    });
  });

  test("lets no control character out of a store", () => {
    const name = "a\x1b[2J\x9b\n\u202e%s";
    const array = format3({ dimension_names: [name], attributes: { [name]: [name], b: name } });
    const store = saved({
      "zarr.json": { ...GROUP, attributes: { [name]: name } },
      [`${name}/zarr.json`]: array,
      [`${name}2/zarr.json`]: format3({ data_type: name }),
      [`${name}3/zarr.json`]: GROUP,
    });
    const outputs = [
      lazarr("info", store),
      lazarr("info", store, "--json"),
      lazarr("info", join(store, name)),
      lazarr("info", join(store, "absent")),
      lazarr("rechunk", store, target(), "--chunks", "1"),
    ].map(({ stdout, stderr }) => stdout + stderr);
    for (const output of outputs) {
      expect(output).toContain("\\u001b[2J\\u009b");
      expect(output).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
    }
    expect(infoOf(store).attrs).toEqual({ [name]: name });
  });

  test("gives strict JSON for NaN and large integers", () => {
    const store = saved({ ".zarray": format2(), ".zattrs": '{"a": [NaN], "b": 9007199254740993}' });
    expect(infoOf(store).attrs.a).toEqual(["NaN"]);
    expect(lazarr("info", store, "--json").stdout).toContain('"b": 9007199254740993');
  });
});

describe("rechunk", () => {
  test("copies an array with its coordinates, and shows progress", async () => {
    const out = `${target()}/wind`;
    const copy = (...more) => lazarr("rechunk", `${WINDS}/u`, out, "--chunks", ...more);
    const { status, stderr } = copy("time=-1,lat=8", "--memory", "8MB", "--progress");
    expect(status).toBe(0);
    expect(stderr).toMatch(/█+ 100%/);
    expect(infoOf(out)).toMatchObject({ format: 2, chunks: [132, 8, 72] });
    await expectSameArray(out, `${WINDS}/u`);

    expectFailure(copy("1"), 1, "pass --overwrite");
    expectFailure(copy("-1,-1,-1", "--overwrite", "--memory", "10kB"), 1, "memory");
    expect(copy("-1,5", "--overwrite").status).toBe(0);
    expect(infoOf(out).chunks).toEqual([132, 5, 72]);
  });

  test.each([2, 3])("copies a whole tree of format %i as it is stored", async (format) => {
    const attrs = { title: "tree" };
    const from = saved(
      format === 3
        ? { "zarr.json": { ...GROUP, attributes: attrs } }
        : { ".zgroup": { zarr_format: 2 }, ".zattrs": attrs },
    );
    const coords = { site: ["a", "b"], x: [1, 2, 3] };
    const x = lz.fromArray([1.5, null, 3, 4, 5, 6], { shape: [2, 3], dims: ["site", "x"], coords });
    await x.toZarr(`${from}/packed`, { encoding: { dtype: "int16", scaleFactor: 0.5 } });
    await x.sum({ axis: "x" }).toZarr(`${from}/inner/sums`);

    const out = target();
    expect(lazarr("rechunk", from, out, "--chunks", "x=2")).toMatchObject({
      status: 0,
      stderr: "",
    });
    expect(infoOf(out)).toMatchObject({ format, attrs, groups: ["inner"] });
    expect(infoOf(`${out}/packed`)).toMatchObject({ storedType: "int16", chunks: [2, 2] });
    for (const path of ["packed", "inner/sums"]) await expectSameArray(out, from, { path });
    expectFailure(lazarr("rechunk", WINDS, out, "--chunks", "1"), 1, "other attributes");
  });

  test("copies what it can, and fails naming the rest", () => {
    const from = saved({
      ".zgroup": { zarr_format: 2 },
      "good/.zarray": format2(),
      "complex/.zarray": format2({ dtype: "<c8" }),
      "months/.zarray": format2({ dtype: "<M8[M]" }),
    });
    const out = target();
    const { status, stderr } = lazarr("rechunk", from, out, "--chunks", "1");
    expect(status).toBe(1);
    expect(stderr).toMatch(/^lazarr: left out 1 array: .*complex.*\n$/);
    expect(Object.keys(infoOf(out).arrays)).toEqual(["good", "months"]);
  });

  test("stops at SIGINT, and resumes", async () => {
    const [from, out] = [`${target()}/x`, `${target()}/x`];
    await lz.random([2000, 8], { chunks: [100, 8] }).toZarr(from);
    const args = ["rechunk", from, out, "--chunks", "1", "--progress"];
    const child = spawn(process.execPath, [MAIN, ...args]);
    await once(child.stderr, "data");
    child.kill("SIGINT");
    expect(await once(child, "exit")).toEqual([130, null]);
    expect(readdirSync(out)).not.toContain("zarr.json");
    expect(lazarr(...args, "--resume").status).toBe(0);
    await expectSameArray(out, from);
  });
});
