import * as lz from "lazarr";
import { lowPass } from "lazarr/kernels";
import { anomaly, chain, range } from "../../graph/samples.js";

const time = { axis: "time" };
const TIGHT = { memory: "400kB" };
const long = () => lz.random([60_000], { seed: 3, chunks: 2500 }).mul(500).floor();

/** A name, an expression of the sample, what its plan must show, and any options that takes. */
export const EXPRESSIONS = [
  ["a fused chain", chain, "rolling.mean"],
  ["a window", (x) => x.rolling(31, { ...time, method: "overlap" }).median(), "[overlap]"],
  ["a Blelloch scan", (x) => x.cumsum({ ...time, method: "blelloch" }), "cumsum sweep"],
  ["a decaying variance", (x) => x.ewm({ ...time, span: 9, method: "blelloch" }).var(), "sweep"],
  ["a backward fill", (x) => x.bfill({ ...time, method: "sequential" }), "[sequential]"],
  ["a filter", (x) => x.quantileFilter([lowPass({ window: 9, quantile: 0.3 })], time), "Filter"],
  ["a tree of merges", () => lz.random([2e6], { seed: 5, chunks: 1e5 }).std(), "merge [tree]"],
  ["an anomaly", anomaly, "groupBy.mean"],
  ["cohorts", (x) => x.groupBy("time.day", { method: "cohorts" }).max(), "[cohorts]"],
  ["resampling", (x) => x.resample("1M").sum(), "groupBy.sum"],
  [
    "groups by labels in memory",
    (x) =>
      x
        .groupBy(
          range(24).map((y) => ["sea", "land", "ice"][y % 3]),
          { axis: "y" },
        )
        .var(),
    "[map-reduce]",
  ],
  [
    "groups by lazy labels and bins",
    (x) =>
      x
        .groupBy(
          { tenth: x.mul(10).floor(), bin: x },
          { groups: { tenth: [7, 2, 4] }, bins: { bin: [0, 0.45, Infinity] } },
        )
        .count(),
    "groupBy.count",
  ],
  ["a grouped scan", (x) => x.groupBy("time.month").cumsum(), "cumsum"],
  ["a scan over two axes", (x) => x.coarsen({ time: 9, y: 5 }).cummax(), "cummax [regroup]"],
  ["exact quantiles", (x) => x.quantile([0.1, 0.5, 0.9], time), "[regroup]"],
  ["the largest few", (x) => x.topk(3, time), "topk"],
  ["a quantile beyond memory", () => long().quantile(0.37), "[radix]", TIGHT],
  ["a mode beyond memory", () => long().mode(), "sorted runs", TIGHT],
  ["ranks beyond memory", () => long().rank().max(), "sorted runs", TIGHT],
  [
    "views and odd values",
    (x) =>
      lz
        .concat([x.slice({ time: lz.slice(null, null, -7) }), x.fillNaN(-0)], time)
        .transpose()
        .minimum(Infinity)
        .mul(
          lz
            .fromArray(range(275))
            .astype("int64")
            .add(2n ** 60n),
        ),
    "output",
  ],
  [
    "scattered points",
    (x) => lz.stack(range(9).map((at) => x.slice([null, (5 * at) % 24, at % x.shape[2]]))),
    "gather",
  ],
  ["a shuffle", (x) => x.slice({ time: range(240).map((at) => (77 * at) % 240) }), "gather"],
  [
    "a shuffle beyond memory",
    (x) =>
      x
        .slice({ time: range(240).map((at) => (77 * at) % 240) })
        .cumsum(time)
        .max(time),
    "gather",
    TIGHT,
  ],
  [
    "other labels",
    (x) =>
      x
        .reindex({ y: [3, -1, 2.5, 20, 4] })
        .isin([0.5])
        .sum(time),
    "gather",
  ],
  ["a take by indices", (x) => x.takeAlong(x.fillNaN(0).mul(239).floor(), time), "takeAlong"],
  [
    "a window by time",
    (x) =>
      x
        .slice({ time: range(240).filter((at) => at % 7 < 5) })
        .rolling("9D")
        .std(),
    "rolling.std",
  ],
  [
    "a small box",
    (x) => x.rolling({ y: 3, x: 4 }, { center: true, minCount: 2 }).mean(),
    "rolling.mean",
  ],
  [
    "a weighted box",
    (x) =>
      x
        .rolling(
          { time: 2, y: 3 },
          {
            weights: [
              [1, 2, 1],
              [0, -1, 3],
            ],
            minCount: 2,
          },
        )
        .sum(),
    "rolling.sum",
  ],
  ["gaps and a trend", (x) => x.interpolateNaN({ ...time, maxGap: "4D" }).detrend(time), "polyfit"],
  [
    "groups that overlap",
    (x) => x.groupBy("time.day", { window: 3 }).histogram([0, 0.3, 1]),
    "histogram",
  ],
  [
    "a sparse product",
    (x) =>
      x.applyWeights(
        { row: [0, 2, 2], col: [23, 1, 9], weight: [1, 2, 3] },
        { from: "y", to: { zone: 3 } },
      ),
    "applyWeights",
  ],
  ["curves", (x) => lz.interp(x, x.sort(time), x.argsort(time), time), "interp"],
  ["a sort beyond memory", () => long().argsort().diff().max(), "sorted runs", TIGHT],
  [
    "functions and bits",
    (x) => {
      const y = x.fillNaN(0).tanh().asin().sinh().atan().cosh().log2().log1p().expm1().acos();
      return y.mul(99).astype("int16").bitNot().shiftLeft(3).bitXor(77).shiftRight(1);
    },
    "tanh",
  ],
  ["an empty selection", (x) => x.slice({ time: lz.slice(0, 0) }).sum(time), "sum"],
];
