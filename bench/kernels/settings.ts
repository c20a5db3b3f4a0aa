import type { FloatType } from "./data.js";

/** The array that a kernel is timed on, and the axis that it works along. */
export interface Setting {
  /** The end of the row's name. */
  readonly name: string;
  readonly dtype: FloatType;
  readonly shape: number[];
  readonly nanShare: number;
  readonly axis: number;
}

export const WINDOW = 31;

/** The settings that the targets are for. */
export const SQUARE: readonly Setting[] = (["float64", "float32"] as const).flatMap((dtype) =>
  [0, 1].map((axis) => ({
    name: `square/${dtype}/axis${axis}`,
    dtype,
    shape: [1000, 1000],
    nanShare: 1 / 3,
    axis,
  })),
);

const variation = (name: string, shape: number[], nanShare: number, axis: number): Setting => ({
  name,
  dtype: "float64",
  shape,
  nanShare,
  axis,
});

/** Settings that are reported without a target. */
export const VARIATIONS: readonly Setting[] = [
  variation("1d", [1_000_000], 0, 0),
  variation("10x10", [10, 10], 0, 1),
  variation("100x100", [100, 100], 1 / 3, 1),
  variation("wide", [60, 32_400], 0.1, 0),
  variation("tall", [200_000, 5], 0.1, 0),
];
