// Steps that look along a coordinate, at a window of some shape, or at a lane's distribution.
import * as lz from "lazarr";
import * as twin from "../../reference/index.js";
import { DIVIDING, SMOOTH, UNBOUNDED } from "./along.js";
import { someGroups } from "./reducing.js";
import { floats, randomChunks, someAxes, someAxis, tabulate, valueAt } from "./tables.js";

const { mapAlong, range, REDUCTIONS, reduceAlong, reduceByGroup, sizeOf, WINDOWS, withinGroups } =
  twin;
const SECONDS = { units: "seconds since 2000-01-01" };

/** Whole numbers that rise or fall, evenly or not. */
function somePlaces(length, random, { repeats = false, mayFall = true } = {}) {
  const steps = random.pick([[2], [1, 2, 4], [1, 1, 1, 16], [repeats ? 0 : 1, 1, 3]]);
  let place = random.below(20) - 10;
  const places = range(length).map(() => {
    place += random.pick(steps);
    return place;
  });
  return mayFall && random.chance(0.3) ? places.reverse() : places;
}

/** Has `operate` work on the array with labels along some axes, which are named "n0", "n1" and so on. */
function withLabels({ array }, labels, operate) {
  const names = array.dims.map((_, axis) => (labels[axis] ? `n${axis}` : null));
  const coords = Object.fromEntries(Object.entries(labels).map(([axis, own]) => [`n${axis}`, own]));
  const result = operate(array.rename(names).assignCoords(coords));
  return result
    .dropCoords(Object.keys(result.coords))
    .dropCoords(Object.keys(result.auxCoords))
    .rename(result.dims.map(() => null));
}

const onTimes = (model, axis, places, operate) =>
  withLabels(model, { [axis]: { data: places, attrs: SECONDS } }, operate);
const isEmpty = ({ values }) => values.length === 0;

/** Applies a function of one lane that gives a lane of `length`. */
function remapped(model, axis, length, map) {
  const lanes = reduceAlong(model, [axis], (lane) =>
    lane.length === 0 ? Array(length) : map(lane),
  );
  return tabulate(model.shape.with(axis, length), (index) =>
    valueAt(lanes, [index[axis], ...index.toSpliced(axis, 1)]),
  );
}

export function byTime(model, random) {
  if (isEmpty(model)) return model;
  const axis = someAxis(model, random);
  const name = random.pick(model.exact ? [...SMOOTH, "argmin", "argmax", "rank"] : SMOOTH);
  const by = somePlaces(model.shape[axis], random, {
    repeats: true,
    mayFall: SMOOTH.includes(name),
  });
  const window = 1 + random.below(random.pick([4, 12, 60]));
  const options = {
    minCount: 1 + random.below(3),
    center: SMOOTH.includes(name) && random.chance(0.3),
  };
  const [skipNaN, method] = [random.chance(0.9), random.pick(["auto", "overlap", "sequential"])];
  return {
    array: onTimes(model, axis, by, (x) =>
      x.rolling(`${window}s`, { ...options, method })[name]({ skipNaN }),
    ),
    ...mapAlong(model, axis, WINDOWS[name], { window, by, skipNaN, ...options }),
    exact: model.exact && ![...DIVIDING, "rank"].includes(name),
  };
}

/** The position whose value lies at `index`, which may be outside the axis. */
function within(index, length, boundary) {
  if (index >= 0 && index < length) return index;
  if (boundary === "nearest") return index < 0 ? 0 : length - 1;
  if (boundary === "periodic") return within(index - Math.sign(index) * length, length, boundary);
  return boundary === "reflect"
    ? within(index < 0 ? -1 - index : 2 * length - 1 - index, length, boundary)
    : undefined;
}

/** A window over one axis or several, perhaps with weights and a boundary. */
export function boxed(model, random) {
  if (isEmpty(model)) return model;
  const axes = [...new Set(range(1 + random.below(3)).map(() => someAxis(model, random)))].sort();
  const lengths = axes.map(() => 1 + random.below(random.pick([3, axes.length > 2 ? 3 : 7])));
  const isWeighted = random.chance(0.4);
  const name = random.pick(isWeighted ? ["sum", "mean"] : SMOOTH);
  const taps = isWeighted
    ? range(sizeOf(lengths)).map(() => random.below(4) - Number(name === "sum"))
    : undefined;
  const boundary = random.pick(["none", "none", "reflect", "nearest", "periodic", 2]);
  const [center, skipNaN, minCount] = [
    random.chance(0.5),
    random.chance(0.85),
    1 + random.below(sizeOf(lengths)),
  ];
  const offsets = tabulate(lengths, (index) =>
    index.map((at, own) => at - (center ? lengths[own] >> 1 : lengths[own] - 1)),
  ).values;
  const table = tabulate(model.shape, (index) => {
    const found = offsets.map((offset) => {
      const place = index.map((at, axis) =>
        within(at + (offset[axes.indexOf(axis)] ?? 0), model.shape[axis], boundary),
      );
      return place.includes(undefined) ? (boundary === 2 ? 2 : undefined) : valueAt(model, place);
    });
    const where = found.map((value) => Number(value !== undefined));
    return REDUCTIONS[name](found, { where, weights: taps, skipNaN, minCount });
  });
  const window = Object.fromEntries(axes.map((axis, at) => [axis, lengths[at]]));
  const weights = taps && { data: Float64Array.from(taps), shape: lengths };
  const array = model.array
    .rolling(window, { center, boundary, minCount, weights })
    [name]({ skipNaN });
  return { array, ...table, exact: model.exact && !DIVIDING.includes(name) };
}

export function bridged(given, random) {
  if (isEmpty(given)) return given;
  const model = floats(given);
  const groups = random.chance(0.3) ? someGroups(model, random, 1) : undefined;
  const axis = groups?.axes[0] ?? someAxis(model, random);
  const places = somePlaces(model.shape[axis], random);
  const maxGap = random.pick([undefined, 2, 5, 20]);
  const name = random.pick(["ffill", "bfill", "interpolateNaN", "interpolateNaN"]);
  const isFill = name.endsWith("fill");
  const reach = isFill ? random.pick([undefined, 1, 4]) : undefined;
  const options = {
    axis,
    maxGap: maxGap && random.pick([maxGap, `${maxGap}s`]),
    ...(isFill
      ? { limit: reach && `${reach}s`, method: random.pick(UNBOUNDED) }
      : { method: random.pick(["linear", "nearest"]) }),
  };
  const reference = isFill ? twin.fillWithin : twin.interpolateNaN;
  const own = { places, maxGap, reach, backwards: name === "bfill", method: options.method };
  return {
    array: onTimes(model, axis, places, (x) => (groups?.of(x) ?? x)[name](options)),
    ...mapAlong(
      model,
      axis,
      twin.withOptions(groups ? withinGroups(groups.codes, reference) : reference, own),
    ),
    exact: model.exact && options.method !== "linear",
  };
}

export function calculus(model, random) {
  const axis = someAxis(model, random);
  if (model.shape[axis] < 2) return model;
  const places = somePlaces(model.shape[axis], random);
  const on = (operate) => withLabels(model, { [axis]: places }, operate);
  const last = (lane) => twin.trapezoids(lane, { places }).at(-1);
  const [array, table] = random.pick([
    () => [
      on((x) => x.differentiate({ axis })),
      mapAlong(model, axis, twin.withOptions(twin.gradient, { places })),
    ],
    () => [
      on((x) => x.integrate({ axis, cumulative: true })),
      mapAlong(model, axis, twin.withOptions(twin.trapezoids, { places })),
    ],
    () => [on((x) => x.integrate({ axis })), reduceAlong(model, [axis], last)],
  ])();
  return { array, ...table, exact: false };
}

export function detrended(model, random) {
  if (isEmpty(model)) return model;
  const groups = random.chance(0.4) ? someGroups(model, random, 1) : undefined;
  const axis = groups?.axes[0] ?? someAxis(model, random);
  const degree = random.below(3);
  const places = range(model.shape[axis]).map((at) => 1.7e9 + 3 * at + random.below(2));
  const reference = (values, own) => twin.detrend(values, { degree, other: own.places });
  return {
    array: onTimes(model, axis, places, (x) => (groups?.of(x) ?? x).detrend({ axis, degree })),
    ...mapAlong(
      model,
      axis,
      twin.withOptions(groups ? withinGroups(groups.codes, reference) : reference, { places }),
    ),
    exact: false,
    // A few points that lie unevenly magnify the rounding of their sums.
    tolerance: 1e3 * model.tolerance,
  };
}

/** `interp`, or a conservative `regrid`, along one axis or two. */
export function regridded(given, random) {
  const model = floats(given);
  const axes = [...new Set([someAxis(model, random), someAxis(model, random)])].sort();
  if (isEmpty(model) || axes.some((axis) => model.shape[axis] < 2)) return model;
  const method = random.pick(["linear", "nearest", "conservative"]);
  const from = Object.fromEntries(
    axes.map((axis) => [axis, somePlaces(model.shape[axis], random)]),
  );
  const to = axes.map((axis) => {
    const [count, least] = [2 + random.below(2 * model.shape[axis]), Math.min(...from[axis]) - 1];
    const step = Math.ceil((4 * (Math.max(...from[axis]) + 1 - least)) / count) / 4;
    const places = range(count).map((at) => least + at * step);
    if (method !== "conservative" && random.chance(0.3))
      return places.map(() => random.pick(places));
    return random.chance(0.3) ? places.reverse() : places;
  });
  const labels = Object.fromEntries(axes.map((axis, at) => [`n${axis}`, to[at]]));
  const array = withLabels(model, from, (x) =>
    x[method === "conservative" ? "regrid" : "interp"](labels, { method }),
  );
  const alongAll = (table, mapperFor) =>
    axes.reduce(
      (own, axis, at) => remapped(own, axis, to[at].length, mapperFor(from[axis], to[at])),
      table,
    );
  if (method !== "conservative") {
    const table = alongAll(
      model,
      (places, wanted) => (lane) =>
        wanted.map((own) => twin.valueAtPlace(lane, places, own, { method })),
    );
    return { array, ...table, exact: model.exact && method === "nearest" };
  }
  const [sums, areas] = [(value) => value || 0, (value) => Number(!Number.isNaN(value))].map(
    (part) =>
      alongAll({ shape: model.shape, values: model.values.map(part) }, (places, wanted) => {
        const rows = twin.overlaps(places, wanted);
        return (lane) => rows.map((weights) => twin.dot(lane, weights));
      }),
  );
  return {
    array,
    shape: sums.shape,
    values: sums.values.map((sum, at) => sum / areas.values[at]),
    exact: false,
  };
}

export function multiplied(model, random) {
  if (isEmpty(model)) return model;
  const from = [...new Set([someAxis(model, random), someAxis(model, random)])];
  const lengths = range(1 + random.below(2)).map(() => 1 + random.below(9));
  const sourceShape = from.map((axis) => model.shape[axis]);
  const count = random.below(3 * sizeOf(lengths));
  const [row, col] = [lengths, sourceShape].map((shape) =>
    range(count).map(() => random.below(sizeOf(shape))),
  );
  const weight = range(count).map(() => random.below(4) - 1);
  const to = Object.fromEntries(lengths.map((length, at) => [`to${at}`, length]));
  const product = model.array.applyWeights({ row, col, weight }, { from, to });
  const [place, sources] = [Math.min(...from), tabulate(sourceShape, (index) => index).values];
  const rows = tabulate(lengths, () => []);
  for (const [entry, own] of row.entries()) rows.values[own].push(entry);
  const shape = model.shape
    .filter((_, axis) => !from.includes(axis))
    .toSpliced(place, 0, ...lengths);
  const table = tabulate(shape, (index) => {
    const entries = valueAt(rows, index.slice(place, place + lengths.length));
    const valueFor = (entry) => {
      const others = index.toSpliced(place, lengths.length);
      return valueAt(
        model,
        model.shape.map((_, axis) => sources[col[entry]][from.indexOf(axis)] ?? others.shift()),
      );
    };
    return twin.dot(
      entries.map(valueFor),
      entries.map((entry) => weight[entry]),
    );
  });
  return { array: product.rename(shape.map(() => null)), ...table };
}

/** The model's lanes as the ordinates of curves whose abscissae differ from lane to lane. */
export function curved(model, random) {
  if (isEmpty(model)) return model;
  const axis = someAxis(model, random);
  const varying = () => model.shape.map((length) => (random.chance(0.7) ? length : 1));
  const gaps = random.pick([0, 0.2]);
  const xp = mapAlong(
    tabulate(varying().with(axis, model.shape[axis]), () => 0),
    axis,
    (lane) =>
      somePlaces(lane.length, random).map((place) => (random.chance(gaps) ? Number.NaN : place)),
  );
  const x = tabulate(varying().with(axis, 1 + random.below(12)), () =>
    random.chance(0.05) ? Number.NaN : random.below(8 * model.shape[axis]) / 2 - 12,
  );
  const repeated = (table, index) =>
    valueAt(
      table,
      index.map((at, own) => at % table.shape[own]),
    );
  const laneOf = (table, index) =>
    range(model.shape[axis]).map((at) => repeated(table, index.with(axis, at)));
  const lazy = ({ values, shape }) =>
    lz.fromArray(values, { shape, chunks: randomChunks(random, shape) });
  return {
    array: lz.interp(lazy(x), lazy(xp), model.array.rename(model.shape.map(() => null)), { axis }),
    ...tabulate(model.shape.with(axis, x.shape[axis]), (index) =>
      twin.valueAtPlace(laneOf(model, index), laneOf(xp, index), repeated(x, index), {
        holdsEnds: true,
      }),
    ),
    exact: false,
  };
}

export function neighboured(given, random) {
  if (isEmpty(given)) return given;
  const model = floats(given);
  const axis = someAxis(model, random);
  const [length, window, count] = [model.shape[axis], 1 + random.below(6), 1 + random.below(6)];
  const codes = range(length).map((at) => at % count);
  const name = random.pick(model.exact ? [...SMOOTH, "argmax", "last"] : SMOOTH);
  const skipNaN = random.chance(0.8);
  const members = range(count).map((group) =>
    range(length)
      .filter((at) => codes[at] === group)
      .flatMap((at) => range(window, at - (window >> 1)))
      .filter((at) => at >= 0 && at < length)
      .sort((a, b) => a - b),
  );
  const grouped = model.array.groupBy(
    { [`group${random.below(1e9)}`]: codes },
    { axis, window, groups: range(count) },
  );
  const ofLane = (lane) =>
    members.map((positions) =>
      REDUCTIONS[name](
        positions.map((at) => lane[at]),
        { positions, skipNaN },
      ),
    );
  return {
    array: grouped[name]({ skipNaN }),
    ...remapped(model, axis, count, ofLane),
    exact: model.exact && !DIVIDING.includes(name),
  };
}

export function ordered(model, random) {
  const axis = someAxis(model, random);
  const [name, reference] =
    model.exact && random.chance(0.5) ? ["argsort", twin.argsorted] : ["sort", twin.sorted];
  return { array: model.array[name]({ axis }), ...mapAlong(model, axis, reference) };
}

// The steps below compare or count, so they need exact values.

export function runs(model, random) {
  const groups = random.chance(0.5) ? someGroups(model, random, 1) : undefined;
  const axis = groups?.axes[0] ?? someAxis(model, random);
  const { runLength } = twin.SCANS;
  const { values, shape } = mapAlong(
    model,
    axis,
    groups ? withinGroups(groups.codes, runLength) : runLength,
  );
  const array = (groups?.of(model.array) ?? model.array).runLength({
    axis,
    method: random.pick(UNBOUNDED),
  });
  return { array, shape, values: values.map((length) => length || 0) };
}

/** A statistic over the axes of some groups, or over any. `call` is given the groups and the option `axis`. */
function reducedBy(model, random, call, reference, mostAxes) {
  if (random.chance(0.5)) {
    const { axes, codes, count, of } = someGroups(model, random, mostAxes);
    return {
      axes,
      call: (x) => call(of(x), axes),
      ...reduceByGroup(model, axes, codes, count, reference),
    };
  }
  const axes = mostAxes === 1 ? [someAxis(model, random)] : someAxes(model, random);
  return { axes, call: (x) => call(x, axes), ...reduceAlong(model, axes, reference) };
}

export function shaped(model, random) {
  const name = random.pick(["skew", "kurtosis"]);
  const { call, values, shape } = reducedBy(
    model,
    random,
    (own, axis) => own[name]({ axis }),
    REDUCTIONS[name],
    2,
  );
  return { array: call(model.array), values, shape, exact: false };
}

export function located(model, random) {
  if (isEmpty(model)) return model;
  const name = random.pick(["min", "max"]);
  const {
    axes: [axis],
    call,
    values,
    shape,
  } = reducedBy(
    model,
    random,
    (own, [first]) => own[`idx${name}`]({ axis: first }),
    REDUCTIONS[`arg${name}`],
    1,
  );
  const labels = range(model.shape[axis]).map(() => random.below(40));
  return {
    array: withLabels(model, { [axis]: labels }, call),
    shape,
    values: values.map((at) => labels[at] ?? Number.NaN),
  };
}

export function binned(model, random) {
  const edges = somePlaces(2 + random.below(8), random, { mayFall: false }).map((edge) => edge / 2);
  const x = model.array.rename(model.shape.map(() => null));
  const { call, ...counts } = reducedBy(
    model,
    random,
    (own, axis) => own.histogram(edges, { axis }),
    (lane) => twin.histogram(lane, { edges }),
    2,
  );
  const shape = [...counts.shape.slice(1), edges.length - 1];
  return {
    array: call(x).rename(shape.map(() => null)),
    ...tabulate(shape, (index) => valueAt(counts, [index.at(-1), ...index.slice(0, -1)])),
  };
}
