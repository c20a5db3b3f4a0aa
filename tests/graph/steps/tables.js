import { sizeOf } from "../../reference/index.js";
import { isFloat } from "../../support/values.js";
import { range } from "../samples.js";

function indexOf(flat, shape) {
  return shape.map((length, axis) => Math.floor(flat / sizeOf(shape.slice(axis + 1))) % length);
}

export const valueAt = ({ values, shape }, index) =>
  values[index.reduce((flat, at, axis) => flat * shape[axis] + at, 0)];

export const tabulate = (shape, valueFor) => ({
  shape,
  values: range(sizeOf(shape)).map((flat) => valueFor(indexOf(flat, shape))),
});

export function randomChunks(random, shape) {
  return shape.map((length) => {
    if (length === 0 || random.chance(0.15)) return -1;
    if (random.chance(0.6))
      return 1 + random.below(random.chance(0.5) ? length : Math.min(length, 4));
    const cuts = range(1 + random.below(5)).map(() => random.below(length + 1));
    const edges = [0, ...cuts.sort((a, b) => a - b), length];
    return edges.slice(1).map((edge, at) => edge - edges[at]);
  });
}

export const someAxis = ({ shape }, random) => random.below(shape.length);
export const someAxes = ({ shape }, random) => range(shape.length).filter(() => random.chance(0.5));

/** As floats, for the steps that could leave a hole, wrap or overflow among integers. */
export const floats = (model) =>
  isFloat(model.array.dtype) ? model : { ...model, array: model.array.astype("float64") };
