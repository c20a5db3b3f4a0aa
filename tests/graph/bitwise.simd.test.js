import fc from "fast-check";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { checkProperty, seeds } from "../support/arrays.js";
import { lazarrError } from "../support/errors.js";
import { ARRAY_TYPES, DTYPES, isFloat, randomSource, rangeOf } from "../support/values.js";

const values = async (array) => [...(await array.compute()).data].map(BigInt);
const of = (list, dtype) => lz.fromArray(list, { dtype });
const invalid = (text) => lazarrError("INVALID_ARGUMENT", text);

const WHOLE = DTYPES.filter((dtype) => !isFloat(dtype));
const spanOf = (dtype) => rangeOf(dtype)[1] - rangeOf(dtype)[0] + 1n;
const holds = (dtype, value) => value >= rangeOf(dtype)[0] && value <= rangeOf(dtype)[1];

function wrap(value, dtype) {
  const bits = dtype === "bool" ? 1 : 8 * ARRAY_TYPES[dtype].BYTES_PER_ELEMENT;
  return dtype.startsWith("int") ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
}

/** The narrowest dtype that holds all values of the others, if there is one. */
const commonOf = (...dtypes) =>
  WHOLE.toSorted((a, b) => Number(spanOf(a) - spanOf(b))).find((dtype) =>
    dtypes.flatMap(rangeOf).every((value) => holds(dtype, value)),
  );

const capped = (count) => (count < 0n || count > 64n ? 64n : count);

const TWINS = {
  bitAnd: (x, y) => x & y,
  bitOr: (x, y) => x | y,
  bitXor: (x, y) => x ^ y,
  shiftLeft: (x, count) => x << capped(count),
  shiftRight: (x, count) => x >> capped(count),
};

/** The dtype's extremes, counts around each width, and random bits. */
function samples(dtype, seed) {
  const random = randomSource(seed);
  const word = () => BigInt(random.below(2 ** 32));
  const edges = [-64, -1, 0, 1, 3, 7, 8, 15, 16, 31, 32, 63, 64, 65, 256, 2 ** 32].map(BigInt);
  const noise = Array.from({ length: 3 }, () => wrap((word() << 32n) | word(), dtype));
  return [...new Set([...rangeOf(dtype), ...edges.filter((edge) => holds(dtype, edge)), ...noise])];
}

test.each(Object.keys(TWINS))("%s agrees with its slow twin", async (name) => {
  const check = async ([left, right, seed]) => {
    const [xs, ys] = [samples(left, seed), samples(right, seed + 1)];
    const column = xs.map((x) => [x]);
    const build = () => of(column, left)[name](of(ys, right));
    const common = commonOf(left, right);
    if (common === undefined) return void expect(build).toThrow(invalid("no integer dtype"));
    const dtype = common === "bool" && name.startsWith("shift") ? "int8" : common;
    expect(build().dtype).toBe(dtype);
    // Widening shows any bits that the operation left beyond its dtype.
    expect(await values(build().astype(dtype === "uint64" ? dtype : "int64"))).toEqual(
      xs.flatMap((x) => ys.map((y) => wrap(TWINS[name](x, y), dtype))),
    );
  };
  const fixed = name.startsWith("shift") ? ["bool", "int8", "int64", "uint64"] : [];
  for (const dtype of fixed) await check([dtype, dtype, 1]);
  await check(["uint64", "int8", 1]);
  await checkProperty(
    fc.tuple(fc.constantFrom(...WHOLE), fc.constantFrom(...WHOLE), seeds),
    check,
    3,
  );
});

test.each(["bool", "int8", "uint16", "int64", "uint64"])(
  "bitNot inverts the bits of %s, and no others",
  async (dtype) => {
    const xs = samples(dtype, 2);
    const inverted = of(xs, dtype).bitNot();
    expect(inverted.dtype).toBe(dtype);
    expect(await values(inverted.astype(dtype === "uint64" ? dtype : "int64"))).toEqual(
      xs.map((x) => wrap(~x, dtype)),
    );
  },
);

test("a whole number takes the array's dtype", async () => {
  const results = [
    of([0b1101_0110], "uint8").shiftRight(4).bitAnd(0b11),
    of([5], "int16").bitXor(-1n),
    of([1], "uint64").bitOr(2 ** 63),
    of([true]).shiftLeft(40),
    of([true]).bitXor(true),
  ];
  expect(results.map(({ dtype }) => dtype)).toEqual(["uint8", "int16", "uint64", "int64", "bool"]);
  const wanted = [1n, -6n, 2n ** 63n + 1n, 2n ** 40n, 0n];
  expect((await Promise.all(results.map(values))).flat()).toEqual(wanted);
});

describe("refusals", () => {
  const x = of([1, 2], "uint8");
  const inUnits = (units) => of([1, 2], "int64").assignAttrs({ units });

  test.each([
    ["1.5, is not a whole number", () => x.bitAnd(1.5)],
    ["NaN, is not a whole number", () => x.shiftLeft(Number.NaN)],
    ["256, does not fit uint8", () => x.bitOr(256)],
    ["does not fit uint8", () => x.shiftRight(-1n)],
    ["the array is float32", () => x.astype("float32").bitAnd(1)],
    ["{ decode: false }", () => x.astype("float64").bitNot()],
    ["the operand is float64", () => x.bitXor([1, 2])],
    ["dates or durations", () => inUnits("days since 2000-01-01").bitAnd(1)],
    ["dates or durations", () => inUnits("months since 2000-01-01").bitNot()],
    ['the operand has the units "hours"', () => x.shiftLeft(inUnits("hours"))],
  ])("%s", (text, build) => {
    expect(build).toThrow(invalid(text));
  });

  test("other units are no obstacle, and those of times can be removed", async () => {
    expect(await values(inUnits("1").bitOr(4))).toEqual([5n, 6n]);
    expect(await values(inUnits("s").assignAttrs({ units: undefined }).bitOr(4))).toEqual([5n, 6n]);
  });
});

test("a dataset's variables keep their own dtypes, and one that is refused is named", async () => {
  const named = (dtype) => lz.fromArray([6, 3], { dtype, dims: ["x"] });
  const ds = lz.dataset({ qa: named("uint16"), flags: named("int8") });
  const { vars } = await ds.bitAnd(5).shiftLeft(ds).compute();
  expect([vars.qa.data, vars.flags.data]).toEqual([Uint16Array.of(256, 8), Int8Array.of(0, 8)]);
  expect(() => ds.assign({ red: named("float32") }).bitNot()).toThrow(invalid('"red"'));
});
