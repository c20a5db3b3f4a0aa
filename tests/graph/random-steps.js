// Random steps of an expression. Each is given a model, { array, values, shape, exact }, and gives
// the next: the lazy array, and the values that the reference finds for it.
//
// Data starts as small whole numbers, so results are exact until a step divides. After that only
// steps whose results move little with their input may follow: none that compares or counts.
import * as lz from "lazarr";
import {
  backwardFill,
  mapAlong,
  REDUCTIONS,
  reduceAlong,
  reduceByGroup,
  SCANS,
  sizeOf,
  WINDOWS,
  withinGroups,
} from "../reference/index.js";
import { makeCodes } from "../support/arrays.js";
import { isFloat } from "../support/values.js";

const range = (length) => Array.from({ length }, (_, index) => index);

export function indexOf(flat, shape) {
  return shape.map((length, axis) => Math.floor(flat / sizeOf(shape.slice(axis + 1))) % length);
}

const valueAt = ({ values, shape }, index) =>
  values[index.reduce((flat, at, axis) => flat * shape[axis] + at, 0)];

const tabulate = (shape, valueFor) => ({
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

const someAxis = ({ shape }, random) => random.below(shape.length);
const someAxes = ({ shape }, random) => range(shape.length).filter(() => random.chance(0.5));

/** As floats, for the steps that could leave a hole, wrap or overflow among integers. */
const floats = (model) =>
  isFloat(model.array.dtype) ? model : { ...model, array: model.array.astype("float64") };

function slice(model, random) {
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

function transpose(model, random) {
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

const rechunk = (model, random) => ({
  ...model,
  array: model.array.rechunk(randomChunks(random, model.shape)),
});

function shift(model, random) {
  const axis = someAxis(model, random);
  const steps = random.below(13) - 6;
  const moved = (lane) => lane.map((_, at) => lane[at - steps] ?? Number.NaN);
  return { array: model.array.shift(steps, { axis }), ...mapAlong(model, axis, moved) };
}

function diff(given, random) {
  const model = floats(given);
  const axis = someAxis(model, random);
  const shape = model.shape.with(axis, Math.max(model.shape[axis] - 1, 0));
  const table = tabulate(
    shape,
    (index) => valueAt(model, index.with(axis, index[axis] + 1)) - valueAt(model, index),
  );
  return { array: model.array.diff({ axis }), ...table };
}

function concat(model, random) {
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

function arithmetic(model, random) {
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

function mask(model, random) {
  const least = random.below(7) - 3;
  const values = model.values.map((value) => (value > least ? value : Number.NaN));
  return { array: model.array.where(model.array.gt(least)), values, shape: model.shape };
}

/** Takes a second expression from the same array, so that the two share their input. */
function branch(given, random) {
  const model = floats(given);
  const other = random.pick([shift, fill, rolling, scan, blocks])(model, random);
  const values = model.values.map((value, at) => value - other.values[at]);
  return { ...other, array: model.array.sub(other.array), values };
}

const UNBOUNDED = ["auto", "auto", "sequential", "blelloch"];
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

function scan(model, random) {
  const axis = someAxis(model, random);
  const name = random.pick(["cumsum", "cummin", "cummax"]);
  const skipNaN = random.chance(0.85);
  const array = model.array[name]({ axis, skipNaN, method: random.pick(UNBOUNDED) });
  return { array, ...mapAlong(model, axis, SCANS[name], { skipNaN }) };
}

function ewm(model, random) {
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

const SMOOTH = ["sum", "mean", "min", "max", "count", "median", "var"];
const DIVIDING = ["mean", "var"];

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

/** A statistic's name, its positional arguments, and the reference's options for those. */
function statistic(model, random) {
  // A second dimension named "quantile" or "k" would be an error.
  const deep = model.array.dims.some((name) => name === "quantile" || name === "k")
    ? []
    : ["quantile", "topk"];
  const smooth = [...SMOOTH, "first", "last", ...deep];
  const name = random.pick(
    model.exact ? [...smooth, "argmin", "argmax", "mode", "any", "all"] : smooth,
  );
  const extra =
    { quantile: { q: random.pick([0.25, [0, 0.75]]) }, topk: { k: random.pick([2, -3]) } }[name] ??
    {};
  const options = { skipNaN: random.chance(0.9), minCount: random.pick([0, 0, 2]) };
  const source = ["count", "argmin", "argmax", "mean", "var"].includes(name)
    ? model
    : floats(model);
  if (name === "any" || name === "all") options.minCount = 0;
  return {
    name,
    source,
    args: [...Object.values(extra)],
    options,
    extra,
    exact: model.exact && !DIVIDING.includes(name),
  };
}

function reduce(model, random) {
  const axes = someAxes(model, random);
  const { name, source, args, options, extra, exact } = statistic(model, random);
  const keepDims = random.chance(0.4);
  const array = source.array[name](...args, { ...options, axis: axes, keepDims });
  return {
    array,
    ...reduceAlong(model, axes, REDUCTIONS[name], { ...options, ...extra, keepDims }),
    exact,
  };
}

/** Groups over one axis or two: sorted or scattered, in memory or lazy. */
export function someGroups(model, random, mostAxes = 2) {
  const first = someAxis(model, random);
  const second = someAxis(model, random);
  const axes = mostAxes > 1 && second > first && random.chance(0.4) ? [first, second] : [first];
  const shape = axes.map((axis) => model.shape[axis]);
  const count = 1 + random.below(random.pick([3, 12]));
  const codes = makeCodes(sizeOf(shape), count, random.below(1e9));
  if (random.chance(0.4)) codes.sort((a, b) => a - b);
  const inMemory = { data: Int32Array.from(codes), shape };
  const labels = random.chance(0.25)
    ? lz.fromArray(inMemory, { chunks: randomChunks(random, shape) }).add(0n)
    : inMemory;
  const options = {
    axis: axes,
    groups: range(count),
    method: random.pick(["auto", "map-reduce", "cohorts", "blockwise"]),
  };
  return {
    axes,
    codes,
    count,
    of: (array) => array.groupBy({ [`group${random.below(1e9)}`]: labels }, options),
  };
}

function grouped(model, random) {
  const { axes, codes, count, of } = someGroups(model, random);
  const { name, source, args, options, extra, exact } = statistic(model, random);
  const table = reduceByGroup(model, axes, codes, count, REDUCTIONS[name], {
    ...options,
    ...extra,
  });
  return { array: of(source.array)[name](...args, options), ...table, exact };
}

function anomaly(given, random) {
  const model = floats(given);
  const { axes, codes, of } = someGroups(model, random);
  const groups = of(model.array);
  const lessLeast = (members) => {
    const least = REDUCTIONS.min(members);
    return members.map((value) => value - least);
  };
  return {
    array: model.array.sub(groups.expand(groups.min())),
    ...mapAlong(model, axes, withinGroups(codes, lessLeast)),
  };
}

function groupedScan(given, random) {
  const model = floats(given);
  const { axes, codes, of } = someGroups(model, random, 1);
  const [name, reference, own] = random.pick([
    ["cumsum", SCANS.cumsum, {}],
    ["cummax", SCANS.cummax, {}],
    ["ffill", SCANS.fill, { limit: 2 }],
    ["bfill", backwardFill, {}],
  ]);
  const array = of(model.array)[name]({ ...own, method: random.pick(UNBOUNDED) });
  return { array, ...mapAlong(model, axes, withinGroups(codes, reference), own) };
}

function coarsen(given, random) {
  const model = floats(given);
  const lengths = Object.fromEntries(
    [someAxis(model, random), someAxis(model, random)].map((axis) => [axis, 1 + random.below(5)]),
  );
  const table = Object.entries(lengths).reduce((coarse, [axis, length]) => {
    const codes = range(coarse.shape[axis]).map((at) => Math.floor(at / length));
    return reduceByGroup(
      coarse,
      [Number(axis)],
      codes,
      Math.ceil(codes.length / length),
      REDUCTIONS.max,
    );
  }, model);
  return {
    array: model.array.coarsen(lengths, { method: random.pick(["auto", "map-reduce"]) }).max(),
    ...table,
  };
}

function rank(model, random) {
  const axes = someAxes(model, random);
  const ranks = (lane) => {
    const sorted = lane.filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
    const known = new Map(
      [...new Set(sorted)].map((value) => [
        value,
        (sorted.indexOf(value) + sorted.lastIndexOf(value)) / 2 + 1,
      ]),
    );
    return lane.map((value) => known.get(value) ?? Number.NaN);
  };
  return { array: model.array.rank({ axis: axes }), ...mapAlong(model, axes, ranks) };
}

/** Adds to each value the one some way back along an axis, by the user's own function. */
function blocks(given, random) {
  const model = floats(given);
  const axis = someAxis(model, random);
  const depth = random.below(6);
  const boundary = random.pick(["none", "periodic", "nearest", "reflect", 3]);
  const addEarlier = (outside) => (lane) =>
    lane.map((value, at) => value + (at >= depth ? lane[at - depth] : outside(lane, at - depth)));
  const wrapped = (at, period) => ((at % period) + period) % period;
  const outside = {
    none: () => 0,
    periodic: (lane, at) => lane[wrapped(at, lane.length)],
    nearest: (lane) => lane[0],
    reflect: (lane, at) => [...lane, ...lane.toReversed()][wrapped(at, 2 * lane.length)],
    3: () => 3,
  };
  const fn = ({ data, shape }) =>
    mapAlong({ values: [...data], shape }, axis, addEarlier(outside.none)).values;
  const array = model.array.mapOverlap(fn, {
    depth: { [axis]: [depth, random.below(2)] },
    boundary,
  });
  return { array, ...mapAlong(model, axis, addEarlier(outside[boundary])) };
}

const sumOf = (values) => values.reduce((sum, value) => sum + (Number(value) || 0), 0);

function userReduce(model, random) {
  const axes = someAxes(model, random);
  const reducer = {
    chunk: (values) => sumOf([...values]),
    combine: async (a, b) => a + b,
    finalize: (sum) => sum,
  };
  return { array: model.array.reduce(reducer, { axis: axes }), ...reduceAlong(model, axes, sumOf) };
}

function userScan(model, random) {
  const axis = someAxis(model, random);
  const scanner = {
    total: (values) => sumOf([...values]),
    combine: (a, b) => a + b,
    apply: (values, before = 0) => SCANS.cumsum([...values].map(Number)).map((sum) => before + sum),
    dtype: "float64",
  };
  return {
    array: model.array.scan(scanner, { axis, method: random.pick(UNBOUNDED) }),
    ...mapAlong(model, axis, SCANS.cumsum),
  };
}

const ANY_TIME = [
  slice,
  slice,
  transpose,
  rechunk,
  shift,
  diff,
  concat,
  arithmetic,
  branch,
  fill,
  fill,
  scan,
  ewm,
  rolling,
  rolling,
  reduce,
  grouped,
  grouped,
  anomaly,
  groupedScan,
  coarsen,
  blocks,
  userReduce,
  userScan,
];

export const stepsFor = ({ exact }) => (exact ? [...ANY_TIME, mask, rank] : ANY_TIME);
