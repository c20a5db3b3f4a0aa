import type { ReductionName } from "../../operations/reductions.js";
import type { ScanName } from "../../operations/scans.js";

type Meaning<Name> = readonly [operation: Name, skipNaN: boolean];

/**
 * Two entries for each operation: its plain name, which lets NaN through, and "nan" plus that name, which skips NaN.
 */
function withAndWithoutNaN<const Name extends string>(names: readonly Name[]) {
  const entries = names.flatMap((name) => [
    [name, [name, false]],
    [`nan${name}`, [name, true]],
  ]);
  return Object.fromEntries(entries) as Record<Name | `nan${Name}`, Meaning<Name>>;
}

/** The reductions by their names in flox and numbagg. */
export const GROUP_REDUCTIONS = {
  ...withAndWithoutNaN(["sum", "prod", "mean", "var", "std", "min", "max", "argmin", "argmax"]),
  ...withAndWithoutNaN(["first", "last", "any", "all", "median", "quantile", "mode"]),
  ...withAndWithoutNaN(["skew", "kurtosis"]),
  sum_of_squares: ["sumOfSquares", false],
  nansum_of_squares: ["sumOfSquares", true],
  count: ["count", true],
  nancount: ["count", true],
  topk: ["topk", true],
} as const satisfies Record<string, Meaning<ReductionName>>;

/** The scans by their names in flox, and others in the same pattern. */
export const GROUP_SCANS = {
  ...withAndWithoutNaN(["cumsum", "cumprod", "cummin", "cummax"]),
  ffill: ["fill", true],
  bfill: ["fill", true],
} as const satisfies Record<string, Meaning<ScanName>>;

/** A statistic, as flox names it. Those that start with "nan" skip NaN. */
export type GroupReductionName = keyof typeof GROUP_REDUCTIONS;
/** A scan, as flox names it. */
export type GroupScanName = keyof typeof GROUP_SCANS;
