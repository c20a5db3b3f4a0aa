import type { ArrayInput, NumberList } from "#kernels";
import {
  FILL_OPTIONS,
  type FillOptions,
  fillGaps,
  type InterpolateNaNOptions,
  interpolateNaN,
} from "../gaps/fills.js";
import type { Direction } from "../gaps/neighbours.js";
import type { Labelled } from "../labelled.js";
import {
  type DetrendOptions,
  detrend,
  FIT_OPTIONS,
  type FitOptions,
  polyfit,
} from "../numeric/fits.js";
import { type HistogramOptions, histogram } from "../statistics/distribution.js";
import { labelOfExtremum } from "../statistics/extrema.js";
import type { Grouping } from "../statistics/grouping.js";
import type { Scan } from "../statistics/meanings.js";
import {
  type AnyOptions,
  type QuantileOptions,
  quantileStatistic,
  type SpreadOptions,
  type Statistic,
  type StatisticOptions,
  topkStatistic,
  type WeightedOptions,
} from "../statistics/reductions.js";
import { type MethodOption, runLength, type ScanOptions, scanGroups } from "../statistics/scans.js";

/** An operation that is written once against `Grouping`, and so serves both whole arrays and groups. */
export interface GroupedCall<Options> {
  readonly name: string;
  /** The names of its options, other than `axis`. */
  readonly known: readonly (keyof Options & string)[];
  /** Whether an array's `axis` may be several, and is all of them by default. Otherwise it is one. */
  readonly takesAxes?: boolean;
  step(grouping: Grouping, options: Options): Labelled;
}

const STATISTIC_OPTIONS = ["skipNaN", "minCount", "where", "fillValue"] as const;

/**
 * The statistics that arrays, datasets and groups share. NaN is skipped unless `skipNaN` is false. `Over` and
 * `Along` are the options that say which axes a reduction and a scan take.
 */
export abstract class Statistics<Result, Over, Along> {
  /** @internal */
  protected abstract reduceBy(statistic: Statistic, options: AnyOptions): Result;
  /** @internal */
  protected abstract onGroups<Options extends object>(
    call: GroupedCall<Options>,
    options: Options,
  ): Result;

  /** The number of valid values, as int64. */
  count(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "count" }, options ?? {});
  }

  /** The sum. That of integers is exact, and an error if it does not fit in 64 bits. */
  sum(options?: WeightedOptions & Over): Result {
    return this.reduceBy({ name: "sum" }, options ?? {});
  }

  /** The mean. */
  mean(options?: WeightedOptions & Over): Result {
    return this.reduceBy({ name: "mean" }, options ?? {});
  }

  /** The variance. */
  var(options?: SpreadOptions & Over): Result {
    return this.reduceBy({ name: "var" }, options ?? {});
  }

  /** The standard deviation. */
  std(options?: SpreadOptions & Over): Result {
    return this.reduceBy({ name: "std" }, options ?? {});
  }

  /** The skewness, as SciPy's default: not corrected for bias. That of a constant is NaN. */
  skew(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "skew" }, options ?? {});
  }

  /** The excess kurtosis (kurtosis minus 3), not corrected for bias, as SciPy's default. That of a constant is NaN. */
  kurtosis(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "kurtosis" }, options ?? {});
  }

  /** The least value. */
  min(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "min" }, options ?? {});
  }

  /** The greatest value. */
  max(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "max" }, options ?? {});
  }

  /** The first position of the least value: a flat C index over several axes, or -1 if there is none. */
  argmin(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "argmin" }, options ?? {});
  }

  /** The first position of the greatest value: a flat C index over several axes, or -1 if there is none. */
  argmax(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "argmax" }, options ?? {});
  }

  /** The label at the first least value, with its units; NaN if there is none. */
  idxmin(options?: StatisticOptions & Along): Result {
    return this.#labelOf("idxmin", options ?? {});
  }

  /** The label at the first greatest value, with its units; NaN if there is none. */
  idxmax(options?: StatisticOptions & Along): Result {
    return this.#labelOf("idxmax", options ?? {});
  }

  /** The exact median. */
  median(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "median" }, options ?? {});
  }

  /** Exact quantiles, for `q` from 0 to 1. A list adds a leading dimension `quantile`. */
  quantile(q: number | NumberList, options?: QuantileOptions & Over): Result {
    return this.reduceBy(quantileStatistic(q, 1), options ?? {});
  }

  /** As `quantile`, for `p` from 0 to 100. */
  percentile(p: number | NumberList, options?: QuantileOptions & Over): Result {
    return this.reduceBy(quantileStatistic(p, 100), options ?? {});
  }

  /** The product. */
  prod(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "prod" }, options ?? {});
  }

  /** The sum of the squares. */
  sumOfSquares(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "sumOfSquares" }, options ?? {});
  }

  /** Whether any value is not zero. */
  any(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "any" }, options ?? {});
  }

  /** Whether no value is zero. */
  all(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "all" }, options ?? {});
  }

  /** The first valid value. */
  first(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "first" }, options ?? {});
  }

  /** The last valid value. */
  last(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "last" }, options ?? {});
  }

  /** The commonest value; the least of those that tie. */
  mode(options?: StatisticOptions & Over): Result {
    return this.reduceBy({ name: "mode" }, options ?? {});
  }

  /** The `k` greatest values, or the least for negative `k`, along a leading dimension `k`. */
  topk(k: number, options?: StatisticOptions & Over): Result {
    return this.reduceBy(topkStatistic(k), options ?? {});
  }

  /**
   * Counts the values between each two neighbouring `edges`, along a new last dimension `bin`. A bin includes its
   * lower edge, and the last bin includes both.
   */
  histogram(edges: ArrayInput, options?: HistogramOptions & Omit<Over, "keepDims">): Result {
    const step = (grouping: Grouping, own: HistogramOptions) => histogram(grouping, edges, own);
    return this.onGroups(
      { name: "histogram", known: ["weights", "where"], takesAxes: true, step },
      options ?? {},
    );
  }

  /**
   * Fits a polynomial to the valid values by least squares. Gives its coefficients as float64, highest power
   * first, along a leading dimension `degree`.
   */
  polyfit(degree: number, options?: FitOptions & Along): Result {
    const step = (grouping: Grouping, own: FitOptions) => polyfit(grouping, degree, own);
    return this.onGroups({ name: "polyfit", known: FIT_OPTIONS, step }, options ?? {});
  }

  /** Subtracts the least-squares polynomial, by default a straight line, from the values. */
  detrend(options?: DetrendOptions & Along): Result {
    return this.onGroups<DetrendOptions>(
      { name: "detrend", known: ["degree", ...FIT_OPTIONS], step: detrend },
      options ?? {},
    );
  }

  /** The running sum. NaN adds nothing. */
  cumsum(options?: ScanOptions & Along): Result {
    return this.#scan("cumsum", options ?? {});
  }

  /** The running product. NaN counts as 1. */
  cumprod(options?: ScanOptions & Along): Result {
    return this.#scan("cumprod", options ?? {});
  }

  /** The least value so far; NaN until the first. */
  cummin(options?: ScanOptions & Along): Result {
    return this.#scan("cummin", options ?? {});
  }

  /** The greatest value so far; NaN until the first. */
  cummax(options?: ScanOptions & Along): Result {
    return this.#scan("cummax", options ?? {});
  }

  /** Fills each NaN with the last valid value before it. */
  ffill(options?: FillOptions & Along): Result {
    return this.#fill("ffill", options ?? {});
  }

  /** Fills each NaN with the next valid value after it. */
  bfill(options?: FillOptions & Along): Result {
    return this.#fill("bfill", options ?? {});
  }

  /** Fills each gap from the valid values on both sides, along the coordinate. Gaps at the ends stay. */
  interpolateNaN(options?: InterpolateNaNOptions & Along): Result {
    return this.onGroups<InterpolateNaNOptions>(
      { name: "interpolateNaN", known: ["method", "maxGap"], step: interpolateNaN },
      options ?? {},
    );
  }

  /** The length of the run of true values that ends at each position, as int64. NaN is false. */
  runLength(options?: MethodOption & Along): Result {
    return this.onGroups<MethodOption>(
      { name: "runLength", known: ["method"], step: runLength },
      options ?? {},
    );
  }

  #scan(name: Scan, options: ScanOptions): Result {
    const step = (grouping: Grouping, own: ScanOptions) => scanGroups(grouping, name, own);
    return this.onGroups({ name, known: ["skipNaN", "where", "method"], step }, options);
  }

  #fill(name: Direction, options: FillOptions): Result {
    const step = (grouping: Grouping, own: FillOptions) => fillGaps(grouping, name, own);
    return this.onGroups({ name, known: FILL_OPTIONS, step }, options);
  }

  #labelOf(name: "idxmin" | "idxmax", options: StatisticOptions): Result {
    const step = (grouping: Grouping, own: StatisticOptions) =>
      labelOfExtremum(grouping, name, own);
    return this.onGroups({ name, known: STATISTIC_OPTIONS, step }, options);
  }
}
