// Operations on one lane that take account of where its values lie. `places` has a number for each.
import { sumOf } from "./moments.js";

const isValid = (value) => !Number.isNaN(value);

/** For each position, those of the nearest valid values at or before it, and at or after it; or -1. */
const neighbours = (values) =>
  values.map((_, at) => [
    values.findLastIndex((value, own) => own <= at && isValid(value)),
    values.findIndex((value, own) => own >= at && isValid(value)),
  ]);

/** `reach` limits the distance that a value is carried. */
export function fillWithin(values, { places, backwards, reach = Infinity, maxGap = Infinity }) {
  return neighbours(values).map(([before, after], at) => {
    const source = backwards ? after : before;
    const gap = Math.abs(places.at(after) - places[Math.max(before, 0)]);
    return source >= 0 && gap <= maxGap && Math.abs(places[at] - places[source]) <= reach
      ? values[source]
      : Number.NaN;
  });
}

export function interpolateNaN(values, { places, method, maxGap = Infinity }) {
  return neighbours(values).map(([before, after], at) => {
    if (before === after && before >= 0) return values[at];
    const [passed, gap] = [at, after].map((own) => Math.abs(places[own] - places[before]));
    if (before < 0 || after < 0 || gap > maxGap) return Number.NaN;
    const isFirstNearer = passed === gap / 2 ? places[before] < places[after] : passed < gap / 2;
    if (method === "nearest") return values[isFirstNearer ? before : after];
    return values[before] + ((values[after] - values[before]) * passed) / gap;
  });
}

/** The slope of the parabola through each three points, in Lagrange's form. */
export function gradient(values, { places }) {
  const slope = (a, b) => (values[b] - values[a]) / (places[b] - places[a]);
  const isEven = places.slice(1).every((place, at) => place - places[at] === places[1] - places[0]);
  return values.map((_, at) => {
    if (isEven || at === 0 || at === values.length - 1)
      return slope(Math.max(at - 1, 0), Math.min(at + 1, values.length - 1));
    const [back, on] = [places[at] - places[at - 1], places[at + 1] - places[at]];
    return (
      (-on / (back * (back + on))) * values[at - 1] +
      ((on - back) / (back * on)) * values[at] +
      (back / (on * (back + on))) * values[at + 1]
    );
  });
}

export function trapezoids(values, { places }) {
  let total = 0;
  return values.map((value, at) => {
    if (at > 0) total += ((value + values[at - 1]) / 2) * (places[at] - places[at - 1]);
    return total;
  });
}

/** The points whose place is valid, in rising order of place. */
function pointsOf(values, places) {
  const points = values
    .map((value, at) => ({ value, place: places[at] }))
    .filter(({ place }) => isValid(place));
  return points.at(-1)?.place < points[0]?.place ? points.reverse() : points;
}

/** The value at `wanted`. Outside the places it is NaN, or if it `holdsEnds` that of the nearer end. */
export function valueAtPlace(values, places, wanted, { method, holdsEnds } = {}) {
  const points = pointsOf(values, places);
  const at = points.findLastIndex(({ place }) => place <= wanted);
  const [low, high] = [points[at], points[at + 1]];
  if (low?.place === wanted) return low.value;
  if (!low || !high)
    return holdsEnds && isValid(wanted) ? ((low ?? high)?.value ?? Number.NaN) : Number.NaN;
  const share = (wanted - low.place) / (high.place - low.place);
  if (method === "nearest") return (share <= 0.5 ? low : high).value;
  return low.value + share * (high.value - low.value);
}

/** The lower and upper edge of each place's cell. */
function cellsOf(places) {
  const half = (at, step) =>
    places[at + step] === undefined ? -half(at, -step) : (places[at + step] - places[at]) / 2;
  return places.map((place, at) =>
    [place + half(at, -1), place + half(at, 1)].sort((a, b) => a - b),
  );
}

/** For each new cell, how much of each old one lies in it. `measure` turns an edge into a length. */
export const overlaps = (from, to, measure = (edge) => edge) =>
  cellsOf(to).map(([start, end]) =>
    cellsOf(from).map(([low, high]) =>
      Math.max(0, measure(Math.min(high, end)) - measure(Math.max(low, start))),
    ),
  );

/** The sum of the products whose weight is not 0. */
export const dot = (values, weights) =>
  sumOf(weights.flatMap((weight, at) => (weight === 0 ? [] : [weight * values[at]])));
