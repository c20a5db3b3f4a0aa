export { type ErrorCode, LazarrError, NDArray } from "#kernels";
