// The main job, from element-wise steps to a grouped mean, on every instruction set.
import fc from "fast-check";
import { test } from "vitest";
import { REDUCTIONS, reduceByGroup } from "../reference/index.js";
import { randomSource } from "../support/values.js";
import { advance, expectModels, randomModel } from "./random-models.js";
import { fill, rolling } from "./steps/along.js";
import { someGroups } from "./steps/reducing.js";

const scaled = ({ array, values, shape }) => ({
  array: array.sub(2).mul(4),
  values: values.map((value) => (value - 2) * 4),
  shape,
});

function groupedMean(model, random) {
  const { axes, codes, count, of } = someGroups(model, random, 1);
  return {
    array: of(model.array).mean(),
    ...reduceByGroup(model, axes, codes, count, REDUCTIONS.mean),
    exact: false,
  };
}

const STEPS = [scaled, fill, (model, random) => rolling(model, random, "mean"), groupedMean];

test("fill, moving mean and grouped mean equal the reference", async () => {
  const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), async (seed) => {
    const random = randomSource(seed);
    const source = await randomModel(random, random.pick(["float64", "float32", "int16"]));
    await expectModels(
      [STEPS.reduce((model, step) => advance(model, step, random), source)],
      random,
    );
  });
  await fc.assert(property, { seed: 2, numRuns: 120 });
});
