// Matrices of a statistic of two series, worked out one pair at a time.
import { mapAlong, range, reduceAlong, sizeOf } from "./axes.js";

/** A table with the axes `order` of another, which may repeat. Of two repeats, `pick` chooses one. */
function rearranged({ values, shape }, order, pick) {
  const lengths = order.map((axis) => shape[axis]);
  const steps = order.map((axis, at) => (pick(axis) === at ? sizeOf(shape.slice(axis + 1)) : 0));
  const offsets = lengths.reduce(
    (outer, length, at) =>
      outer.flatMap((offset) => range(length).map((index) => offset + index * steps[at])),
    [0],
  );
  return { values: offsets.map((offset) => values[offset]), shape: lengths };
}

/**
 * Applies `statistic` along `axis` to each two variables, which lie along the last of the other
 * axes. It is a reduction if `reduces`, and otherwise a scan or a window.
 */
export function forEachPair(table, axis, statistic, options, reduces) {
  const axes = range(table.shape.length);
  const variables = axes.findLast((other) => other !== axis);
  const order = [...axes.filter((other) => other !== variables), variables, variables];
  const first = rearranged(table, order, (source) => order.indexOf(source));
  const other = rearranged(table, order, (source) => order.lastIndexOf(source));
  const along = reduces ? reduceAlong : mapAlong;
  return along(first, [order.indexOf(axis)], statistic, { ...options, other });
}
