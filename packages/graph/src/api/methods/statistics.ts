import type { NumberList } from "#kernels";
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
import type { FillOptions, ScanOptions } from "../statistics/scans.js";

/**
 * The statistics that arrays, datasets and groups share. NaN is skipped unless `skipNaN` is false. `Over` and
 * `Along` are the options that say which axes a reduction and a scan take.
 */
export abstract class Statistics<Result, Over, Along> {
  /** @internal */
  protected abstract reduceBy(statistic: Statistic, options: AnyOptions): Result;
  /** @internal */
  protected abstract scanBy(scan: Scan, options: ScanOptions & FillOptions): Result;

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

  /** The running sum. NaN adds nothing. */
  cumsum(options?: ScanOptions & Along): Result {
    return this.scanBy("cumsum", options ?? {});
  }

  /** The running product. NaN counts as 1. */
  cumprod(options?: ScanOptions & Along): Result {
    return this.scanBy("cumprod", options ?? {});
  }

  /** The least value so far; NaN until the first. */
  cummin(options?: ScanOptions & Along): Result {
    return this.scanBy("cummin", options ?? {});
  }

  /** The greatest value so far; NaN until the first. */
  cummax(options?: ScanOptions & Along): Result {
    return this.scanBy("cummax", options ?? {});
  }

  /** Fills each NaN with the last valid value before it. */
  ffill(options?: FillOptions & Along): Result {
    return this.scanBy("ffill", options ?? {});
  }

  /** Fills each NaN with the next valid value after it. */
  bfill(options?: FillOptions & Along): Result {
    return this.scanBy("bfill", options ?? {});
  }
}
