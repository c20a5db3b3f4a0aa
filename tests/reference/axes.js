// Applies the functions of one lane to a table: { values, shape }, with plain values in C order.
// The options where, weights and other are then tables of the same shape.

const PER_SAMPLE = ["where", "weights", "other", "positions", "places"];

export const sizeOf = (shape) => shape.reduce((size, length) => size * length, 1);

// Array.from is several times slower, and this is called for every window.
export const range = (length, start = 0) =>
  new Array(length).fill(start).map((first, index) => first + index);

/** The flat index of each position along `axes`, with all other axes at 0. */
function offsetsAlong(shape, axes) {
  return axes.reduce(
    (offsets, axis) => {
      const stride = sizeOf(shape.slice(axis + 1));
      return offsets.flatMap((offset) =>
        range(shape[axis]).map((index) => offset + index * stride),
      );
    },
    [0],
  );
}

const otherAxes = (shape, axes) => range(shape.length).filter((axis) => !axes.includes(axis));

/** The flat indices of each lane. */
function lanesOf(shape, axes) {
  const rows = offsetsAlong(shape, axes);
  return offsetsAlong(shape, otherAxes(shape, axes)).map((lane) => rows.map((row) => lane + row));
}

/** The arguments for a function of one lane, cut down to the samples at `indices`. */
export function pickSamples(values, options, indices) {
  const pick = (from) => indices.map((index) => (Array.isArray(from) ? from : from.values)[index]);
  const picked = PER_SAMPLE.filter((key) => options[key]).map((key) => [key, pick(options[key])]);
  if (picked.length === 0) return [pick(values), options];
  return [pick(values), { ...options, ...Object.fromEntries(picked) }];
}

/** The length of the leading axis that a list of results makes, as a shape. */
function leadingShape(reduction, options) {
  const result = reduction(...pickSamples([], options, []));
  return Array.isArray(result) ? [result.length] : [];
}

/** The values of results that are lists, with the lists' axis first. */
const listsFirst = (results, [length]) =>
  length === undefined ? results : range(length).flatMap((at) => results.map((list) => list[at]));

/** Reduces `axes`, which are indices from 0. */
export function reduceAlong({ values, shape }, axes, reduction, options = {}) {
  const results = lanesOf(shape, axes).map((lane) =>
    reduction(...pickSamples(values, options, lane)),
  );
  const leading = leadingShape(reduction, options);
  const kept = shape.flatMap((length, axis) => {
    if (!axes.includes(axis)) return [length];
    return options.keepDims ? [1] : [];
  });
  return { values: listsFirst(results, leading), shape: [...leading, ...kept] };
}

/** Applies a scan or a window to each lane of one axis, or of several in C order. */
export function mapAlong({ values, shape }, axes, scan, options = {}) {
  const results = values.slice();
  for (const lane of lanesOf(shape, [axes].flat())) {
    scan(...pickSamples(values, options, lane)).forEach((result, at) => {
      results[lane[at]] = result;
    });
  }
  return { values: results, shape };
}

const membersOf = (codes, group) => range(codes.length).filter((row) => codes[row] === group);

/**
 * Reduces each of `groups` groups. `codes` holds the group of each position along `axes`, or -1.
 * The groups' axis takes the place of the first of those.
 */
export function reduceByGroup({ values, shape }, axes, codes, groups, reduction, options = {}) {
  const lanes = lanesOf(shape, axes);
  const members = range(groups).map((group) => membersOf(codes, group));
  const place = Math.min(...axes);
  const kept = otherAxes(shape, axes).map((axis) => shape[axis]);
  const inner = sizeOf(kept.slice(place));
  const results = range(lanes.length * groups).map((at) => {
    const positions = members[Math.floor(at / inner) % groups];
    const lane = lanes[Math.floor(at / inner / groups) * inner + (at % inner)];
    const indices = positions.map((row) => lane[row]);
    const [picked, own] = pickSamples(values, options, indices);
    return reduction(picked, { ...own, positions });
  });
  const leading = leadingShape(reduction, options);
  return {
    values: listsFirst(results, leading),
    shape: [...leading, ...kept.toSpliced(place, 0, groups)],
  };
}

/** Makes a scan that runs through each group by itself. A value of no group gives NaN. */
export const withinGroups = (codes, scan) => (values, options) => {
  const results = values.map(() => Number.NaN);
  for (const group of new Set(codes.filter((code) => code >= 0))) {
    const members = membersOf(codes, group);
    scan(...pickSamples(values, options, members)).forEach((result, at) => {
      results[members[at]] = result;
    });
  }
  return results;
};

/** A function of one lane, with options whose lists run along the lane rather than over a whole table. */
export const withOptions = (reference, options) => (lane) => reference(lane, options);
