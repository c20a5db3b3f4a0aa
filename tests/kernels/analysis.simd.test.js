import fc from "fast-check";
import * as lz from "lazarr/kernels";
import { expect, test } from "vitest";
import * as twin from "../reference/index.js";
import {
  axesOf,
  axisOf,
  checkProperty,
  layOut,
  makeTable,
  seeds,
  shapes,
  smallShapes,
  tables,
} from "../support/arrays.js";
import { expectClose } from "../support/compare.js";
import { lazarrError } from "../support/errors.js";
import { exactly, expectation, expectResult, floatFor } from "../support/statistics.js";
import { randomSource } from "../support/values.js";

const { mapAlong, range, reduceAlong, WINDOWS } = twin;
const floats = fc.constantFrom("float64", "float32");
const modest = fc.oneof(smallShapes(1), fc.constantFrom([700], [2, 300], [260, 9], [9, 260]));
const along = (limits) =>
  tables({ shape: modest, ...limits }).chain((table) =>
    fc.record({ table: fc.constant(table), axis: axisOf(table), seed: seeds }),
  );

function risingPlaces(length, random, steps = random.pick([[1], [0, 1, 3], [1, 1, 1, 1, 50]])) {
  let place = 0;
  return range(length).map(() => {
    place += random.pick(steps);
    return place;
  });
}

test.each(Object.keys(WINDOWS))("the %s of a window by distance matches its reference", (name) => {
  const check = ({ table, axis, seed }) => {
    const { shape, dtype, input } = table;
    const random = randomSource(seed);
    const window = random.pick([1, 2.5, 7, 30]);
    const options = {
      by: risingPlaces(shape[axis], random),
      minCount: random.below(3),
      center: !/^arg|rank/.test(name) && random.chance(0.4),
    };
    const other = /^co[vr]/.test(name)
      ? makeTable({ shape, dtype, layout: "mixed", seed })
      : undefined;
    const operands = other ? [other.input, window] : name === "quantile" ? [window, 0.3] : [window];
    expectResult(
      () =>
        lz[`move${name[0].toUpperCase()}${name.slice(1)}`](input, ...operands, {
          ...options,
          axis,
        }),
      expectation(WINDOWS, name, floatFor(dtype), (moving) =>
        mapAlong(table, axis, moving, { ...options, window, other, q: 0.3 }),
      ),
    );
  };
  checkProperty(along(), check, 10);
});

test.each(["Sum", "Mean"])("a weighted move%s matches its reference", (name) => {
  const check = ({ table, axis, seed }) => {
    const random = randomSource(seed);
    const taps = range(random.pick([1, 2, 5, 21])).map(() => random.pick([0, 0.25, 1, 3.7]));
    const options = { minCount: random.below(2), center: random.chance(0.4) };
    expectResult(
      () => lz[`move${name}`](table.input, taps.length, { ...options, axis, weights: taps }),
      expectation(WINDOWS, name.toLowerCase(), floatFor(table.dtype), (moving) =>
        mapAlong(table, axis, moving, { ...options, window: taps.length, taps }),
      ),
    );
  };
  checkProperty(along(), check, 20);
});

test.each([
  ["sort", twin.sorted],
  ["argsort", twin.argsorted],
])("%s matches its reference", (name, reference) => {
  const check = ({ table, axis }) =>
    expectClose(lz[name](table.input, { axis }), mapAlong(table, axis, reference), { exact: true });
  checkProperty(along({ shape: shapes(1) }), check, 25);
});

test("a histogram matches its reference, between even edges and others", () => {
  const cases = tables({ shape: modest, spikes: false }).chain((table) =>
    fc.record({ table: fc.constant(table), axis: axesOf(table), seed: seeds }),
  );
  const check = ({ table, axis, seed }) => {
    const random = randomSource(seed);
    const steps = random.pick([[1], [12.5], [12, 12.5], [0.5, 1, 30]]);
    const edges = risingPlaces(2 + random.below(20), random, steps).map(
      (edge) => edge - 3 * steps[0],
    );
    if (random.chance(0.2)) edges.push(Infinity);
    const weights = random.chance(0.5)
      ? makeTable({ shape: table.shape, dtype: "int8", layout: "mixed", seed })
      : undefined;
    const {
      values,
      shape: [bins, ...lanes],
    } = reduceAlong(exactly(table), axis, twin.histogram, { edges, weights });
    const count = values.length / bins;
    expectClose(
      lz.histogram(table.input, edges, { axis, weights: weights?.input }),
      {
        shape: [...lanes, bins],
        values: values.map((_, at) => values[(at % bins) * count + Math.floor(at / bins)]),
      },
      { exact: true },
    );
  };
  checkProperty(cases, check, 40);
});

test("a fit is as good on seconds since 1970 as near zero", () => {
  const check = ({ table, axis, seed }) => {
    const random = randomSource(seed);
    const [degree, origin] = [random.below(4), random.pick([0, 1.7e9])];
    const other = risingPlaces(table.shape[axis], random, [60, 120]).map((place) => origin + place);
    const fit = lz.polyfit(table.input, degree, { axis, x: other });
    const expected = reduceAlong(table, [axis], twin.withOptions(twin.polyfit, { degree, other }));
    // An error of one part in the values' spread moves each coefficient by about this much.
    const scales = reduceAlong(table, [axis], (lane) => {
      const places = other.filter((_, at) => !Number.isNaN(lane[at]));
      const [span, last] = [places.at(-1) - places[0] || 1, places.at(-1)];
      return range(degree + 1).map(
        (index) => (100 * (last / span) ** index) / span ** (degree - index),
      );
    });
    expectClose(fit, expected, { scale: scales.values, tolerance: 1e-9 });
  };
  checkProperty(along({ dtype: floats, spikes: false }), check, 25);
});

test("a fit needs only a few points of a long axis, but enough places", () => {
  const x = range(100_000).map((at) => 1.7e9 + at);
  const cubic = (at) => (at >= 90_000 && at < 90_009 ? 2 * (at - 90_000) ** 3 + 5 : Number.NaN);
  expect(lz.polyfit(range(100_000).map(cubic), 3, { x }).data[0]).toBeCloseTo(2, 10);
  expect(lz.polyfit([1, 2, 3, 4], 2, { x: [0.1, 0.1, 0.7, 0.7] }).toArray()).toEqual([
    NaN,
    NaN,
    NaN,
  ]);
  const wave = range(400).map((at) => (at / 200 - 1) ** 12);
  expect(lz.polyfit(wave, 12, { x: range(400).map((at) => at / 200 - 1) }).data[0]).toBeCloseTo(
    1,
    6,
  );
});

test("interpolateNaN matches its reference", () => {
  const check = ({ table, axis, seed }) => {
    const random = randomSource(seed);
    const [places, maxGap] = [
      risingPlaces(table.shape[axis], random, [1, 2, 9]),
      random.pick([undefined, 3, 12]),
    ];
    const filled = lz.interpolateNaN(table.input, { axis, x: places, maxGap });
    expectClose(
      filled,
      mapAlong(table, axis, twin.withOptions(twin.interpolateNaN, { places, maxGap })),
      {
        scale: 100,
      },
    );
  };
  checkProperty(along({ dtype: floats, spikes: false, infinities: false }), check, 15);
});

test("interp matches its reference, with one curve and with many", () => {
  const check = (seed) => {
    const random = randomSource(seed);
    const [lanes, points, wanted] = [
      random.pick([1, 3, 21]),
      random.pick([1, 2, 13, 90]),
      random.pick([1, 40]),
    ];
    const gaps = random.pick([0, 0.1]);
    const orGap = (value) => (random.chance(gaps) ? Number.NaN : value);
    const xp = range(lanes)
      .map(() => risingPlaces(points, random).map(orGap))
      .map((own) => (random.chance(0.3) ? own.reverse() : own));
    const [fp, x] = [points, wanted].map((length) =>
      range(lanes).map(() => range(length).map(() => orGap(random.below(4 * points) / 2 - 1))),
    );
    const laidOut = (rows) =>
      layOut(
        { values: rows.flat(), shape: [lanes, rows[0].length], dtype: "float64" },
        "mixed",
        random.below(99),
      );
    // Where the abscissae of a falling curve repeat, NumPy has no answer to compare with.
    const distinct = xp.map((own) =>
      own.map((place, at) => (own.indexOf(place) === at ? place : Number.NaN)),
    );
    const values = x.flatMap((own, lane) =>
      own.map((place) => twin.valueAtPlace(fp[lane], distinct[lane], place, { holdsEnds: true })),
    );
    expectClose(
      lz.interp(...[x, distinct, fp].map(laidOut)),
      { values, shape: [lanes, wanted] },
      { scale: points },
    );
  };
  checkProperty(seeds, check, 40);
  expect(lz.interp([0.5, 1, 1.5], [0, 1, 1, 2], [0, 2, 6, 8]).toArray()).toEqual([1, 6, 7]);
});

test("places that are 64-bit integers keep their distances", () => {
  const x = BigInt64Array.of(2n ** 60n, 2n ** 60n + 1n, 2n ** 60n + 4n);
  expect(lz.interpolateNaN([0, Number.NaN, 4], { x }).toArray()).toEqual([0, 1, 4]);
  const [slope, intercept] = lz.polyfit([0, 1, 4], 1, { x }).toArray();
  expect(slope).toBeCloseTo(1, 14);
  expect(intercept / 2 ** 60).toBeCloseTo(-1, 14);
});

test.each([Float32Array, Float64Array])("the rounding of places does not count: %#", (Places) => {
  const tenths = Places.from({ length: 9 }, (_, at) => at / 10);
  const ones = Array(9).fill(1);
  expect(lz.moveCount(ones, 0.2, { by: tenths }).toArray()).toEqual([1, 2, 2, 2, 2, 2, 2, 2, 2]);
  expect(lz.moveCount(ones, 0.4, { by: tenths, center: true }).toArray()).toEqual([
    3, 4, 4, 4, 4, 4, 4, 3, 2,
  ]);
  const gap = lz.interpolateNaN([1, Number.NaN, 1], { x: tenths.subarray(6), maxGap: 0.2 });
  expect(gap.toArray()).toEqual([1, 1, 1]);
});

test("a millisecond counts among seconds since 1970", () => {
  const by = [0, 0.999, 1.999, 3].map((second) => 1.7e9 + second);
  expect(lz.moveCount([1, 1, 1, 1], 1, { by }).toArray()).toEqual([1, 2, 1, 1]);
});

test.each([
  [() => lz.interp([1], [0, 2, 1], [0, 1, 2]), "neither rise nor fall"],
  [() => lz.interp([1], [0, 2], [0, 1, 2]), "the same number of points"],
  [() => lz.moveMean([1, 2], 1, { by: [2, 1] }), "never fall"],
  [() => lz.moveMax([1, 2], 2, { weights: [1, 1] }), "takes no weights"],
  [() => lz.moveSum([1, 2], 2, { weights: [1] }), "a list of 2 numbers"],
  [() => lz.polyfit([1, 2], 13), "from 0 to 12"],
  [() => lz.histogram([1], [2, 1]), "rising order"],
  [() => lz.interpolateNaN([1, 2, 3], { x: [0, 2, 1] }), "sorted"],
])("bad arguments are refused: %#", (call, text) => {
  expect(call).toThrow(lazarrError("INVALID_ARGUMENT", text));
});
