// `#kernels`: arrays, the table of operations, programs and the eager functions. Display, plots, time
// and the job runtime each have an entry of their own, such as `#kernels/time`.
export {
  type ErrorCode,
  LazarrError,
  packagePath,
  printable,
  simd,
  type TypedArray,
} from "#native";
export * from "./array/allocate.js";
export * from "./array/attrs.js";
export * from "./array/axes.js";
export * from "./array/boxes.js";
export * from "./array/dtype.js";
export * from "./array/geography.js";
export * from "./array/input.js";
export type { StringCoordinate } from "./array/labelled.js";
export * from "./array/view.js";
export * from "./check/errors.js";
export * from "./check/suggest.js";
export * from "./check/values.js";
export * from "./check/warnings.js";
export { checkMinCount } from "./eager/calls/windows.js";
export { checkLimit } from "./eager/fills/fills.js";
export { denseLabels } from "./eager/groups/dense-labels.js";
export { factorize } from "./eager/groups/factorize.js";
export * from "./eager/index.js";
export { checkMethod, checkQuantiles, type NumberList } from "./eager/order/quantiles.js";
export * from "./ndarray/json.js";
export * from "./ndarray/label-order.js";
export * from "./ndarray/ndarray.js";
export type { DataRecord } from "./ndarray/records.js";
export * from "./ndarray/same-labels.js";
export * from "./operations/bits.js";
export * from "./operations/convert.js";
export * from "./operations/curves.js";
export { distanceSlack } from "./operations/distances.js";
export * from "./operations/elementwise.js";
export * from "./operations/filters.js";
export * from "./operations/lanes.js";
export * from "./operations/lookup.js";
export * from "./operations/quantile-methods.js";
export * from "./operations/reductions.js";
export * from "./operations/samples.js";
export * from "./operations/scans.js";
export * from "./operations/spans.js";
export * from "./operations/sparse.js";
export * from "./operations/windows.js";
export type { Formula } from "./program/assemble.js";
export * from "./program/dependency-order.js";
export * from "./program/program.js";
export * from "./program/term.js";
