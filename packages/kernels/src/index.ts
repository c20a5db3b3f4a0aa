export { type ErrorCode, LazarrError, printable, simd, type TypedArray } from "#native";
export * from "./array/allocate.js";
export * from "./array/dtype.js";
export * from "./array/ndarray.js";
export * from "./array/view.js";
export * from "./check/errors.js";
export * from "./check/suggest.js";
export * from "./check/values.js";
export * from "./runtime/workspace.js";
