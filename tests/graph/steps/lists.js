import * as lz from "lazarr";
import { mapAlong, reduceAlong } from "../../reference/index.js";
import { range } from "../samples.js";
import { floats, randomChunks, someAxes, someAxis, tabulate, valueAt } from "./tables.js";

/** Indices that are shuffled, sorted, few or much repeated. */
export function randomList(random, length, count = 1 + random.below(random.pick([3, 2 * length]))) {
  const pool = random.chance(0.3) ? range(3).map(() => random.below(length)) : range(length);
  const list = range(count).map(() => random.pick(pool));
  return random.chance(0.3) ? list.sort((a, b) => a - b) : list;
}

/** The model with `lists[axis]`, where there is one, in the place of each axis. -1 gives `fill`. */
export const crossed = (model, lists, fill = Number.NaN) =>
  tabulate(
    model.shape.map((length, axis) => lists[axis]?.length ?? length),
    (index) => {
      const picked = index.map((at, axis) => lists[axis]?.[at] ?? at);
      return picked.includes(-1) ? fill : valueAt(model, picked);
    },
  );

/** The points of lists that go in step, in the place of the first listed axis. */
export function inStep(model, lists) {
  const first = lists.findIndex(Boolean);
  const kept = range(lists.length).filter((axis) => axis === first || !lists[axis]);
  return tabulate(
    kept.map((axis) => lists[axis]?.length ?? model.shape[axis]),
    (index) =>
      valueAt(
        model,
        lists.map((list, axis) => (list ? list[index[first]] : index[kept.indexOf(axis)])),
      ),
  );
}

export function listed(model, random) {
  if (model.values.length === 0) return model;
  const axes = [someAxis(model, random), ...(random.chance(0.3) ? [someAxis(model, random)] : [])];
  const lists = model.shape.map((length, axis) =>
    axes.includes(axis) ? randomList(random, length) : null,
  );
  return { array: model.array.slice(lists), ...crossed(model, lists) };
}

export function scattered(model, random) {
  if (model.values.length === 0) return model;
  const axes = [someAxis(model, random), ...someAxes(model, random)];
  const count = 1 + random.below(40);
  const lists = model.shape.map((length, axis) =>
    axes.includes(axis) ? randomList(random, length, count) : null,
  );
  const array = model.array.slicePoints(lists, { name: "new" });
  return { array: array.rename(array.dims.map(() => null)), ...inStep(model, lists) };
}

export function rolled(model, random) {
  const axis = someAxis(model, random);
  const shift = random.below(41) - 20;
  const moved = (lane) => lane.map((_, at) => lane.at((at - shift) % lane.length));
  return { array: model.array.roll({ [axis]: shift }), ...mapAlong(model, axis, moved) };
}

export function padded(model, random) {
  if (model.values.length === 0) return model;
  const axis = someAxis(model, random);
  const [before, after] = [random.below(6), random.below(6)];
  const mode = random.pick(["constant", "nearest", "periodic", "reflect"]);
  const own = range(model.shape[axis]);
  const outside = {
    constant: () => -1,
    nearest: (at) => own.at(at < 0 ? 0 : -1),
    periodic: (at) => own.at(at % own.length),
    reflect: (at) => [...own, ...own.toReversed()].at(at % (2 * own.length)),
  }[mode];
  const list = range(before + own.length + after).map(
    (at) => own[at - before] ?? outside(at - before),
  );
  const array = model.array.pad({ [axis]: [before, after] }, { mode });
  return {
    array,
    ...crossed(
      model,
      model.shape.map((_, each) => (each === axis ? list : null)),
    ),
  };
}

export function reindexed(model, random) {
  const axis = someAxis(model, random);
  const length = model.shape[axis];
  const labels = randomList(random, length + 4).map((label) => label - 2);
  const named = model.array.rename(model.shape.map((_, each) => (each === axis ? "n" : null)));
  const array = named
    .assignCoords({ n: range(length) })
    .reindex({ n: labels })
    .dropCoords("n");
  const list = labels.map((label) => (label >= 0 && label < length ? label : -1));
  return {
    array: array.rename(model.array.dims),
    ...crossed(
      model,
      model.shape.map((_, each) => (each === axis ? list : null)),
    ),
  };
}

export function taken(model, random) {
  if (model.values.length === 0) return model;
  const axis = someAxis(model, random);
  const keepsAxis = random.chance(0.5);
  const shape = model.shape.with(axis, keepsAxis ? 1 + random.below(5) : 1);
  const picks = tabulate(shape, () => random.below(model.shape[axis] + 1) - 1);
  const { values } = tabulate(shape, (index) => {
    const pick = valueAt(picks, index);
    return pick < 0 ? Number.NaN : valueAt(model, index.with(axis, pick));
  });
  const own = keepsAxis ? shape : shape.toSpliced(axis, 1);
  const indices = lz.fromArray(picks.values, {
    shape: own,
    dtype: "int32",
    chunks: randomChunks(random, own),
  });
  // Behind a function, the indices are not known until the run.
  const given = random.chance(0.6) ? indices.mapBlocks((block) => block) : indices;
  return { array: model.array.takeAlong(given, { axis }), values, shape: own };
}

/** Two outputs of one function, of which one is taken from the other. */
export function applied(given, random) {
  const model = floats(given);
  const axis = someAxis(model, random);
  const total = (lane) => lane.reduce((sum, value) => sum + (value || 0), 0);
  const fn = ([lane]) => ({ sum: total([...lane]), back: lane.reverse() });
  const outputs = { sum: {}, back: { dims: "same" } };
  const { sum, back } = lz.apply(fn, [model.array], { axis, outputs });
  if (random.chance(0.5)) return { array: sum, ...reduceAlong(model, [axis], total) };
  const less = (lane) => lane.toReversed().map((value) => value - total(lane));
  return { array: back.sub(sum.expandDims(null, { axis })), ...mapAlong(model, axis, less) };
}
