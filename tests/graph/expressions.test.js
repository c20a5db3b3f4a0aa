import fc from "fast-check";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { randomSource } from "../support/values.js";
import { advance, expectModels, randomModel } from "./random-models.js";
import { stepsFor } from "./steps/index.js";

const RUNS = Number(process.env.LAZARR_RUNS ?? 600);
const SEED = Number(process.env.LAZARR_SEED ?? 20);

async function checkExpression(seed) {
  const random = randomSource(seed);
  const models = [await randomModel(random)];
  for (let steps = 1 + random.below(5); steps > 0; steps--) {
    const model = models.at(-1);
    if (model.shape.length === 0 || model.values.length > 20_000) break;
    models.push(advance(model, random.pick(stepsFor(model)), random));
  }
  // Now and then several results at once, which share what they have in common.
  return expectModels(random.chance(0.25) ? models : models.slice(-1), random);
}

test("random expressions equal the reference, within the memory that was projected", async () => {
  const methods = new Set();
  const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), async (seed) => {
    const { stages } = await checkExpression(seed);
    for (const { method } of stages.flatMap(({ steps }) => steps)) methods.add(method);
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS });
  const lowerings = [
    "overlap",
    "sequential",
    "blelloch",
    "tree",
    "map-reduce",
    "cohorts",
    "blockwise",
    "regroup",
    "scratch",
  ];
  expect([...methods]).toEqual(expect.arrayContaining(lowerings));
});

test("several results that branch from one another equal the reference", async () => {
  const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), async (seed) => {
    const random = randomSource(seed);
    const models = [await randomModel(random)];
    for (let steps = 2 + random.below(4); steps > 0; steps--) {
      // The first is twice as likely, so that results of one shape run along different axes.
      const model = random.pick([models[0], ...models]);
      if (model.shape.length === 0 || model.values.length > 20_000) continue;
      models.push(advance(model, random.pick(stepsFor(model)), random));
    }
    await expectModels(models.slice(random.below(2) * Math.min(1, models.length - 1)), random);
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS / 2 });
});

test.each([2, 4])("scans along two axes are computed together, in chunks of %i", async (chunks) => {
  const ones = lz.random([4, 4], { chunks }).lt(2).astype("int64");
  const [down, across] = await lz.compute([ones.cumsum({ axis: 0 }), ones.cumsum({ axis: 1 })]);
  const counts = [1n, 2n, 3n, 4n];
  expect([...down.data]).toEqual(counts.flatMap((count) => Array(4).fill(count)));
  expect([...across.data]).toEqual(counts.flatMap(() => counts));
});

test("concat keeps the chunks of its parts, however short", () => {
  const x = lz.random([25, 4], { dims: ["t", "x"], chunks: [10, 4] });
  const appended = lz.concat([x, x.slice([0]).expandDims("t", { axis: 0 })]);
  expect(appended.chunks[0]).toEqual([10, 10, 5, 1]);
});
