// No call of the addon may crash the process or write outside its arrays, whatever it is given.
import { describe, expect, test } from "vitest";
import {
  input,
  movingWindow,
  Program,
  position,
  REDUCTIONS,
  reduction,
  SCANS,
  scan,
  WINDOWS,
} from "#kernels";
import { addon } from "#native";
import { assemble } from "../../packages/kernels/src/program/assemble.js";
import { lazarrError } from "../support/errors.js";
import { ARRAY_TYPES, randomSource } from "../support/values.js";

const ROUNDS = 4000 * Number(process.env.LAZARR_RUNS ?? 1);
const BAD_NUMBERS = [-1, 0.5, Number.NaN, Infinity, -(2 ** 53), 2 ** 53 + 2, 2 ** 64, 1e300];
const SMALL_NUMBERS = [0, 1, 2, 3, 7, 8, 9, 33, 130];

/** Whether `call` went through. It may fail, but only with a LazarrError. */
function survives(call) {
  try {
    call();
    return true;
  } catch (error) {
    if (error.name !== "LazarrError") throw error;
    return false;
  }
}

function randomFormula(random) {
  const dtype = random.pick(["float64", "float32", "float32", "int16", "uint64"]);
  const samples = { x: input(0, dtype), other: input(1, dtype) };
  const settings = {
    grouped: random.chance(0.3),
    skipNaN: random.chance(0.7),
    window: random.pick([1, 3, 40]),
    alpha: 0.5,
    quantiles: [0.5],
    k: 1,
  };
  const name = (table) => random.pick(Object.keys(table));
  return random.pick([
    () => ({
      results: [reduction(name(REDUCTIONS), { ...samples, position: position(2) }, settings)],
    }),
    () => ({ outputs: [scan(name(SCANS), samples, settings)] }),
    () => ({ outputs: [movingWindow(name(WINDOWS), samples, settings)] }),
  ])();
}

function damage(text, random) {
  const line = random.pick([...text.body, ...text.epilogue]);
  const number = () => random.pick(random.chance(0.7) ? SMALL_NUMBERS : BAD_NUMBERS);
  const setting = random.pick(["window", "k", "minCount", "ddof", "alpha", "limit", "grouped"]);
  const other = assemble(randomFormula(random));
  const changes = [
    { op: random.pick([...other.body, ...other.epilogue]).op },
    { inputs: Array.from({ length: random.below(5) }, () => random.below(3)) },
    { settings: { ...line.settings, [setting]: number() } },
    { table: Float64Array.from({ length: random.below(3) }, number) },
    { dtype: random.pick([undefined, "float32", "int8", "bool", "complex"]) },
    { [random.pick(["operand", "state"])]: random.pick([undefined, number()]) },
  ];
  Object.assign(line, random.pick(changes));
}

const GUARD = 64;

/** An array in the middle of a buffer whose ends must stay as they are. */
function guarded(dtype, length) {
  const Type = ARRAY_TYPES[dtype] ?? Uint8Array;
  const bytes = new Uint8Array(length * Type.BYTES_PER_ELEMENT + 2 * GUARD).fill(0x5a);
  return new Type(bytes.buffer, GUARD, length).fill(dtype.endsWith("int64") ? 1n : 1);
}

function isIntact({ buffer }) {
  const bytes = new Uint8Array(buffer);
  return [...bytes.subarray(0, GUARD), ...bytes.subarray(-GUARD)].every((byte) => byte === 0x5a);
}

/** The arguments of a valid run over a matrix, laid out as cpp/program/run.hpp says. */
function validRun(handle, text, random) {
  const [rows, lanes] = [random.pick(SMALL_NUMBERS), random.pick(SMALL_NUMBERS)];
  const groups = 2;
  const isCarried = random.chance(0.5);
  const layout = [
    1,
    rows,
    1,
    lanes,
    1,
    groups,
    groups,
    ...text.states.map(() => Number(isCarried)),
  ];
  const memory = [Int32Array.from({ length: rows }, () => random.below(groups + 1) - 1)];
  for (const line of [...text.body, ...text.epilogue].filter((one) => one.operand !== undefined)) {
    const height = text.epilogue.includes(line) ? groups : rows;
    layout.push(0, ...(random.chance(0.5) ? [lanes, 1] : [1, height]));
    memory.push(line.dtype ? guarded(line.dtype, height * lanes) : null);
  }
  for (const state of text.states.keys()) {
    memory.push(guarded("float64", addon.stateLength(handle, state, groups, lanes)));
  }
  return { layout, memory };
}

test("damaged programs, layouts and states fail cleanly or stay inside their arrays", () => {
  const random = randomSource(Number(process.env.LAZARR_SEED ?? 1));
  let completed = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const text = assemble(randomFormula(random));
    if (random.chance(0.5)) damage(text, random);
    completed += survives(() => {
      const handle = addon.compile(text);
      const { layout, memory } = validRun(handle, text, random);
      if (random.chance(0.4)) {
        layout[random.below(layout.length)] = random.pick([...SMALL_NUMBERS, ...BAD_NUMBERS, -8]);
      }
      if (random.chance(0.1)) memory[0].fill(random.pick([-2, 2, 2 ** 31 - 1]));
      const given = memory.map((array) =>
        random.chance(0.03) ? random.pick([undefined, array?.subarray(1), memory[1]]) : array,
      );
      try {
        addon.run(handle, Float64Array.from(layout), ...given);
      } finally {
        expect(memory.slice(1).filter(Boolean).every(isIntact), `round ${round}`).toBe(true);
      }
    });
  }
  expect(completed).toBeGreaterThan(ROUNDS / 10);
  expect(completed).toBeLessThan(ROUNDS);
});

function detached() {
  const array = new Float64Array(100);
  structuredClone(array.buffer, { transfer: [array.buffer] });
  return array;
}

test("every function refuses arguments of the wrong kind", async () => {
  const workspace = addon.createWorkspace(1);
  const program = addon.compile(
    assemble({ results: [reduction("sum", { x: input(0, "float64") }, {})] }),
  );
  const junk = [
    ...[undefined, null, true, "text", 5n, Symbol("junk"), {}, [], [[]], () => {}, 0, 1, 3],
    ...[...BAD_NUMBERS, workspace, workspace, program, program, { body: [{}], epilogue: 1 }],
    ...[new Float64Array(8), Float64Array.of(8, 1, 4, 0, 1, 0, 1), new Uint8Array(3), detached()],
    ...[
      new ArrayBuffer(8),
      new DataView(new ArrayBuffer(8)),
      new Int32Array(new SharedArrayBuffer(8)),
    ],
  ];
  const random = randomSource(2);
  // Replacing the error class is no fault, but would spoil the other checks.
  for (const name of Object.keys(addon).filter((key) => key !== "setErrorClass")) {
    for (let round = 0; round < 300; round++) {
      const values = Array.from({ length: random.below(8) }, () => random.pick(junk));
      try {
        await addon[name](...values);
      } catch (error) {
        expect(error.name, `${name}: ${error.message}`).toBe("LazarrError");
      }
    }
  }
});

describe("a run is refused", () => {
  const sum = new Program({
    results: [reduction("sum", { x: input(0, "float64") }, { grouped: true })],
  });
  const x = { data: new Float64Array(6), offset: 0, stride: [3, 1] };
  const results = [{ data: new Float64Array(3), offset: 0, stride: [1] }];
  const valid = { shape: [2, 3], axes: [0], inputs: [x], results };

  test.each([
    ["beyond the end", { inputs: [{ ...x, offset: 1 }] }, "reach outside"],
    ["before the start", { inputs: [{ ...x, stride: [3, -1] }] }, "reach outside"],
    ["into a short result", { results: [{ ...results[0], offset: 1 }] }, "reach outside"],
    ["on a detached array", { inputs: [{ ...x, data: detached() }] }, "reach outside"],
    ["on another dtype", { inputs: [{ ...x, data: new Float32Array(12) }] }, "dtype"],
    ["without its input", { inputs: [] }, "missing"],
    ["with too few labels", { labels: new Int32Array(1) }, "a label for each row"],
    ["with a label beyond the groups", { labels: Int32Array.of(0, 1) }, "out of range"],
    ["with a short state", { states: [{ data: new Float64Array(1), fresh: true }] }, "wrong size"],
    ["when its size overflows", { shape: [2 ** 40, 2 ** 40] }, "too large"],
  ])("%s", (_, change, message) => {
    sum.run(valid);
    expect(() => sum.run({ ...valid, ...change })).toThrow(
      lazarrError("INVALID_ARGUMENT", message),
    );
  });

  test("when its scratch cannot be allocated", () => {
    const huge = new Program({
      outputs: [movingWindow("sum", { x: input(0, "float64") }, { window: 2 ** 40 })],
    });
    const many = { data: x.data, offset: 0, stride: [0, 0] };
    expect(() => huge.run({ shape: [2, 64], axes: [0], inputs: [many] })).toThrow(
      lazarrError("MEMORY_LIMIT"),
    );
  });
});
