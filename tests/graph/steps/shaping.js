import * as lz from "lazarr";
import { mapAlong } from "../../reference/index.js";
import { range } from "../samples.js";
import { floats, randomChunks, someAxis, tabulate, valueAt } from "./tables.js";

export function slice(model, random) {
  const picks = model.shape.map((length) => {
    if (length === 0 || random.chance(0.35))
      return { count: length, start: 0, step: 1, entry: null };
    const start = random.below(length);
    if (random.chance(0.12)) return { count: 1, start, step: 1, entry: start, drops: true };
    const step = random.pick([1, 1, 1, 1, 2, 3, 7, -1, -1, -2]);
    const most = Math.ceil((step > 0 ? length - start : start + 1) / Math.abs(step));
    const count = random.chance(0.03) ? 0 : random.chance(0.6) ? most : 1 + random.below(most);
    const stop = start + count * step;
    return { count, start, step, entry: lz.slice(start, stop < 0 ? null : stop, step) };
  });
  const table = tabulate(
    picks.map(({ count }) => count),
    (index) =>
      valueAt(
        model,
        index.map((at, axis) => picks[axis].start + at * picks[axis].step),
      ),
  );
  const shape = table.shape.filter((_, axis) => !picks[axis].drops);
  return { array: model.array.slice(picks.map(({ entry }) => entry)), values: table.values, shape };
}

export function transpose(model, random) {
  const order = range(model.shape.length);
  for (const axis of range(order.length))
    order.push(...order.splice(random.below(order.length - axis), 1));
  const table = tabulate(
    order.map((axis) => model.shape[axis]),
    (index) =>
      valueAt(
        model,
        order.map((_, axis) => index[order.indexOf(axis)]),
      ),
  );
  return { array: model.array.transpose(order), ...table };
}

export const rechunk = (model, random) => ({
  ...model,
  array: model.array.rechunk(randomChunks(random, model.shape)),
});

export function shift(model, random) {
  const axis = someAxis(model, random);
  const steps = random.below(13) - 6;
  const moved = (lane) => lane.map((_, at) => lane[at - steps] ?? Number.NaN);
  return { array: model.array.shift(steps, { axis }), ...mapAlong(model, axis, moved) };
}

export function diff(given, random) {
  const model = floats(given);
  const axis = someAxis(model, random);
  const shape = model.shape.with(axis, Math.max(model.shape[axis] - 1, 0));
  const table = tabulate(
    shape,
    (index) => valueAt(model, index.with(axis, index[axis] + 1)) - valueAt(model, index),
  );
  return { array: model.array.diff({ axis }), ...table };
}

export function concat(model, random) {
  const axis = someAxis(model, random);
  const length = model.shape[axis];
  const other = floats(model)
    .array.neg()
    .slice({ [axis]: lz.slice(null, null, -1) });
  const table = tabulate(model.shape.with(axis, 2 * length), (index) =>
    index[axis] < length
      ? valueAt(model, index)
      : -valueAt(model, index.with(axis, 2 * length - 1 - index[axis])),
  );
  return { array: lz.concat([model.array, other], { axis }), ...table };
}

/** Stacks selections that each take one position on some axes, in any order and with repeats. */
export function points(model, random) {
  const chosen = range(model.shape.length).filter((axis) => axis === 0 || random.chance(0.5));
  const axes = random.chance(0.5) ? chosen : chosen.map((axis) => model.shape.length - 1 - axis);
  if (model.values.length === 0) return model;
  const picks = range(2 + random.below(7)).map(() =>
    model.shape.map((length, axis) => (axes.includes(axis) ? random.below(length) : null)),
  );
  const others = model.shape.filter((_, axis) => !axes.includes(axis));
  const table = tabulate([picks.length, ...others], ([point, ...rest]) =>
    valueAt(
      model,
      picks[point].map((pick) => pick ?? rest.shift()),
    ),
  );
  return { array: lz.stack(picks.map((pick) => model.array.slice(pick))), ...table };
}

/** Joins short stretches of one axis, forwards or backwards. */
export function stretches(model, random) {
  if (model.values.length === 0) return model;
  const axis = someAxis(model, random);
  const length = model.shape[axis];
  const parts = range(2 + random.below(5)).map(() => {
    const [start, step] = [random.below(length), random.pick([1, 1, 2, -1])];
    return range(1 + random.below(3), step)
      .map((at) => start + at)
      .filter((at) => at >= 0 && at < length);
  });
  const positions = parts.flat();
  const arrays = parts.map((own) => {
    const step = own.length > 1 ? own[1] - own[0] : 1;
    const stop = own.at(-1) + Math.sign(step);
    return model.array.slice({ [axis]: lz.slice(own[0], stop < 0 ? null : stop, step) });
  });
  const table = tabulate(model.shape.with(axis, positions.length), (index) =>
    valueAt(model, index.with(axis, positions[index[axis]])),
  );
  return { array: lz.concat(arrays, { axis }), ...table };
}
