import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { hasRuntime, runtimePath } from "../../scripts/runtimes.js";
import { root } from "../../scripts/shell.js";
import { imagesOf, textsOf } from "../plots/pictures.js";
import { describeIf, pythonPath } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";

function demo(...args) {
  const cwd = temporaryFolder();
  const script = join(root, "build/examples/demo.js");
  const output = execFileSync(process.execPath, [script, ...args], { cwd, encoding: "utf8" });
  return { output, picture: join(cwd, "demo-output.svg") };
}

test("the demo draws the El Niño of 1983 in red, near the top", () => {
  const { output, picture } = demo();
  expect(output).toMatch(/Jan +-2\.\d+ +█/);
  const svg = readFileSync(picture, "utf8");
  expect(textsOf(svg)).toEqual(expect.arrayContaining(["m s-1", "1984", "180°"]));
  const [map] = imagesOf(svg);
  // The columns run from 20°E in steps of 2.5°, and the rows over 132 months from January 1982.
  const [red, , blue] = map.colourAt((200 - 18.75) / 360, 12.5 / 132);
  expect(red - blue).toBeGreaterThan(60);
});

test("the demo takes other stores, with a picture if they have an equator", async () => {
  const store = join(temporaryFolder(), "own.zarr");
  const time = {
    data: [0, 30, 60, 390],
    attrs: { units: "days since 1-1-1", calendar: "360_day" },
  };
  const x = lz.random([4, 3, 2], {
    seed: 1,
    dims: ["time", "latitude", "longitude"],
    coords: { time, latitude: [10, 0, -10], longitude: [0, 90] },
    attrs: { long_name: "<script>" },
  });
  await lz.toZarr({ map: x, line: x.mean({ axis: "latitude" }) }, store);
  expect(readFileSync(demo(`${store}/map`).picture, "utf8")).toContain("&#60;script&#62;: anomaly");
  expect(demo(`${store}/line`).output).toContain("There is no picture");
});

describeIf(
  hasRuntime("deno") && existsSync(pythonPath("notebook")),
  "Deno and nbclient; run `node scripts/runtimes.js deno` and `node scripts/python.js notebook`",
  "the example notebook",
  () => {
    test("runs on Deno's kernel", () => {
      const args = [join(import.meta.dirname, "run_notebook.py"), runtimePath("deno")];
      const json = execFileSync(
        pythonPath("notebook"),
        [...args, join(root, "examples/el-nino.ipynb")],
        { maxBuffer: 1e8, stdio: "pipe" },
      );
      const cells = JSON.parse(json);
      const outputs = cells.map((cell) => cell.at(-1).data);
      const [dataset, array, plan, result] = outputs.map((data) => data["text/html"]);
      const [map, index, panels] = outputs.slice(4).map((data) => data["image/svg+xml"]);
      expect(dataset).toMatch(/<b>Dataset<.*<table/);
      expect(array).toMatch(/<b>LazyArray<.*<svg/);
      expect(plan).toMatch(/<b>Plan<.*<svg/);
      expect(result).toMatch(/<b>NDArray<.*<table/);
      expect(imagesOf(map)[0].width).toBe(65);
      expect(textsOf(index)).toContain("Westerly anomaly");
      expect(imagesOf(panels).map(({ width }) => width)).toEqual([144, 144, 144, 1]);
      const printed = cells[5].map(({ text }) => text ?? "").join("");
      expect(printed).toMatch(/^NDArray float64 \(time: 132\), m s-1\n +time +value\n/);
      expect(printed).toContain("The peak is in 1983-01.");
    });
  },
);
