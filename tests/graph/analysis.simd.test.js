// The steps of analysis, each by itself, on arrays that are large enough for every path of a kernel.
import * as lz from "lazarr";
import { test } from "vitest";
import { sizeOf } from "../reference/index.js";
import { checkProperty, seeds } from "../support/arrays.js";
import { awkwardValues, randomSource } from "../support/values.js";
import { advance, expectModels } from "./random-models.js";
import * as STEPS from "./steps/analysis.js";

const SHAPES = [[700], [3, 200], [150, 2], [70, 19], [9, 130], [12, 9, 11]];

function someModel(random) {
  const [shape, dtype] = [random.pick(SHAPES), random.pick(["float64", "float32", "int16"])];
  const limits = { infinities: false, spikes: false, pattern: random.pick(["noise", "ties"]) };
  const values = awkwardValues(sizeOf(shape), { dtype, seed: random.below(1e9), ...limits }).map(
    Math.round,
  );
  const chunks = shape.map((length) => random.pick([-1, -1, Math.ceil(length / 3)]));
  return {
    array: lz.fromArray(values, { shape, dtype, chunks }),
    values,
    shape,
    exact: true,
    scale: 100,
    tolerance: 1e-12,
  };
}

test.each(Object.keys(STEPS))("%s equals its reference", (name) => {
  const check = async (seed) => {
    const random = randomSource(seed);
    await expectModels([advance(someModel(random), STEPS[name], random)], random);
  };
  return checkProperty(seeds, check, 6);
});
