// Every operator's `dependsOn` rule, under the random expressions that check the operators themselves.
import fc from "fast-check";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { advance, randomModel } from "../graph/random-models.js";
import { stepsFor } from "../graph/steps/index.js";
import { expectClose } from "../support/compare.js";
import { randomSource } from "../support/values.js";
import { newStore } from "./support.js";

const RUNS = Number(process.env.LAZARR_RUNS ?? 120);
const SEED = Number(process.env.LAZARR_SEED ?? 21);

/** The same random steps on any values of one shape. */
function expressionOf(model, seed) {
  const random = randomSource(seed);
  let last = model;
  for (
    let steps = 1 + random.below(3);
    steps > 0 && last.shape.length > 0 && last.values.length <= 5000;
    steps--
  ) {
    last = advance(last, random.pick(stepsFor(last)), random);
  }
  return last;
}

/** Gives how many chunks the update kept. */
async function checkUpdate(seed) {
  const random = randomSource(seed);
  const first = await randomModel(random, "float64");
  const [source, target] = [newStore(), newStore()];
  const sourceChunks = first.shape.map((length) => Math.ceil(length / (1 + random.below(5))));
  await first.array.toZarr(source, { chunks: sourceChunks });
  const before = expressionOf({ ...first, array: await lz.open(source) }, seed);
  const chunks = before.shape.map((length) => Math.ceil(length / (1 + random.below(4))) || 1);
  const options = { mode: "update", chunks, resumeKey: "" };
  await before.array.toZarr(target, options);

  const position = first.shape.map((length) => random.below(length));
  const value = random.pick([Number.NaN, -5, 5]);
  await lz.full([], value).toZarr(source, { region: position });
  const flat = position.reduce((sum, index, axis) => sum * first.shape[axis] + index, 0);
  const after = expressionOf(
    { ...first, values: first.values.with(flat, value), array: await lz.open(source) },
    seed,
  );
  const { update } = await after.array.toZarr(
    target,
    after.shape.length === chunks.length ? options : { mode: "update" },
  );
  expectClose(await (await lz.open(target)).compute(), after, after);
  return update.chunksKept;
}

test("after one value of its source changes, an update of any expression equals the reference", async () => {
  let spared = 0;
  const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), async (seed) => {
    spared += Number((await checkUpdate(seed)) > 0);
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS });
  expect(spared).toBeGreaterThan(RUNS / 3);
});
