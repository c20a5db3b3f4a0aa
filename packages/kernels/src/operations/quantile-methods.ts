/** NumPy's ways to estimate a quantile. */
export const QUANTILE_METHODS = [
  "inverted_cdf",
  "averaged_inverted_cdf",
  "closest_observation",
  "interpolated_inverted_cdf",
  "hazen",
  "weibull",
  "linear",
  "median_unbiased",
  "normal_unbiased",
  "lower",
  "higher",
  "midpoint",
  "nearest",
] as const;

/** One of NumPy's 13 ways to estimate a quantile. */
export type QuantileMethod = (typeof QUANTILE_METHODS)[number];
