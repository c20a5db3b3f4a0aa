// Ranks of one lane, and the nearest of a list of points.
import { ascending } from "./quantiles.js";

const isValue = (value) => !Number.isNaN(value);

/** The values in ascending order, with NaN last. */
export const sorted = (values) => [
  ...values.filter(isValue).sort(ascending),
  ...values.filter(Number.isNaN),
];

/** The mean of the places, from 1, that a value's equals take in the sorted lane. */
export function nanranks(values) {
  const places = new Map();
  sorted(values).forEach((value, at) => {
    places.set(value, [places.get(value)?.[0] ?? at + 1, at + 1]);
  });
  return values.map((value) =>
    isValue(value) ? (places.get(value)[0] + places.get(value)[1]) / 2 : Number.NaN,
  );
}

/** NaN ranks after every value, and ties with nothing. */
export function ranks(values) {
  let last = values.filter(isValue).length;
  return nanranks(values).map((rank) => (isValue(rank) ? rank : ++last));
}

export function nearest(points, target) {
  const distances = points.map((point) =>
    Math.sqrt(point.reduce((sum, x, at) => sum + (Number(x) - Number(target[at])) ** 2, 0)),
  );
  const distance = sorted(distances)[0] ?? Number.NaN;
  return { distance, distances };
}

/** The positions in the order of their values, with ties and NaNs in their own order. */
export const argsorted = (values) => [
  ...[...values.keys()]
    .filter((at) => isValue(values[at]))
    .sort((a, b) => ascending(values[a], values[b])),
  ...[...values.keys()].filter((at) => !isValue(values[at])),
];

/** A bin has its lower edge, and the last has its upper edge too. */
export const histogram = (values, { edges, weights }) =>
  edges.slice(1).map((edge, bin) => {
    const isInside = (value) =>
      value >= edges[bin] && (value < edge || (value <= edge && bin === edges.length - 2));
    return values.reduce(
      (sum, value, at) => (isInside(value) ? sum + (weights?.[at] ?? 1) : sum),
      0,
    );
  });
