// Each moving window of one lane: (values, options) => a number for each value.
// The options are window, center, and those of the reductions; minCount defaults to the window.
// With `by`, which has a place for each value, the window is a distance. `taps` are its weights.
import { pickSamples, range } from "./axes.js";
import { REDUCTIONS } from "./reductions.js";

/** The positions in the window of `at`. With `endsAtOwn`, none is later than that. */
function inside(at, length, { window, center = false, by }, endsAtOwn) {
  if (by) {
    const [low, high] = center ? [-window / 2, window / 2] : [-window, 0];
    const holds = (own) => by[own] - by[at] > low && by[own] - by[at] <= high;
    return range(endsAtOwn ? at + 1 : length).filter(holds);
  }
  const before = center ? Math.floor(window / 2) : window - 1;
  const start = Math.max(at - before, 0);
  return range(Math.min(at - before + window, length) - start, start);
}

function moving(statistic, endsAtOwn = false) {
  return (values, options) => {
    const { window, center, by, taps, minCount = by ? 1 : window } = options;
    const own = { ...options, minCount };
    return values.map((_, at) => {
      const positions = inside(at, values.length, options, endsAtOwn);
      const [picked, settings] = pickSamples(values, own, positions);
      const oldest = at - (center ? Math.floor(window / 2) : window - 1);
      const weights = taps && positions.map((position) => taps[position - oldest]);
      return Number(statistic(picked, taps ? { ...settings, weights } : settings));
    });
  };
}

/** How far back the extremum lies. Counting from the newest makes that win ties. */
const age = (name) => (values, options) => {
  if (Number.isNaN(REDUCTIONS.min(values, options))) return Number.NaN;
  return REDUCTIONS[name](values.toReversed(), { where: options.where?.toReversed() });
};

/** The newest value's average rank, scaled to run from -1 to 1. */
function rank(values, options) {
  const isValid = (value, at) => !Number.isNaN(value) && Number(options.where?.[at] ?? 1) !== 0;
  const newest = values.at(-1);
  if (!isValid(newest, values.length - 1)) return Number.NaN;
  if (Number.isNaN(REDUCTIONS.min(values, options))) return Number.NaN;
  const valid = values.filter(isValid);
  const below = valid.filter((value) => value < newest).length;
  const above = valid.filter((value) => value > newest).length;
  return valid.length === 1 ? 0 : (below - above) / (valid.length - 1);
}

const AS_REDUCTIONS = "count sum mean var std skew kurtosis min max median quantile cov corr".split(
  " ",
);

export const WINDOWS = {
  ...Object.fromEntries(AS_REDUCTIONS.map((name) => [name, moving(REDUCTIONS[name])])),
  argmin: moving(age("argmin"), true),
  argmax: moving(age("argmax"), true),
  rank: moving(rank, true),
};
