import fc from "fast-check";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { checkProperty, seeds } from "../support/arrays.js";
import { lazarrError } from "../support/errors.js";
import { DTYPES, isFloat, randomSource, rangeOf } from "../support/values.js";

const values = async (array) => [...(await array.compute()).data];
const of = (list, dtype) => lz.fromArray(list, { dtype });

const SPECIAL = [
  0,
  -0,
  1,
  -1,
  0.5,
  1.5,
  2.5,
  -0.3,
  5e-324,
  1e-310,
  1e-160,
  1e160,
  709.7,
  -745,
  2 ** 52 + 1,
  1.7e308,
  Infinity,
  -Infinity,
  Number.NaN,
];

function samples(seed) {
  const random = randomSource(seed);
  const spread = (most) =>
    Array.from({ length: 4000 }, () => (2 * random.next() - 1) * most ** random.next());
  const nearQuarters = Array.from({ length: 2000 }, () => (random.below(600_000) * Math.PI) / 2);
  const nearOne = spread(1e6).map((offset) => 1 + offset * 1e-7);
  return [...spread(2), ...spread(700), ...spread(1e9), ...nearQuarters, ...nearOne];
}

function expectWithin(units, actual, wanted) {
  const isWrong = (value, at) =>
    !Object.is(value, wanted[at]) &&
    !(value !== 0 && Math.abs(value - wanted[at]) <= units * Number.EPSILON * Math.abs(wanted[at]));
  const wrong = actual.findIndex(isWrong);
  expect(actual[wrong], `value ${wrong}`).toBe(wanted[wrong]);
}

describe("floats", () => {
  const xs = [...SPECIAL.flatMap(() => SPECIAL), ...samples(1)];
  const ys = [...SPECIAL.flatMap((y) => SPECIAL.map(() => y)), ...samples(2).reverse()];
  const roundToEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));
  const modulo = (x, y) => {
    if (x % y === 0) return y < 0 ? -0 : 0;
    return x % y < 0 !== y < 0 ? (x % y) + y : x % y;
  };

  test.each([
    ...["abs", "sqrt", "floor", "ceil"].map((name) => [name, 0, Math[name]]),
    ...["exp", "log", "log10", "sin", "cos", "tan", "atan2", "hypot"].map((name) => [
      name,
      3,
      Math[name],
    ]),
    ["round", 0, roundToEven],
    ["sign", 0, (x) => Math.sign(x) + 0],
    ["neg", 0, (x) => -x],
    ["div", 0, (x, y) => x / y],
    ["mod", 0, modulo],
    ["pow", 2, (x, y) => (x === 1 || (x === -1 && Math.abs(y) === Infinity) ? 1 : x ** y)],
  ])("%s is within %i units in the last place", async (name, units, reference) => {
    expectWithin(
      units,
      await values(of(xs)[name](of(ys))),
      xs.map((x, at) => reference(x, ys[at])),
    );
  });

  test.each([3, 4, -1, -7, 0.286, 1.5, 250])("pow by %d is within 2 units", async (exponent) => {
    const wanted = xs.map((x) => x ** exponent);
    expectWithin(2, await values(of(xs).pow(exponent)), wanted);
  });

  test("a power that a float can hold is exact", async () => {
    const pairs = Array.from({ length: 200 * 34 }, (_, at) => [
      (at % 200) - 99,
      Math.floor(at / 200),
    ])
      .map(([base, exponent]) => [base, exponent, Number(BigInt(base) ** BigInt(exponent))])
      .filter(([, , power]) => Number.isSafeInteger(power));
    const [bases, exponents, powers] = [0, 1, 2].map((at) => pairs.map((pair) => pair[at]));
    expect(await values(of(bases).pow(of(exponents)))).toEqual(powers);
    expect(await values(of([9, 6.25, 1e4]).pow(1.5))).toEqual([27, 15.625, 1e6]);
  });

  test("mod is exact on and beside multiples of the divisor", async () => {
    const random = randomSource(3);
    const divisors = samples(4).slice(0, 12_000);
    const dividends = divisors.map(
      (y) => y * Math.round(2 ** (48 * random.next())) * (random.below(3) * Number.EPSILON - 1),
    );
    const wanted = dividends.map((x, at) => modulo(x, divisors[at]));
    expectWithin(0, await values(of(dividends).mod(of(divisors))), wanted);
  });

  test("log10 of a power of ten is whole", async () => {
    const powers = Array.from({ length: 601 }, (_, at) => at - 300);
    expect(await values(of(powers.map((power) => Number(`1e${power}`))).log10())).toEqual(powers);
  });

  const FUNCTIONS = ["asin", "acos", "atan", "sinh", "cosh", "tanh", "log2", "log1p", "expm1"];

  test.each(FUNCTIONS)("%s is within 3 units, at the edges of its ranges too", async (name) => {
    const edges = [0.5, 1, Math.LN2 / 2, Math.SQRT2 - 1, 20, 40, 700, 709.78, 710.47, 1e100];
    const beside = edges.flatMap((edge) =>
      [-1, -0.5, 0, 1].map((by) => edge * (1 + by * 2 ** -52)),
    );
    const check = async (seed) => {
      const random = randomSource(seed);
      const scaled = (least, most) =>
        Array.from({ length: 400 }, () => 2 ** (least + (most - least) * random.next()));
      const nearOne = scaled(-53, -1).map((offset) => 1 - offset);
      const sizes = [
        ...beside,
        ...nearOne,
        ...scaled(-4, 2),
        ...scaled(-60, 10),
        ...scaled(-1074, 1023),
      ];
      const inputs = [...SPECIAL, ...sizes, ...sizes.map((size) => -size)];
      expectWithin(3, await values(of(inputs)[name]()), inputs.map(Math[name]));
    };
    await checkProperty(fc.noBias(seeds), check, 2);
  });

  test("log2 of a power of two is whole", async () => {
    const powers = Array.from({ length: 2098 }, (_, at) => at - 1074);
    expect(await values(of(powers.map((power) => 2 ** power)).log2())).toEqual(powers);
  });

  test("float32 is rounded after every step", async () => {
    const x = of([300.15, 1e-3], "float32");
    const f = Math.fround;
    const wanted = [300.15, 1e-3].map((value) => f(f(f(value) - f(273.15)) * f(1.8)));
    expect(await values(x.sub(273.15).mul(1.8))).toEqual(wanted);
  });

  test("minimum and maximum give NaN for NaN", async () => {
    const [a, b] = [of([1, null, 3]), of([2, 0, null])];
    expect(await values(a.minimum(b))).toEqual([1, NaN, NaN]);
    expect(await values(a.maximum(b))).toEqual([2, NaN, NaN]);
  });
});

describe.each(DTYPES.filter((dtype) => dtype !== "bool" && !isFloat(dtype)))("%s", (dtype) => {
  const [least, greatest] = rangeOf(dtype);
  const span = greatest - least + 1n;
  const edge = [
    least,
    least + 1n,
    0n,
    1n,
    3n,
    greatest / 2n,
    greatest,
    ...(least < 0n ? [-1n, -7n] : []),
  ];
  const [xs, ys] = [edge.flatMap(() => edge), edge.flatMap((y) => edge.map(() => y))];
  const wrap = (value) => ((((value - least) % span) + span) % span) + least;

  test.each([
    ["add", (x, y) => x + y],
    ["sub", (x, y) => x - y],
    ["mul", (x, y) => x * y],
    ["mod", (x, y) => (y === 0n ? 0n : ((x % y) + y) % y)],
    ["minimum", (x, y) => [x, y][Number(x > y)]],
    ["maximum", (x, y) => [x, y][Number(x < y)]],
    ["neg", (x) => -x],
    ["abs", (x) => (x < 0n ? -x : x)],
    ["sign", (x) => BigInt(x > 0n) - BigInt(x < 0n)],
  ])("%s wraps", async (name, reference) => {
    const result = of(xs, dtype)[name](of(ys, dtype));
    expect(result.dtype).toBe(dtype);
    expect((await values(result)).map(BigInt)).toEqual(
      xs.map((x, at) => wrap(reference(x, ys[at]))),
    );
  });

  test("mod of values that a float holds", async () => {
    const random = randomSource(1);
    const some = () =>
      wrap(BigInt(Math.round(2 ** (47 * random.next())) * random.pick([1, -1]))) % 2n ** 47n;
    const [as, bs] = [0, 1].map(() => Array.from({ length: 500 }, () => some() || 1n));
    expect((await values(of(as, dtype).mod(of(bs, dtype)))).map(BigInt)).toEqual(
      as.map((a, at) => ((a % bs[at]) + bs[at]) % bs[at]),
    );
  });

  test("pow wraps", async () => {
    expect((await values(of(edge, dtype).pow(5n))).map(BigInt)).toEqual(
      edge.map((x) => wrap(x ** 5n)),
    );
  });
});

test("comparisons are exact between any two dtypes", async () => {
  const big = 2n ** 53n;
  const lists = {
    int64: [-(2n ** 63n), -1n, 0n, big, big + 1n, 2n ** 63n - 1n],
    uint64: [0n, big + 1n, 2n ** 63n - 1n, 2n ** 63n, 2n ** 64n - 1n],
    float64: [-(2 ** 63), -1.5, 0, 2 ** 53, 2 ** 63, 2 ** 64, Infinity, Number.NaN],
    int8: [-1, 0],
  };
  const tests = {
    lt: (a, b) => a < b,
    ge: (a, b) => a >= b,
    eq: (a, b) => a <= b && a >= b,
    ne: (a, b) => !(a <= b && a >= b),
  };
  for (const [[left, xs], [right, ys]] of Object.entries(lists).flatMap((a) =>
    Object.entries(lists).map((b) => [a, b]),
  )) {
    for (const [name, holds] of Object.entries(tests)) {
      const result = of(
        xs.map((x) => [x]),
        left,
      )[name](of(ys, right));
      expect(await values(result), `${left} ${name} ${right}`).toEqual(
        xs.flatMap((x) => ys.map((y) => Number(holds(x, y)))),
      );
    }
  }
  expect(
    await values(
      of([1, 200], "uint8")
        .gt(-1n)
        .and(of([1, 2], "int8").lt(1000n)),
    ),
  ).toEqual([1, 1]);
});

describe("dtypes", () => {
  test.each([
    ["int8", "uint8", "int16"],
    ["int64", "uint64", "float64"],
    ["int16", "float32", "float32"],
    ["int32", "float32", "float64"],
    ["bool", "uint16", "uint16"],
    ["uint32", "int64", "int64"],
  ])("%s and %s give %s", (a, b, wanted) => {
    expect(of([1], a).add(of([1], b)).dtype).toBe(wanted);
  });

  test("a number is a float, and a bigint a weak integer", () => {
    expect(
      [
        of([1], "float32").add(1),
        of([1], "int8").add(1),
        of([1], "int8").add(1n),
        of([true]).add(1n),
      ].map(({ dtype }) => dtype),
    ).toEqual(["float32", "float64", "int8", "int64"]);
    expect(() => of([1], "int8").add(300n)).toThrow(
      lazarrError("INVALID_ARGUMENT", "does not fit int8"),
    );
  });

  test("a fill keeps the dtype, and must fit it", async () => {
    const x = of([1, 5, 9], "int8");
    const results = [
      x.clip(2, 8),
      x.replace(5, -5),
      x.where(x.gt(1), 0),
      x.shift(1, { fillValue: 7 }),
      lz.where(x.gt(5), 0, x),
    ];
    expect(results.map(({ dtype }) => dtype)).toEqual(results.map(() => "int8"));
    expect(await Promise.all(results.map(values))).toEqual([
      [2, 5, 8],
      [1, -5, 9],
      [0, 5, 9],
      [7, 1, 5],
      [1, 5, 0],
    ]);
    expect([x.where(x.gt(1)), x.shift(1), x.div(x), x.sqrt()].map(({ dtype }) => dtype)).toEqual(
      Array(4).fill("float64"),
    );
    for (const build of [
      () => x.clip(0.5, 3),
      () => x.replace(1, 200),
      () => x.where(true, 1e3),
      () => x.fillNaN(0.5),
    ]) {
      expect(build).toThrow(lazarrError("INVALID_ARGUMENT", "does not fit int8"));
    }
  });

  test("astype truncates floats and wraps integers, but never invents a number", async () => {
    expect(await values(of([1.9, -1.9, 127.5]).astype("int8"))).toEqual([1, -1, 127]);
    expect(await values(of([300, -1], "int16").astype("uint8"))).toEqual([44, 255]);
    expect(await values(of([2 ** 63]).astype("uint64"))).toEqual([2n ** 63n]);
    expect(await values(of([0, 0.1, null]).astype("bool"))).toEqual([0, 1, 1]);
    for (const bad of [Number.NaN, 128, -Infinity]) {
      await expect(values(of([1, bad]).astype("int8"))).rejects.toEqual(
        lazarrError("OVERFLOW", "out of range for int8"),
      );
    }
  });

  test("what has no meaning is refused", async () => {
    expect(() => of([true]).neg()).toThrow(lazarrError("INVALID_ARGUMENT", "not defined for bool"));
    expect(() => of([2], "int8").pow(-1n)).toThrow(lazarrError("INVALID_ARGUMENT", "negative"));
    await expect(values(of([2], "int8").pow(of([-1], "int8")))).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", "negative"),
    );
  });
});
