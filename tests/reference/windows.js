// Each moving window of one lane: (values, options) => a number for each value.
// The options are window, center, and those of the reductions; minCount defaults to the window.
import { pickSamples, range } from "./axes.js";
import { REDUCTIONS } from "./reductions.js";

function moving(statistic) {
  return (values, options) => {
    const { window, center = false, minCount = window } = options;
    const before = center ? Math.floor(window / 2) : window - 1;
    const own = { ...options, minCount };
    return values.map((_, at) => {
      const start = Math.max(at - before, 0);
      const end = Math.min(at - before + window, values.length);
      const inside = range(end - start, start);
      return Number(statistic(...pickSamples(values, own, inside)));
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

const AS_REDUCTIONS = "count sum mean var std min max median quantile cov corr".split(" ");

export const WINDOWS = {
  ...Object.fromEntries(AS_REDUCTIONS.map((name) => [name, moving(REDUCTIONS[name])])),
  argmin: moving(age("argmin")),
  argmax: moving(age("argmax")),
  rank: moving(rank),
};
