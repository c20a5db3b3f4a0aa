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

/** The array with labels along one axis, which is named "n", and the way back. */
const labelled = ({ array }, axis, n) =>
  array.rename(array.dims.map((_, each) => (each === axis ? "n" : null))).assignCoords({ n });

const along = (model, array, axis, list) => ({
  array: array.dropCoords("n").rename(model.array.dims),
  ...crossed(
    model,
    model.shape.map((_, each) => (each === axis ? list : null)),
  ),
});

export function reindexed(model, random) {
  const axis = someAxis(model, random);
  const own = range(model.shape[axis]);
  const labels = randomList(random, own.length + 4).map((label) => label - 2);
  const array = labelled(model, axis, own).reindex({ n: labels });
  return along(
    model,
    array,
    axis,
    labels.map((label) => own.indexOf(label)),
  );
}

/** Sorts by labels that repeat, or selects by them. */
export function byLabels(model, random) {
  if (model.values.length === 0) return model;
  const axis = someAxis(model, random);
  const own = range(model.shape[axis]).map(() => random.below(model.shape[axis]));
  const positionsOf = (labels) =>
    labels.flatMap((label) => range(own.length).filter((at) => own[at] === label));
  const x = labelled(model, axis, own);
  const sorted = [...new Set(own)].sort((a, b) => a - b);
  if (random.chance(0.5)) return along(model, x.sortBy("n"), axis, positionsOf(sorted));
  const wanted = range(1 + random.below(5)).map(() => random.pick(own));
  return along(model, x.sel({ n: wanted }), axis, positionsOf(wanted));
}

export function aligned(model, random) {
  const axis = someAxis(model, random);
  const own = range(model.shape[axis]).reverse();
  const theirs = [...new Set([-1, ...randomList(random, own.length + 3)])];
  const other = lz.fromArray(theirs, { dims: ["n"], coords: { n: theirs } });
  const join = random.pick(["inner", "outer", "left"]);
  const labels = {
    inner: theirs.filter((label) => own.includes(label)),
    outer: [...new Set([...own, ...theirs])].sort((a, b) => a - b),
    left: theirs,
  }[join];
  const [, array] = lz.align([other, labelled(model, axis, own)], { join });
  return along(
    model,
    array,
    axis,
    labels.map((label) => own.indexOf(label)),
  );
}

/** Only for values that are exact. */
export function members(model, random) {
  const list = range(random.below(5)).map(() => random.below(13) - 6);
  const values = model.values.map((value) => Number(list.includes(value)));
  const array = model.array.isin(list).broadcastLike(lz.full([2, ...model.shape], 0));
  if (model.shape.length > 3) return { ...model, array: array.slice([1]), values };
  return { array, values: [...values, ...values], shape: [2, ...model.shape] };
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
