// Jobs of everyday analysis. analysis.py has the peers' side of each.
import type { LazyArray } from "lazarr";
import { computed, counting, tried, written } from "./job.js";

const time = { axis: "time" };

function tx90p(x: LazyArray): LazyArray {
  const percentile = x
    .groupBy("time.dayOfYear", { window: 5 })
    .quantile(0.9, { method: "median_unbiased" });
  const threshold = percentile
    .slice({ dayOfYear: counting(365) })
    .assignCoords({ dayOfYear: counting(365, 365 / 364, 1).with(-1, 366) })
    .interp({ dayOfYear: percentile.coords.dayOfYear });
  return x.gt(x.groupBy("time.dayOfYear").expand(threshold)).resample("YS").sum();
}

/** Each day's reading is moved to some hour of that day. */
function byThirtyDays(x: LazyArray) {
  const data = counting(x.shape[0]).map((day) => 24 * day + ((7 * day * day) % 23));
  return x
    .assignCoords({ time: { data, attrs: { units: "hours since 2000-01-01" } } })
    .rolling("30D");
}

const HANN = counting(61, 1, 1).map((at) => Math.sin((Math.PI * at) / 62) ** 2);
const COARSE = { y: counting(120, 1.5, -89.25), x: counting(120, 3, 1.5) };
const SMOOTH = { center: true, minCount: 1 };

export const ANALYSIS_JOBS = {
  // The peer rounds its thresholds in another order, which moves a few days that lie on one.
  tx90p: computed(tx90p, { ...tried("columns+zarrs"), tolerance: 2 }),
  spells: computed(
    (x) => x.gt(290).resample("YS").runLength().resample("YS").max(),
    tried("columns+zarrs"),
  ),
  detrend: written((x) => x.detrend(time), tried("columns+zarrs")),
  gaps: written((x) => x.interpolateNaN({ ...time, maxGap: "5D" }), tried("columns+zarrs")),
  timeMean: written((x) => byThirtyDays(x).mean(), tried("columns+zarrs")),
  timeMedian: written((x) => byThirtyDays(x).median(), tried("columns+zarrs")),
  weighted: written(
    (x) => x.rolling(61, { ...time, ...SMOOTH, weights: HANN }).mean(),
    tried("columns+zarrs"),
  ),
  box: written(
    (x) => x.rolling({ y: 5, x: 5 }, SMOOTH).mean(),
    tried("stored+zarrs", "maps", "maps+zarrs"),
  ),
  bilinear: written(
    (x) => x.regrid({ y: COARSE.y.map((y) => y + 0.1), x: COARSE.x.map((own) => own + 0.2) }),
    { ...tried("stored+zarrs", "maps", "maps+zarrs"), writtenShare: 1 / 9 },
  ),
  conservative: written((x) => x.regrid(COARSE, { method: "conservative" }), {
    ...tried("stored+zarrs", "maps", "maps+zarrs"),
    writtenShare: 1 / 9,
  }),
};
