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
export * from "./array/boxes.js";
export * from "./array/dtype.js";
export * from "./array/input.js";
export * from "./array/json.js";
export * from "./array/ndarray.js";
export type { DataRecord } from "./array/records.js";
export * from "./array/same-labels.js";
export * from "./array/view.js";
export * from "./check/axes.js";
export * from "./check/errors.js";
export * from "./check/suggest.js";
export * from "./check/values.js";
export * from "./check/warnings.js";
export * from "./display/card.js";
export * from "./display/facts.js";
export * from "./display/markup.js";
export * from "./display/text.js";
export * from "./display/words.js";
export { denseLabels } from "./eager/dense-labels.js";
export { factorize } from "./eager/factorize.js";
export { checkLimit } from "./eager/fills.js";
export * from "./eager/index.js";
export { checkMethod, checkQuantiles, type NumberList } from "./eager/quantiles.js";
export * from "./operations/bits.js";
export * from "./operations/convert.js";
export * from "./operations/elementwise.js";
export * from "./operations/filters.js";
export * from "./operations/lanes.js";
export * from "./operations/lookup.js";
export * from "./operations/quantile-methods.js";
export * from "./operations/reductions.js";
export * from "./operations/samples.js";
export * from "./operations/scans.js";
export * from "./operations/windows.js";
export type { Formula } from "./program/assemble.js";
export * from "./program/dependency-order.js";
export * from "./program/program.js";
export * from "./program/term.js";
export * from "./runtime/aborts.js";
export * from "./runtime/copies.js";
export * from "./runtime/system.js";
export * from "./runtime/tally.js";
export * from "./runtime/workspace.js";
export * from "./time/calendars.js";
export * from "./time/durations.js";
export * from "./time/instants.js";
export type { TimeSpan } from "./time/iso.js";
export * from "./time/scale.js";
export * from "./time/units.js";
