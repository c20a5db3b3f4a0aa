import * as lz from "lazarr";
import { backwardFill, mapAlong, SCANS, WINDOWS } from "../../reference/index.js";
import { randomChunks, someAxis, tabulate, valueAt } from "./tables.js";

export function arithmetic(model, random) {
  const [name, apply] = random.pick([
    ["add", (a, b) => a + b],
    ["sub", (a, b) => a - b],
    ["mul", (a, b) => a * b],
    ["minimum", Math.min],
    ["maximum", Math.max],
  ]);
  const other = tabulate(
    model.shape.map((length) => (random.chance(0.5) ? length : 1)),
    () => random.below(5) - 2,
  );
  const operand = lz.fromArray(other.values, {
    shape: other.shape,
    chunks: randomChunks(random, other.shape),
  });
  const table = tabulate(model.shape, (index) =>
    apply(
      valueAt(model, index),
      valueAt(
        other,
        index.map((at, axis) => at % other.shape[axis]),
      ),
    ),
  );
  return { array: model.array[name](random.chance(0.5) ? operand : operand.add(0)), ...table };
}

export function mask(model, random) {
  const least = random.below(7) - 3;
  const values = model.values.map((value) => (value > least ? value : Number.NaN));
  return { array: model.array.where(model.array.gt(least)), values, shape: model.shape };
}

export const UNBOUNDED = ["auto", "auto", "sequential", "blelloch"];
const BOUNDED = [...UNBOUNDED, "overlap"];

export function fill(model, random) {
  const axis = someAxis(model, random);
  const limit = random.pick([undefined, 0, 1, 2, 5, 40]);
  const options = { axis, limit, method: random.pick(limit === undefined ? UNBOUNDED : BOUNDED) };
  const [name, reference] = random.pick([
    ["ffill", SCANS.fill],
    ["bfill", backwardFill],
  ]);
  return { array: model.array[name](options), ...mapAlong(model, axis, reference, { limit }) };
}

export function scan(model, random) {
  const axis = someAxis(model, random);
  const name = random.pick(["cumsum", "cummin", "cummax"]);
  const skipNaN = random.chance(0.85);
  const array = model.array[name]({ axis, skipNaN, method: random.pick(UNBOUNDED) });
  return { array, ...mapAlong(model, axis, SCANS[name], { skipNaN }) };
}

export function ewm(model, random) {
  const axis = someAxis(model, random);
  if (model.shape[axis] > 60) return scan(model, random);
  const [name, reference] = random.pick([
    ["mean", "ewmMean"],
    ["sum", "ewmSum"],
    ["count", "ewmCount"],
    ["var", "ewmVar"],
  ]);
  const alpha = random.pick([0.1, 0.5]);
  const array = model.array.ewm({ axis, alpha, method: random.pick(UNBOUNDED) })[name]();
  return { array, ...mapAlong(model, axis, SCANS[reference], { alpha }), exact: false };
}

export const SMOOTH = ["sum", "mean", "min", "max", "count", "median", "var"];
export const DIVIDING = ["mean", "var"];

export function rolling(
  model,
  random,
  name = random.pick(model.exact ? [...SMOOTH, "argmin", "argmax", "rank"] : SMOOTH),
) {
  const axis = someAxis(model, random);
  const window = 1 + random.below(random.pick([3, 8, 30]));
  const options = {
    minCount: 1 + random.below(window),
    center: SMOOTH.includes(name) && random.chance(0.3),
  };
  const skipNaN = random.chance(0.9);
  const array = model.array
    .rolling(window, { axis, ...options, method: random.pick(BOUNDED) })
    [name]({ skipNaN });
  const table = mapAlong(model, axis, WINDOWS[name], { window, skipNaN, ...options });
  return { array, ...table, exact: model.exact && ![...DIVIDING, "rank"].includes(name) };
}
