// Random steps of an expression. Each is given a model, { array, values, shape, exact }, and gives
// the next: the lazy array, and the values that the reference finds for it.
//
// Data starts as small whole numbers, so results are exact until a step divides. After that only
// steps whose results move little with their input may follow: none that compares or counts.

import { arithmetic, ewm, fill, mask, rolling, scan } from "./along.js";
import {
  binned,
  boxed,
  bridged,
  byTime,
  calculus,
  curved,
  detrended,
  located,
  multiplied,
  neighboured,
  ordered,
  regridded,
  runs,
  shaped,
} from "./analysis.js";
import {
  aligned,
  applied,
  byLabels,
  listed,
  members,
  padded,
  reindexed,
  rolled,
  scattered,
  taken,
} from "./lists.js";
import { anomaly, coarsen, grouped, groupedScan, rank, reduce } from "./reducing.js";
import { concat, diff, points, rechunk, shift, slice, stretches, transpose } from "./shaping.js";
import { floats } from "./tables.js";
import { blocks, userReduce, userScan } from "./user.js";

/** Takes a second expression from the same array, so that the two share their input. */
function branch(given, random) {
  const model = floats(given);
  const other = random.pick([shift, fill, rolling, scan, blocks])(model, random);
  const values = model.values.map((value, at) => value - other.values[at]);
  return { ...other, array: model.array.sub(other.array), values };
}

const ANY_TIME = [
  slice,
  slice,
  transpose,
  rechunk,
  shift,
  diff,
  concat,
  points,
  stretches,
  listed,
  listed,
  scattered,
  rolled,
  padded,
  reindexed,
  byLabels,
  aligned,
  taken,
  applied,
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
  byTime,
  boxed,
  bridged,
  calculus,
  detrended,
  regridded,
  multiplied,
  curved,
  neighboured,
  ordered,
];

export const stepsFor = ({ exact }) =>
  exact ? [...ANY_TIME, mask, rank, members, runs, shaped, located, binned] : ANY_TIME;
