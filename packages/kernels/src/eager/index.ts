// The functions of `lazarr/kernels`, and the types of their arguments. Nothing else belongs here.

export type { LaneOptions, PlacedOptions } from "./calls/lanes.js";
export { bfill, type FillOptions, ffill, push } from "./fills/fills.js";
export * from "./fills/interpolate.js";
export * from "./fills/replace.js";
export * from "./filters/medfilt.js";
export * from "./filters/pipeline.js";
export type { LabelInput } from "./groups/factorize.js";
export type { GroupReductionName, GroupScanName } from "./groups/group-names.js";
export * from "./groups/group-reduce.js";
export * from "./groups/group-scan.js";
export * from "./matrices/matrices.js";
export * from "./numeric/folds.js";
export * from "./numeric/interp.js";
export * from "./numeric/run-length.js";
export * from "./order/ordering.js";
export {
  nanpercentile,
  nanquantile,
  percentile,
  type QuantileOptions,
  quantile,
} from "./order/quantiles.js";
export * from "./reductions/nearest.js";
export * from "./reductions/reductions.js";
export * from "./windows/decaying.js";
export * from "./windows/moving.js";
export type { MoveOptions } from "./windows/slide.js";
