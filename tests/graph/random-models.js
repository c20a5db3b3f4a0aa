import * as lz from "lazarr";
import { expect } from "vitest";
import { sizeOf } from "../reference/index.js";
import { expectClose } from "../support/compare.js";
import { DTYPES, isFloat } from "../support/values.js";
import { runChecked } from "./running.js";
import { randomChunks } from "./steps/tables.js";
import { stored } from "./stores.js";

const LONGEST_BY_RANK = [0, 600, 70, 18, 9];

/** An array of small whole numbers with runs of NaN, in memory or in a store. */
export async function randomModel(
  random,
  dtype = random.chance(0.5) ? "float64" : random.pick(DTYPES),
) {
  const rank = 1 + random.below(4);
  const shape = Array.from(
    { length: rank },
    () => 1 + random.below(random.chance(0.2) ? 4 : LONGEST_BY_RANK[rank]),
  );
  const [gapShare, gapChange] = [
    isFloat(dtype) ? random.pick([0, 0.1, 0.5, 0.9]) : 0,
    random.pick([1, 0.1]),
  ];
  const least = dtype === "bool" || dtype.startsWith("u") ? 0 : -5;
  let inGap = false;
  const values = Array.from({ length: sizeOf(shape) }, () => {
    if (random.chance(gapChange)) inGap = random.chance(gapShare);
    return inGap ? Number.NaN : least + random.below(dtype === "bool" ? 2 : 11);
  });
  const inMemory = lz.fromArray(values, { shape, dtype, chunks: randomChunks(random, shape) });
  const array = random.chance(0.5) ? inMemory : (await stored(inMemory, { codec: "none" })).x;
  return { array, values, shape, exact: true, scale: 10, tolerance: 1e-12 };
}

/** Takes a step, and keeps track of how far rounding may have moved the values. */
export function advance(model, step, random) {
  const next = { exact: model.exact, ...step(model, random) };
  const scale = next.values.reduce(
    (most, value) => Math.max(most, Math.abs(value) || 0),
    model.scale,
  );
  const isSingle = next.array.dtype === "float32";
  const exact = next.exact && scale < (isSingle ? 2 ** 20 : 2 ** 48);
  const tolerance = exact
    ? model.tolerance
    : Math.max(10 * (next.tolerance ?? model.tolerance), isSingle ? 1e-6 : 0);
  return { ...next, exact, scale, tolerance };
}

/** Runs under a random budget, raised until the plan fits, and compares with the reference. */
export async function expectModels(models, random) {
  const options = {
    memory: random.pick([3e3, 1e4, 3e4, 1e5, 1e6, 1e9]),
    threads: random.pick([1, 2, 3, 8]),
    optimized: random.chance(0.75),
    streamed: random.chance(0.5),
    scratch: random.chance(0.8) ? new Map() : undefined,
  };
  for (; ; options.memory *= 3) {
    try {
      const { results, plan } = await runChecked(
        models.map(({ array }) => array),
        options,
      );
      models.forEach((model, index) => {
        expect(model.array.shape).toEqual(model.shape);
        expectClose(results[index], model, model);
      });
      return plan;
    } catch (error) {
      if (error.code !== "MEMORY_LIMIT" || options.memory > 1e7) throw error;
    }
  }
}
