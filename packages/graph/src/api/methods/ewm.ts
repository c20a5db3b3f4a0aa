import { checkNumber, checkOptions, invalid, type ScanName, type Settings } from "#kernels";
import type { Method } from "../../ir/along.js";
import { type AxisOption, oneAxis } from "../axes.js";
import { withNode } from "../labelled.js";
import type { Operand } from "../operands.js";
import { type Grouping, ungrouped } from "../statistics/grouping.js";
import { MEANINGS, type StatisticName } from "../statistics/meanings.js";
import { partnerOf, type SampleOptions, settingsOf, withGapsAsNaN } from "../statistics/samples.js";
import { checkUnbounded, type MethodOption, scanNode } from "../statistics/scans.js";
import { type Subject, statedAxis, type Targets } from "./subject.js";

/** Give one of `alpha`, `span` and `halfLife`. */
export interface EwmOptions extends AxisOption, MethodOption {
  /** The smoothing factor: each step multiplies earlier weights by 1 - alpha. It is above 0, and at most 1. */
  alpha?: number;
  /** Makes alpha 2 / (span + 1). */
  span?: number;
  /** The steps after which a weight has halved. */
  halfLife?: number;
  /** The result is NaN while the valid values have less weight than this, out of 1. */
  minWeight?: number;
}

function alphaOf({ alpha, span, halfLife }: EwmOptions): number {
  if ([alpha, span, halfLife].filter((given) => given !== undefined).length !== 1) {
    throw invalid("ewm needs exactly one of the options alpha, span and halfLife");
  }
  let result = checkNumber(alpha ?? 1, "alpha", 0, 1);
  if (span !== undefined) result = 2 / (checkNumber(span, "span", 1) + 1);
  if (halfLife !== undefined)
    result = -Math.expm1(-Math.LN2 / checkNumber(halfLife, "halfLife", Number.MIN_VALUE));
  if (result > 0) return result;
  throw invalid("alpha must be above 0, and span and halfLife finite");
}

/** Exponentially weighted statistics of all the values so far. Earlier weights also decay across a NaN. */
export class Ewm<Result> {
  readonly #targets: Targets<Result, Grouping>;
  readonly #settings: Settings;
  readonly #method: Method;

  /** @internal */
  constructor(subject: Subject<Result>, options: EwmOptions) {
    checkOptions(options, ["axis", "alpha", "span", "halfLife", "minWeight", "method"], "ewm");
    this.#targets = subject
      .over(statedAxis(options))
      .prepare((x) => ungrouped(withGapsAsNaN(x), [oneAxis(x, options.axis, "ewm")]));
    this.#settings = {
      alpha: alphaOf(options),
      minWeight: checkNumber(options.minWeight ?? 0, "minWeight", 0),
    };
    this.#method = checkUnbounded(options.method, "ewm");
  }

  /** The total weight of the valid values, the newest position weighing 1. */
  count(options: SampleOptions = {}): Result {
    return this.#take("count", "ewmCount", options);
  }

  /** The weighted sum; NaN until the first valid value. */
  sum(options: SampleOptions = {}): Result {
    return this.#take("sum", "ewmSum", options);
  }

  /** The weighted mean. */
  mean(options: SampleOptions = {}): Result {
    return this.#take("mean", "ewmMean", options);
  }

  /** The weighted variance, corrected for bias. */
  var(options: SampleOptions = {}): Result {
    return this.#take("var", "ewmVar", options);
  }

  /** The square root of `var`. */
  std(options: SampleOptions = {}): Result {
    return this.#take("std", "ewmStd", options);
  }

  /** The weighted covariance with `other`, corrected for bias. */
  cov(other: Result | Operand, options: SampleOptions = {}): Result {
    return this.#take("cov", "ewmCov", options, other);
  }

  /** The weighted correlation with `other`. */
  corr(other: Result | Operand, options: SampleOptions = {}): Result {
    return this.#take("corr", "ewmCorr", options, other);
  }

  #take(statistic: StatisticName, name: ScanName, options: SampleOptions, other?: unknown): Result {
    const label = `ewm.${statistic}`;
    checkOptions(options, ["skipNaN", "where"], label);
    const op = {
      name,
      label,
      settings: { ...settingsOf(options), ...this.#settings },
      method: this.#method,
    };
    return this.#targets.map(
      (grouping, own) => {
        const { x } = grouping;
        const partner =
          statistic === "cov" || statistic === "corr"
            ? partnerOf(x, own.operand(other))
            : undefined;
        return withNode(
          x,
          scanNode(grouping, op, own.options(options), partner),
          MEANINGS[statistic],
        );
      },
      [other],
    );
  }
}
