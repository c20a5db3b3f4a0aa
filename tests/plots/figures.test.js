import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import { barsOf, imagesOf, placeOf, strokesOf, textsOf } from "./pictures.js";

const range = (length, step = 1, first = 0) => Array.from({ length }, (_, at) => first + at * step);

/** A lazy array and its result must give the same picture. */
async function svgOf(x, options) {
  const svg = (await x.plot(options)).toSVG();
  expect((await x.compute()).plot(options).toSVG()).toBe(svg);
  expect(svg).not.toMatch(/(NaN|Infinity|undefined)[" <]/);
  return svg;
}

const mapOf = async (x, options) => imagesOf(await svgOf(x, options))[0];
const grid = (rows, coords, attrs) =>
  lz.fromArray(rows, { dims: Object.keys(coords), coords, attrs });
const series = (values, labels, attrs) => grid(values, { t: labels }, attrs);

describe("a map", () => {
  const x = grid(
    [
      [0, 1, 2],
      [252, 253, 254],
    ],
    { lat: [-10, 10], lon: [0, 10, 20] },
  );
  const northUp = [
    [252, 253, 254],
    [0, 1, 2],
  ];

  test.each([
    ["as it is", x],
    ["with latitudes that fall", x.sortBy("lat", { descending: true })],
    ["with longitudes first", x.transpose(["lon", "lat"])],
    ["with shuffled longitudes", x.slice({ lon: [1, 2, 0] })],
    ["with longitudes across the seam", x.assignCoords({ lon: [350, 0, 10] })],
    ["by projected x and y", x.rename({ lat: "y", lon: "x" }).transpose(["x", "y"])],
    ["with a dimension of length 1", x.expandDims("level")],
  ])("has north up and east to the right, %s", async (_, array) => {
    expect((await mapOf(array)).rows).toEqual(northUp);
  });

  test("has its ticks where their cells are", async () => {
    const svg = await svgOf(x);
    const [, width, height] = /<svg width="(\d+)" height="(\d+)" overflow/.exec(svg);
    expect(height / width).toBeCloseTo(40 / 30, 1);
    expect(placeOf(svg, "10°E").x).toBeCloseTo(width / 2);
    expect(placeOf(svg, "10°N").y).toBeCloseTo(height / 4 + 4);
  });

  test("goes by x, y and yIncrease, and shows depths and pressures downwards", async () => {
    expect((await mapOf(x, { x: "lat" })).rows).toEqual([
      [2, 254],
      [1, 253],
      [0, 252],
    ]);
    expect((await mapOf(x, { yIncrease: false })).rows).toEqual(northUp.toReversed());
    const level = { data: [200, 500, 800], attrs: { units: "hPa" } };
    const section = x.rename({ lon: "level" }).assignCoords({ level });
    expect((await mapOf(section)).rows).toEqual([
      [0, 252],
      [1, 253],
      [2, 254],
    ]);
  });

  test("gives uneven cells their own widths, and leaves out those without a label", async () => {
    const { levelAt } = await mapOf(
      grid(
        [
          [0, 127, 9, 254],
          [0, 0, 0, 0],
        ],
        { a: [1, 0], b: [0, 2, NaN, 10] },
      ),
    );
    // The edges are at -1, 1, 6 and 14.
    expect([0.12, 0.15, 0.45, 0.48].map((at) => levelAt(at, 0))).toEqual([0, 127, 127, 254]);
  });

  test("of signed values diverges about zero", async () => {
    const svg = await svgOf(
      grid(
        [
          [-1, 0],
          [4, NaN],
        ],
        { a: [1, 0], b: [0, 1] },
      ),
    );
    const [{ rows, colourOf }] = imagesOf(svg);
    expect(rows).toEqual([
      [95, 127],
      [254, null],
    ]);
    expect([0, 127, 254].map(colourOf)).toEqual([
      [5, 48, 97],
      [242, 239, 238],
      [103, 0, 31],
    ]);
    expect(textsOf(svg)).toEqual(expect.arrayContaining(["−4", "4"]));
  });

  test.each([
    [{ center: false }, [0, 51, 254], [68, 1, 84]],
    [{ vmin: 0 }, [0, 0, 254], [68, 1, 84]],
    [{ vmax: 2 }, [64, 127, 254], [5, 48, 97]],
    [{ center: 1.5 }, [0, 51, 254], [5, 48, 97]],
    [{ center: false, cmap: "greys_r" }, [0, 51, 254], [0, 0, 0]],
  ])("takes its colours from %j", async (options, levels, lowest) => {
    const { rows, colourOf } = await mapOf(
      grid(
        [
          [-1, 0, 4],
          [0, 0, 0],
        ],
        { a: [1, 0], b: [0, 1, 2] },
      ),
      options,
    );
    expect([rows[0], colourOf(0)]).toEqual([levels, lowest]);
  });

  test("keeps zero white between uneven limits", async () => {
    const { colourAt } = await mapOf(lz.full([2, 2], 0), { vmin: -1, vmax: 253 });
    expect(colourAt(0, 0)).toEqual([242, 239, 238]);
  });

  test("is not flattened by infinities, nor with robust by outliers", async () => {
    const values = range(200).with(0, 1e9).with(1, Infinity);
    const spiky = lz.fromArray(values, { shape: [10, 20] });
    expect((await mapOf(spiky)).rows[9].slice(0, 3)).toEqual([254, 254, 0]);
    expect((await mapOf(spiky, { robust: true })).rows[4][0]).toBe(126);
  });

  test.each([[0], [7], [NaN], [1e300]])("of the constant %d can be drawn", async (value) => {
    const { rows } = await mapOf(lz.full([2, 2], value));
    expect(rows[0][0]).toBe(Number.isNaN(value) ? null : 127);
  });

  test("of 1440 by 721 random values has every cell, in under 2 MB", async () => {
    const coords = { lat: range(721, -0.25, 90), lon: range(1440, 0.25) };
    const svg = await svgOf(lz.random([721, 1440], { dims: ["lat", "lon"], coords }));
    expect(svg.length).toBeLessThan(2e6);
    expect(imagesOf(svg)[0]).toMatchObject({ width: 1440, height: 721 });
  });

  test("larger than the picture shows the means of blocks", async () => {
    const stripes = lz.arange(3000, { dims: ["b"], chunks: 700 });
    const wide = stripes
      .mod(2)
      .add(stripes.ge(1500).mul(2))
      .broadcastLike(lz.full([2], 0, { dims: ["a"] }));
    const svg = await svgOf(wide, { vmin: 0, vmax: 2.54 });
    const [{ width, levelAt }] = imagesOf(svg);
    expect([width, levelAt(0.49, 0), levelAt(0.51, 0)]).toEqual([1500, 50, 250]);
    expect(textsOf(svg)).toContain("means of 1 × 2 values");
  });

  test("of a lazy array takes only the picture's memory", async () => {
    const reports = [];
    const huge = lz.random([6000, 8000], { chunks: 500 });
    const figure = await huge.plot({ memory: "48MB", onReport: (report) => reports.push(report) });
    expect(reports.length).toBe(1);
    expect(reports[0].peakMemory).toBeLessThanOrEqual(48e6);
    expect(figure.toSVG().length).toBeLessThan(2e6);
  });

  test("has a panel for each of col, on one colour scale", async () => {
    const cube = lz.stack([x, x.mul(0.5)], { name: "run", labels: ["full", "half"] });
    const svg = await svgOf(cube.transpose(["lat", "run", "lon"]), { col: "run" });
    expect(imagesOf(svg).map(({ rows }) => rows[0].at(-1))).toEqual([254, 127, 254]);
    expect(textsOf(svg)).toEqual(expect.arrayContaining(["run = full", "run = half"]));
  });
});

describe("a line", () => {
  test("follows its labels in order, and breaks at gaps", async () => {
    const svg = await svgOf(series([4, 0, NaN, 2, 1], [4, 0, 3, 2, 1]), { vmin: 0, vmax: 4 });
    const [, width, height] = /<svg width="(\d+)" height="(\d+)" overflow/.exec(svg);
    const values = strokesOf(svg).map((run) =>
      run.map(([x, y]) => [Math.round((4 * x) / width), Math.round(4 - (4 * y) / height)]),
    );
    expect(values).toEqual([
      [
        [0, 0],
        [1, 1],
        [2, 2],
      ],
      [[4, 4]],
    ]);
  });

  test("keeps a spike among a million values", async () => {
    const svg = await svgOf(lz.arange(1e6, { chunks: 1e5 }).eq(750_001), { vmin: 0, vmax: 1 });
    const [points] = strokesOf(svg);
    const peaks = points.filter(([, y]) => y === 0);
    expect(points.length).toBeLessThan(4000);
    expect(peaks.length).toBe(1);
    expect(peaks[0][0] / points.at(-1)[0]).toBeCloseTo(0.75, 2);
  });

  test("is drawn for each of hue, and upright by y", async () => {
    const x = grid(
      [
        [1, 2, 3],
        [3, 2, 1],
      ],
      { site: ["a", "b"], depth: [0, 10, 20] },
    );
    const svg = await svgOf(x, { hue: "site", y: "depth" });
    const [first, second] = strokesOf(svg);
    expect(first.map(([, y]) => Math.sign(y))).toEqual([0, 1, 1]);
    expect(first.map(([across]) => across)).toEqual(second.map(([across]) => across).reverse());
    expect(textsOf(svg)).toEqual(expect.arrayContaining(["site = a", "site = b"]));
  });

  test.each([
    ["days since 1981-06-01", "standard", 4000, ["1984", "1990"]],
    ["days since 2001-01-01", "standard", 300, ["2001-03", "2001-09"]],
    ["days since 2001-02-27", "360_day", 5, ["2001-02-30", "2001-03-01"]],
    ["hours since 2020-01-01 18:00", "standard", 12, ["21:00", "2020-01-02", "t from 2020-01-01"]],
    ["milliseconds since 2020-01-01", "standard", 800, ["00:00:00.400"]],
    ["days since 0001-01-01", "noleap", 365_000, ["0200", "1000"]],
  ])("has dates from %s in the calendar %s", async (units, calendar, last, ticks) => {
    const svg = await svgOf(series([0, 1], { data: [0, last], attrs: { units, calendar } }));
    expect(textsOf(svg)).toEqual(expect.arrayContaining(ticks));
  });

  test("of dates shows them as dates, and a missing one as a gap", async () => {
    const days = BigInt64Array.of(0n, 100n, -(2n ** 63n), 3000n);
    const svg = await svgOf(series(days, [0, 1, 2, 3], { units: "days since 2000-01-01" }));
    expect(textsOf(svg)).toContain("2004");
    expect(strokesOf(svg).map((run) => run.length)).toEqual([2, 1]);
  });

  test("takes its texts from the labels", async () => {
    const attrs = { long_name: "Air temperature", units: "K" };
    const height = { data: [2, 10], attrs: { long_name: "Height", units: "m" } };
    const x = grid(
      [
        [1, 2],
        [3, 4],
      ],
      { time: [new Date("2020-05-01"), new Date("2020-06-01")], height },
      attrs,
    );
    expect(textsOf(await svgOf(x.slice({ time: 1 })))).toEqual(
      expect.arrayContaining(["Air temperature", "K", "Height [m]", "time = 2020-06-01"]),
    );
    const named = x.assignCoords({ mast: { data: ["low", "high"], dims: ["height"] } });
    expect(textsOf(await svgOf(named.slice({ time: 0 }), { x: "mast", title: "Mine" }))).toEqual(
      expect.arrayContaining(["Mine", "low", "high", "mast"]),
    );
  });
});

describe("a histogram", () => {
  const values = [0, 0.5, 1, 1, NaN, Infinity, 2, 4];

  test("counts the finite values of three dimensions", async () => {
    const cube = lz.fromArray(values, { shape: [2, 2, 2], chunks: 1 });
    expect(barsOf(await svgOf(cube, { bins: 4 }))).toEqual([[1, 1, 0.5, 0.5]]);
    expect(barsOf(await svgOf(cube, { bins: 2, vmin: 1, vmax: 3 }))).toEqual([[1, 0.5]]);
    expect(barsOf(await svgOf(cube, { bins: 2, col: 2 }))).toEqual([
      [1, 0.5],
      [1, 0.5],
    ]);
    expect(barsOf(await svgOf(cube))[0].filter(Boolean)).toEqual([0.5, 0.5, 1, 0.5, 0.5]);
  });

  test("gives each small integer a bin", async () => {
    const dice = lz.fromArray([1, 1, 2, 4, 4, 4, 4, 2], { shape: [2, 2, 2], dtype: "int16" });
    expect(barsOf(await svgOf(dice))).toEqual([[0.5, 0.5, 0, 1]]);
  });

  test.each([
    ["float32", lz.random([9, 9, 9], { dtype: "float32" }).mul(10).round().div(10)],
    ["bool", lz.random([4, 4, 4]).gt(0.5)],
    ["nothing but NaN", lz.full([2, 2, 2], NaN)],
    ["one value", lz.fromArray([3]).sum()],
    ["nearly equal values", lz.random([4, 4, 4]).mul(1e-15).add(1)],
  ])("of %s is the same lazily and in memory", async (_, x) => {
    expect(textsOf(await svgOf(x))).toContain("count");
  });
});

describe("awkward arrays", () => {
  const uneven = [...range(10, 100), ...range(40_000, 0.001, 1000)];
  const spiky = series(
    uneven.map((t) => Number(t === 200)),
    uneven,
  );

  test("a line over uneven labels keeps its spike in place", async () => {
    const [points] = strokesOf(await svgOf(spiky.rechunk(7000), { vmin: 0, vmax: 1 }));
    expect(points.find(([, y]) => y === 0)[0] / points.at(-1)[0]).toBeCloseTo(200 / 1040, 2);
  });

  test("and so does a map", async () => {
    const { levelAt } = await mapOf(lz.stack([spiky, spiky]));
    expect([140, 160, 240, 260].map((t) => levelAt((t + 50) / 1090, 0))).toEqual([0, 254, 254, 0]);
  });

  test("an infinity does not hide a spike beside it", async () => {
    const values = range(8000).map((at) => [Infinity, 100][at] ?? at % 2);
    expect(textsOf(await svgOf(lz.fromArray(values)))).toContain("100");
  });

  test.each([
    ["float32", [-3.4028234663852886e38, 1, 2, 3], {}],
    ["float32", [1, 1, 1, 1], { vmin: 1, vmax: 1 + 1e-9 }],
    ["float64", [-Number.MAX_VALUE, 1, 2, Number.MAX_VALUE], {}],
    ["float64", [1e-310, 2e-310, 0, 0], {}],
  ])("%s of %j can be drawn in every way", async (dtype, values, options) => {
    for (const shape of [[4], [2, 2], [1, 1, 4]]) {
      const bins = shape.length === 3 ? 4 : undefined;
      expect(await svgOf(lz.fromArray(values, { dtype, shape }), { ...options, bins })).toMatch(
        /^<svg/,
      );
    }
    await svgOf(lz.fromArray([...values, ...values], { dtype, shape: [2, 2, 2] }), options);
  });

  test("float32 is averaged alike lazily and in memory", async () => {
    const x = lz.arange(8000, { dtype: "float32" }).sin().mul(1e-3).add(280);
    expect((await mapOf(lz.stack([x, x]))).width).toBeLessThan(2000);
  });

  test("a limit on the far side of center leaves the other end to the values", async () => {
    const x = lz.fromArray([2, 20, 51, 100], { shape: [2, 2] });
    expect((await mapOf(x, { center: 0, vmin: 2 })).rows[0]).toEqual([127, 254]);
  });

  test("robust shows a field that is nearly all zeros", async () => {
    const rain = lz.fromArray(range(200, 0).with(0, 1e-5), { shape: [10, 20] });
    expect((await mapOf(rain, { robust: true })).rows[9].slice(0, 2)).toEqual([254, 0]);
  });

  test.each(["along_track", "epsilon", "nlat", "lat"])("%s up to 400 is no angle", async (name) => {
    const texts = textsOf(await svgOf(grid([1, 2], { [name]: [0, 400] })));
    expect(texts).toEqual(expect.arrayContaining([name, "400"]));
  });

  test("heights run up, and falling longitudes cross the seam", async () => {
    const rows = [
      [0, 1],
      [2, 254],
    ];
    expect((await mapOf(grid(rows, { lat: [0, 9], height: [2, 10] }))).rows).toEqual([
      [1, 254],
      [0, 2],
    ]);
    const falling = grid(
      [
        [0, 1, 254],
        [0, 0, 0],
      ],
      { lat: [9, 0], lon: [10, 0, 350] },
    );
    expect((await mapOf(falling)).rows[0]).toEqual([254, 1, 0]);
  });
});

describe("a figure", () => {
  const line = series([1, 2], [0, 1]);

  test("keeps names as text", async () => {
    const evil = "</text><script>\"&'\u001b\ud800";
    const x = lz.fromArray([1, 2, 3, 4], {
      shape: [2, 2],
      dims: [evil, "b"],
      coords: { [evil]: [evil, "<b>"] },
      attrs: { long_name: evil, units: evil },
    });
    for (const options of [{}, { col: evil }, { hue: evil }, { bins: 2 }]) {
      const svg = await svgOf(x, options);
      expect(svg.trimEnd()).not.toMatch(/<(?!\/?(svg|g|rect|path|text|image)[ >])|\p{Cc}|\p{Cs}/u);
      expect(textsOf(svg)).toContain("</text><script>\"&'\\u001b\ufffd");
    }
  });

  test("shows in a notebook and a terminal, and saves as SVG", async () => {
    const figure = await line.plot({ title: "Mine", width: 400, height: 300 });
    expect(figure.toSVG()).toMatch(/^<svg xmlns="[^"]+" width="400" height="300"/);
    expect(figure[Symbol.for("Jupyter.display")]()["image/svg+xml"]).toBe(figure.toSVG());
    expect(inspect(figure)).toBe("Figure: line of Mine (t: 2)");
    const folder = temporaryFolder();
    await figure.save(join(folder, "a.svg"));
    expect(readFileSync(join(folder, "a.svg"), "utf8")).toBe(figure.toSVG());
    await expect(figure.save(join(folder, "a.png"))).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", ".svg"),
    );
    await expect(figure.save(join(folder, "no/a.svg"))).rejects.toEqual(
      lazarrError("IO", "ENOENT"),
    );
  });

  test.each([
    [line, { colour: "red" }, 'no option "colour"'],
    [line, { cmap: "magma" }, "cmap is for a map"],
    [line, { x: "time" }, '"time"'],
    [line, { x: "t", col: "t" }, "different dimensions"],
    [line, { vmin: 2, vmax: 1 }, "less than vmax"],
    [line, { vmin: NaN }, "finite"],
    [line, { width: 5 }, "width"],
    [line, { colWrap: 2 }, "needs col"],
    [lz.full([2, 2], 0), { cmap: "virids" }, "Viridis"],
    [lz.full([2, 2, 2], 0), { x: 0 }, "makes a histogram"],
    [lz.full([65, 2], 0), { col: 0 }, "up to 64"],
    [lz.full([0, 2], 0), {}, "nothing to plot"],
    [
      grid(
        [
          [1, 2],
          [3, 4],
        ],
        { a: [5, 5], b: [0, 1] },
      ),
      {},
      "a = 5 repeats",
    ],
    [series([1, 2], [NaN, NaN]), {}, "missing"],
  ])("is refused, case %#", async (x, options, cause) => {
    const error = lazarrError("INVALID_ARGUMENT", cause);
    await expect(x.plot(options)).rejects.toEqual(error);
    await expect(x.compute().then((result) => result.plot(options))).rejects.toEqual(error);
  });
});

test("64-bit labels that float64 cannot tell apart are refused as such", async () => {
  const along = (...offsets) => ({ id: BigInt64Array.from(offsets, (own) => 2n ** 60n + own) });
  const plotOf = (shape, coords) =>
    lz.random(shape, { dims: ["id", "x"].slice(0, shape.length), coords }).plot();
  const refusal = lazarrError("INVALID_ARGUMENT", "too close together");
  await expect(plotOf([3], along(0n, 1n, 2n))).rejects.toEqual(refusal);
  await expect(plotOf([3, 2], along(0n, 1n, 2n ** 50n))).rejects.toEqual(refusal);
  expect((await plotOf([3], along(0n, 1n, 2n ** 50n))).toSVG()).toContain("<path");
});

test("a short colour bar of dates has two ticks", async () => {
  const attrs = { units: "days since 1982-01-01" };
  const figure = await lz
    .fromArray(
      [
        [15, 715],
        [20, 30],
      ],
      { attrs },
    )
    .plot({ height: 200 });
  expect(textsOf(figure.toSVG()).filter((text) => text.startsWith("198")).length).toBeGreaterThan(
    1,
  );
});
