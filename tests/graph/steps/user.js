import { mapAlong, reduceAlong, SCANS } from "../../reference/index.js";
import { UNBOUNDED } from "./along.js";
import { floats, someAxes, someAxis } from "./tables.js";

/** Adds to each value the one some way back along an axis, by the user's own function. */
export function blocks(given, random) {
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

export function userReduce(model, random) {
  const axes = someAxes(model, random);
  const reducer = {
    chunk: (values) => sumOf([...values]),
    combine: async (a, b) => a + b,
    finalize: (sum) => sum,
  };
  return { array: model.array.reduce(reducer, { axis: axes }), ...reduceAlong(model, axes, sumOf) };
}

export function userScan(model, random) {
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
