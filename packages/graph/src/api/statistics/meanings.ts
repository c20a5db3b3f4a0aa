import type { ReductionName, WindowName } from "#kernels";
import type { Meaning } from "../coordinates/attributes.js";

export type Scan = "cumsum" | "cumprod" | "cummin" | "cummax";

export type StatisticName = ReductionName | WindowName | Scan;

/** How each statistic's values relate to its input's, which decides the attributes that it keeps. */
export const MEANINGS: Readonly<Record<StatisticName, Meaning>> = {
  mean: "within",
  median: "within",
  quantile: "within",
  min: "within",
  max: "within",
  first: "within",
  last: "within",
  mode: "within",
  topk: "within",
  cummin: "within",
  cummax: "within",

  std: "difference",
  sum: "total",
  cumsum: "total",
  count: "other",
  prod: "other",
  cumprod: "other",
  sumOfSquares: "other",
  var: "other",
  cov: "other",
  corr: "other",
  any: "other",
  all: "other",
  argmin: "other",
  argmax: "other",
  rank: "other",
  skew: "other",
  slope: "other",
  bridge: "within",
  kurtosis: "other",
  polyfit: "other",
  histogram: "other",
};
