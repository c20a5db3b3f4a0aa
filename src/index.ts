export * from "#graph";
export {
  type ArrayInput,
  type Attrs,
  type Axis,
  type Coordinate,
  type DType,
  type ErrorCode,
  LazarrError,
  NDArray,
  type QuantileMethod,
} from "#kernels";
export type { Figure, PlotOptions } from "#kernels/plot";
export type {
  CodecOption,
  Encoding,
  OpenOptions,
  Source,
  StorageOptions,
  ZarrStore,
} from "#zarr-io";
