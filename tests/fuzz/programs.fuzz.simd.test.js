// No program that the addon is given may crash the process, or write outside its arrays.
import { expect, test } from "vitest";
import {
  argpartitionLane,
  argsortLane,
  asFloat,
  binOf,
  cast,
  ELEMENTWISE,
  highPass,
  indexIn,
  input,
  movingWindow,
  partitionLane,
  pickFrom,
  position,
  quantileFilter,
  REDUCTIONS,
  rankInLane,
  reduction,
  SCANS,
  scan,
  sortLane,
  sparseProduct,
  term,
  WINDOWS,
} from "#kernels";
import { addon } from "#native";
import { assemble } from "../../packages/kernels/src/program/assemble.js";
import { anyIndex, fuzz, outcomeOf } from "../support/fuzz.js";
import { ARRAY_TYPES, BAD_NUMBERS, DTYPES, randomSource } from "../support/values.js";

const SMALL_NUMBERS = [0, 1, 2, 3, 7, 8, 9, 33, 130];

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
    edges: [0, 1, random.pick([2, 50])],
    fit: { degree: random.below(4), centred: true, origin: 0, unit: 1 },
  };
  if (random.chance(0.2)) settings.taps = Array(settings.window).fill(0.5);
  const spans = !settings.taps && random.chance(0.4) ? input(1, "int64") : undefined;
  const name = (table) => random.pick(Object.keys(table));
  const { x, other } = samples;
  const table = Float64Array.of(0, 1, 5);
  const stage = highPass({ window: settings.window, quantile: 0.5, subsampleRate: 2 });
  const others = [
    () => rankInLane({ x }),
    () => random.pick([sortLane, argsortLane])(x),
    () => ({
      ...term(random.pick(["curves.keep", "curves.follow"]), "float64", asFloat(x), asFloat(other)),
      state: "scan",
      settings: { points: random.pick(SMALL_NUMBERS) || 70 },
    }),
    () => random.pick([partitionLane, argpartitionLane])(x, 1),
    () => quantileFilter(x, [stage, stage]),
    () => cast(ELEMENTWISE[name(ELEMENTWISE)](x, other, x), random.pick(DTYPES)),
    () => pickFrom(table, random.pick([indexIn(table, x), binOf(table, "left", x)])),
  ];
  return random.pick([
    () => ({ outputs: [random.pick(others)()] }),
    () => ({
      results: [reduction(name(REDUCTIONS), { ...samples, position: position(2) }, settings)],
    }),
    () => sparseProduct(random.pick(["sum", "mean"]), dtype).first,
    () => ({ outputs: [scan(name(SCANS), samples, settings)] }),
    () => ({ outputs: [movingWindow(name(WINDOWS), { ...samples, spans }, settings)] }),
  ])();
}

function damage(text, random) {
  const line = random.pick([...text.body, ...text.epilogue]);
  const number = () => random.pick(random.chance(0.7) ? SMALL_NUMBERS : BAD_NUMBERS);
  const usual = ["window", "k", "minCount", "ddof", "alpha", "limit", "grouped"];
  const setting = random.pick(
    random.chance(0.7) && line.settings ? Object.keys(line.settings) : usual,
  );
  const other = assemble(randomFormula(random));
  const changes = [
    { op: random.pick([...other.body, ...other.epilogue]).op },
    { inputs: Array.from({ length: random.below(5) }, () => random.below(3)) },
    { settings: { ...line.settings, [setting]: number() } },
    { table: Float64Array.from({ length: random.below(3) }, number) },
    { text: random.pick(["", "linear", "inverted_cdf", "\0"]) },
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

function runDamaged(random) {
  const text = assemble(randomFormula(random));
  while (random.chance(0.45)) damage(text, random);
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
    expect(memory.slice(1).filter(Boolean).every(isIntact)).toBe(true);
  }
}

test("damaged programs, layouts and states fail cleanly or stay inside their arrays", async () => {
  const counts = { completed: 0, refused: 0 };
  const check = async (seed) => {
    const random = randomSource(seed);
    for (let round = 0; round < 10; round++) {
      counts[(await outcomeOf(() => runDamaged(random))) ? "refused" : "completed"]++;
    }
  };
  await fuzz(anyIndex, check, 400);
  expect(counts.completed).toBeGreaterThan(counts.refused / 9);
  expect(counts.refused).toBeGreaterThan(0);
});
