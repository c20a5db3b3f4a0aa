// Between some steps a float32 is held as it is, and between others widened. No mix may show.
import { expect, test } from "vitest";
import {
  asFloat,
  constant,
  ELEMENTWISE,
  input,
  inputByGroup,
  movingWindow,
  narrowed,
  Program,
  reduction,
  scan,
} from "#kernels";
import { randomSource } from "../support/values.js";

const GROUPS = 3;
const SPECIAL = [0, -0, 1e-45, 1e-39, 3e38, Infinity, -Infinity, Number.NaN, Number.NaN];
const OPERATORS = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
};

const sumOf = (values) => values.reduce((sum, value) => sum + value, 0);
/** Of two values at most, so that the order of adding them cannot matter. */
const OF_PAIRS = {
  count: (values) => values.length,
  sum: sumOf,
  mean: (values) => sumOf(values) / values.length,
};

const someValue = (random) =>
  Math.fround(random.chance(0.1) ? random.pick(SPECIAL) : 600 * random.next() - 300);

/** An array of `rows` by `lanes` in some layout, and its values in C order. */
function someArray(random, rows, lanes) {
  const layouts = [
    { stride: [lanes, 1], offset: 0 },
    { stride: [lanes + 3, 1], offset: 5 },
    { stride: [1, rows], offset: 0 },
    { stride: [lanes, -1], offset: lanes - 1 },
  ];
  const { stride, offset } = random.pick(layouts);
  const spare = random.pick([0, 16]);
  const length = offset + (rows - 1) * stride[0] + (lanes - 1) * Math.max(stride[1], 0) + 1 + spare;
  const data = Float32Array.from({ length }, () => someValue(random));
  const place = (at) => offset + Math.floor(at / lanes) * stride[0] + (at % lanes) * stride[1];
  const values = () => Array.from({ length: rows * lanes }, (_, at) => data[place(at)]);
  return { data, stride, offset, values };
}

/** Terms, each with its values. Later ones read earlier ones, some of them more than once. */
function someSteps(random, [first, second, table], labels, lanes) {
  const byGroup = table.values();
  const ofGroup = (_, at) => byGroup[labels[Math.floor(at / lanes)] * lanes + (at % lanes)] ?? NaN;
  const number = someValue(random);
  const steps = [
    [input(1, "float32"), second.values()],
    [inputByGroup(2, "float32"), first.values().map(ofGroup)],
    [constant(number, "float32"), first.values().fill(number)],
    [input(0, "float32"), first.values()],
  ];
  const arithmetic = ([a, as], [b, bs]) => {
    const name = random.pick(Object.keys(OPERATORS));
    const apply = (value, at) => Math.fround(OPERATORS[name](value, bs[at]));
    return [ELEMENTWISE[name](a, b), as.map(apply)];
  };
  const negated = ([a, values]) => [ELEMENTWISE.neg(a), values.map((value) => -value)];
  const filled = ([x, values]) => [
    scan("fill", { x }, { limit: 1 }),
    values.map((value, at) => (Number.isNaN(value) ? (values[at - lanes] ?? NaN) : value)),
  ];
  const filledOn = ([x, values]) => {
    const results = [];
    for (const value of values)
      results.push(Number.isNaN(value) ? (results[results.length - lanes] ?? NaN) : value);
    return [scan("fill", { x }, {}), results];
  };
  const moved = ([x, values]) => {
    const name = random.pick(Object.keys(OF_PAIRS));
    const apply = (value, at) => {
      const present = [values[at - lanes] ?? NaN, value].filter((own) => !Number.isNaN(own));
      return Math.fround(OF_PAIRS[name](present));
    };
    return [movingWindow(name, { x }, { window: 2, minCount: 0 }), values.map(apply)];
  };
  const inFloat64 = ([a, values]) => [
    narrowed(ELEMENTWISE.mul(asFloat(a), constant(0.1, "float64")), "float32"),
    values.map((value) => Math.fround(value * 0.1)),
  ];
  for (let count = random.below(5); count >= 0; count--) {
    const step = random.pick([arithmetic, arithmetic, negated, filled, filledOn, moved, inFloat64]);
    steps.push(step(random.chance(0.7) ? steps.at(-1) : random.pick(steps), random.pick(steps)));
  }
  return steps;
}

test("each step rounds as float32 arithmetic does, in any layout", () => {
  const random = randomSource(1);
  for (let round = 0; round < 600; round++) {
    const [rows, lanes] = [random.pick([1, 7, 20, 150]), random.pick([1, 3, 8, 13, 32, 41])];
    const inputs = [rows, rows, GROUPS].map((height) => someArray(random, height, lanes));
    const run = random.pick([1, 10]);
    const labels = Int32Array.from({ length: rows }, (_, row) => (Math.floor(row / run) % 4) - 1);
    const steps = someSteps(random, inputs, labels, lanes);
    const stored = [steps.at(-1), random.pick(steps)].slice(0, 1 + random.below(2));
    const outputs = stored.map(() => someArray(random, rows, lanes));
    const program = new Program({ outputs: stored.map(([value]) => value) });
    program.run({ shape: [rows, lanes], axes: [0], inputs, outputs, labels, groups: GROUPS });
    const expected = stored.map(([, values]) => values);
    expect(
      outputs.map(({ values }) => values()),
      `round ${round}`,
    ).toEqual(expected);
  }
});

test.each(["sum", "mean", "min", "max"])(
  "a fill and a moving %s carry float32 on, whatever layout each stretch has",
  (name) => {
    const random = randomSource(2);
    const settings = { window: 12, minCount: 1 };
    const programOf = (widen) => {
      const x = scan("fill", { x: widen(input(0, "float32")) }, { limit: 2 });
      return new Program({ outputs: [movingWindow(name, { x }, settings)] });
    };
    const programs = [(x) => x, (x) => ELEMENTWISE.mul(x, constant(1, "float64"))].map(programOf);
    for (const lanes of [1, 3, 5, 16, 23, 48, 176]) {
      const states = programs.map((program) =>
        program.states.map(
          (_, state) => new Float64Array(program.stateLength(state, { groups: 1, lanes })),
        ),
      );
      expect(states[0][1].length).toBe((states[1][1].length * 6) / 11);
      for (const [stretch, rows] of [5, 40, 1, 200, 11, 30].entries()) {
        const inputs = [someArray(random, rows, lanes)];
        const [narrow, wide] = [Float32Array, Float64Array].map((Type, which) => {
          const data = new Type(rows * lanes);
          programs[which].run({
            shape: [rows, lanes],
            axes: [0],
            inputs,
            outputs: [{ data, offset: 0, stride: [lanes, 1] }],
            states: states[which].map((cells) => ({ data: cells, fresh: stretch === 0 })),
          });
          return data;
        });
        expect(narrow, `${lanes} lanes, stretch ${stretch}`).toEqual(Float32Array.from(wide));
      }
    }
  },
);

test.each([2 ** 24 - 1, 2 ** 24, 2 ** 24 + 3])("a fill stops at a limit of %i", (limit) => {
  const [rows, lanes] = [9, 16];
  const program = new Program({ outputs: [scan("fill", { x: input(0, "float32") }, { limit })] });
  // As if a 7 had been followed by all but four of the gaps that it may fill.
  const state = new Float64Array(2 * lanes).fill(7).fill(limit - 4, lanes);
  const [gaps, output] = [0, 1].map(() => ({
    data: new Float32Array(rows * lanes).fill(NaN),
    offset: 0,
    stride: [lanes, 1],
  }));
  const states = [{ data: state, fresh: false }];
  program.run({ shape: [rows, lanes], axes: [0], inputs: [gaps], outputs: [output], states });
  expect(output.data).toEqual(gaps.data.slice().fill(7, 0, 4 * lanes));
});

test("a result that bypasses the cache is whole, from any address", () => {
  const [rows, lanes] = [9, 100_003];
  const data = Float32Array.from({ length: rows * lanes }, (_, at) => at % 1009);
  const output = new Float32Array(data.length + 2).fill(-1);
  const half = ELEMENTWISE.mul(input(0, "float32"), constant(0.5, "float32"));
  new Program({ outputs: [half] }).run({
    shape: [rows, lanes],
    axes: [0],
    inputs: [{ data, offset: 0, stride: [lanes, 1] }],
    outputs: [{ data: output, offset: 1, stride: [lanes, 1] }],
  });
  expect(output.findIndex((value, at) => value !== (data[at - 1] ?? -2) / 2)).toBe(-1);
});

test.each(["sum", "mean"])("a moving %s is rounded before what follows it", (name) => {
  const moving = movingWindow(name, { x: input(0, "float32") }, { window: 2, minCount: 2 });
  const total = reduction("sum", { x: asFloat(moving) }, {});
  const [rounded, exact] = [new Float64Array(1), new Float64Array(2)];
  const inputs = [{ data: Float32Array.of(2 ** 24, 1), offset: 0, stride: [1] }];
  const binding = {
    shape: [2],
    axes: [0],
    inputs,
    results: [{ data: rounded, offset: 0, stride: [] }],
  };
  const count = name === "sum" ? 1 : 2;
  new Program({ results: [total] }).run(binding);
  expect(rounded[0]).toBe(2 ** 24 / count);

  // A reader of the value before it is rounded keeps that.
  const outputs = [{ data: exact, offset: 0, stride: [1] }];
  new Program({ results: [total], outputs: moving.inputs }).run({ ...binding, outputs });
  expect([rounded[0], exact[1]]).toEqual([2 ** 24 / count, (2 ** 24 + 1) / count]);
});
