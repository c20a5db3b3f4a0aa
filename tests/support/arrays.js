// Generators of awkward arrays. Each gives a table, { values, shape, dtype } with plain values in
// C order, whose `input` holds the same values in some layout, for lazarr to take.
import fc from "fast-check";
import { sizeOf } from "../reference/axes.js";
import { ARRAY_TYPES, awkwardValues, DTYPES, randomSource } from "./values.js";

/** Every run is the same, unless LAZARR_SEED asks for others. LAZARR_RUNS multiplies their number. */
export function checkProperty(arbitrary, predicate, numRuns = 100) {
  const settings = {
    seed: Number(process.env.LAZARR_SEED ?? 1),
    numRuns: numRuns * Number(process.env.LAZARR_RUNS ?? 1),
  };
  const isAsync = predicate.constructor.name === "AsyncFunction";
  return fc.assert((isAsync ? fc.asyncProperty : fc.property)(arbitrary, predicate), settings);
}

export const seeds = fc.nat();

/** Half of them floats, since only those hold NaN. */
export const dtypes = fc.oneof(fc.constantFrom("float64", "float32"), fc.constantFrom(...DTYPES));

const near = (...lengths) =>
  fc.tuple(fc.constantFrom(...lengths), fc.integer({ min: -1, max: 1 })).map(([a, b]) => a + b);

const shortLengths = fc.oneof(fc.integer({ min: 0, max: 5 }), near(2, 4, 8));
const aroundVectors = near(2, 4, 8, 16, 24, 32, 64);
const aroundTiles = near(128, 256, 512, 1024, 2048, 4096);

const eitherWay = (a, b) =>
  fc.tuple(a, b, fc.boolean()).map(([x, y, swap]) => (swap ? [y, x] : [x, y]));

/** Up to four short axes, and matrices whose sides lie around the vectors' widths. */
export const smallShapes = (minRank = 0) =>
  fc.oneof(
    fc.array(shortLengths, { minLength: minRank, maxLength: 4 }),
    fc.array(aroundVectors, { minLength: 1, maxLength: 2 }),
  );

/** Those, and long lines, many lanes and sides around the tiles' sizes. */
export const shapes = (minRank = 0) =>
  fc.oneof(
    { weight: 6, arbitrary: smallShapes(minRank) },
    fc.tuple(fc.oneof(aroundTiles, fc.integer({ min: 100, max: 9000 }))),
    eitherWay(aroundTiles, fc.integer({ min: 1, max: 9 })),
    eitherWay(near(128, 256), aroundVectors),
    fc.tuple(near(4, 8), near(16, 128), near(4, 8)),
  );

export const LAYOUTS = ["contiguous", "offset", "fortran", "reversed", "strided", "mixed"];

export const layouts = fc.oneof(fc.constant("contiguous"), fc.constantFrom(...LAYOUTS));

/** The table's values as { data, shape, stride, offset }, with junk between them. */
export function layOut({ values, shape, dtype }, layout = "contiguous", seed = 0) {
  const random = randomSource(seed);
  const isMixed = layout === "mixed";
  const innermostFirst = [...shape.keys()];
  if (layout !== "fortran") innermostFirst.reverse();
  if (isMixed) innermostFirst.push(...innermostFirst.splice(0, random.below(shape.length + 1)));

  const stride = shape.map(() => 0);
  let offset = layout === "offset" || isMixed ? 3 : 0;
  const margin = offset;
  let span = 1;
  for (const axis of innermostFirst) {
    const step = span * (layout === "strided" || (isMixed && random.chance(0.3)) ? 2 : 1);
    const backwards = layout === "reversed" || (isMixed && random.chance(0.3));
    stride[axis] = backwards ? -step : step;
    if (backwards) offset += step * Math.max(shape[axis] - 1, 0);
    span = step * (shape[axis] + (isMixed ? random.below(2) : 0));
  }

  const data = new ARRAY_TYPES[dtype](margin + span);
  data.fill(dtype.endsWith("int64") ? 77n : 77);
  values.forEach((value, flat) => {
    let at = offset;
    for (let axis = shape.length - 1, rest = flat; axis >= 0; axis--) {
      at += (rest % shape[axis]) * stride[axis];
      rest = Math.floor(rest / shape[axis]);
    }
    data[at] = value;
  });
  return { data, shape, stride, offset, dtype };
}

/** A failure prints the recipe, which remakes the table, rather than thousands of values. */
export function makeTable(recipe) {
  const { shape, dtype, layout, seed } = recipe;
  const table = { values: awkwardValues(sizeOf(shape), recipe), shape, dtype };
  return {
    ...table,
    input: layOut(table, layout, seed),
    [fc.toStringMethod]: () => `makeTable(${JSON.stringify(recipe)})`,
  };
}

/** `shape` and `dtype` are generators; `limits` are those of `awkwardValues`. */
export const tables = ({ shape = shapes(), dtype = dtypes, ...limits } = {}) =>
  fc
    .record({ shape, dtype, layout: layouts, seed: seeds })
    .map((recipe) => makeTable({ ...recipe, ...limits }));

/** One of a table's axes, or any set of them. */
export const axisOf = ({ shape }) => fc.nat(shape.length - 1);
export const axesOf = ({ shape }) => fc.subarray([...shape.keys()]);

/** A group from 0 to `groups - 1` for each of `length` rows, in runs or scattered; -1 for none. */
export function makeCodes(length, groups, seed, { ungrouped = true } = {}) {
  const random = randomSource(seed);
  const change = random.pick([1, 1, 0.2, 0.02]);
  const missing = ungrouped ? random.pick([0, 0.2]) : 0;
  let code;
  return Array.from({ length }, (_, row) => {
    if (row === 0 || random.chance(change))
      code = random.chance(missing) ? -1 : random.below(groups);
    return code;
  });
}
