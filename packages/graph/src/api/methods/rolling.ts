import {
  checkMethod,
  checkMinCount,
  checkOptions,
  checkQuantiles,
  invalid,
  isPlainObject,
  type NumberList,
  type QuantileMethod,
  type Settings,
  type WindowName,
} from "#kernels";
import type { Node } from "../../ir/node.js";
import { timeAxis } from "../coordinates/places.js";
import { numberCoordinate } from "../coordinates/values.js";
import { type Labelled, withNode } from "../labelled.js";
import type { Operand } from "../operands.js";
import { stackUp } from "../shape/joining.js";
import { MEANINGS } from "../statistics/meanings.js";
import {
  type CountOption,
  type DdofOption,
  partnerOf,
  rolesOf,
  type SampleOptions,
  settingsOf,
  withGapsAsNaN,
} from "../statistics/samples.js";
import { windowAlong } from "../windows/along.js";
import { windowOverBox } from "../windows/box.js";
import {
  mayLeaveRange,
  type RollingOptions,
  type Window,
  type WindowSize,
  windowOf,
} from "../windows/window.js";
import { type Reach, type Subject, statedAxis, type Targets } from "./subject.js";

export interface WindowOptions extends SampleOptions, CountOption {}

export interface WindowQuantileOptions extends WindowOptions {
  /** "linear" by default. */
  method?: QuantileMethod;
}

type AnyOptions = WindowQuantileOptions & DdofOption;

interface Windowed {
  readonly x: Labelled;
  readonly window: Window;
}

/** A moving window. Every result is floating-point, and depends only on the values inside it. */
export class Rolling<Result> {
  readonly #targets: Targets<Result, Windowed>;

  /** @internal */
  constructor(subject: Subject<Result>, size: WindowSize, options: RollingOptions) {
    checkOptions(
      options,
      ["axis", "minCount", "center", "method", "weights", "boundary"],
      "rolling",
    );
    let stated = options;
    const reach: Reach = (x) => {
      if (isPlainObject(size)) return Object.keys(size);
      if (typeof size === "string")
        stated = {
          ...options,
          axis: options.axis ?? x.dims[timeAxis(x, undefined, "rolling")] ?? undefined,
        };
      return statedAxis(stated)(x);
    };
    this.#targets = subject
      .over(reach)
      .prepare((x, own) => ({ x, window: windowOf(x, own.entries(size), stated) }));
  }

  /** The number of valid values, whatever `minCount` is. */
  count(options: WindowOptions = {}): Result {
    return this.#take("count", options);
  }

  /** The sum. */
  sum(options: WindowOptions = {}): Result {
    return this.#take("sum", options);
  }

  /** The mean. */
  mean(options: WindowOptions = {}): Result {
    return this.#take("mean", options);
  }

  /** The variance: exactly 0 for a constant run. */
  var(options: WindowOptions & DdofOption = {}): Result {
    return this.#take("var", options, ["ddof"]);
  }

  /** The standard deviation. */
  std(options: WindowOptions & DdofOption = {}): Result {
    return this.#take("std", options, ["ddof"]);
  }

  /** The skewness, not corrected for bias. That of a constant run is NaN. */
  skew(options: WindowOptions = {}): Result {
    return this.#take("skew", options);
  }

  /** The excess kurtosis (kurtosis minus 3), not corrected for bias. That of a constant run is NaN. */
  kurtosis(options: WindowOptions = {}): Result {
    return this.#take("kurtosis", options);
  }

  /** The least value. */
  min(options: WindowOptions = {}): Result {
    return this.#take("min", options);
  }

  /** The greatest value. */
  max(options: WindowOptions = {}): Result {
    return this.#take("max", options);
  }

  /** How many positions back in the window the least value lies. The newest wins ties. */
  argmin(options: WindowOptions = {}): Result {
    return this.#take("argmin", options);
  }

  /** How many positions back in the window the greatest value lies. The newest wins ties. */
  argmax(options: WindowOptions = {}): Result {
    return this.#take("argmax", options);
  }

  /** The newest value's rank in its window, scaled to run from -1 to 1. */
  rank(options: WindowOptions = {}): Result {
    return this.#take("rank", options);
  }

  /** The median. */
  median(options: WindowOptions = {}): Result {
    return this.#take("median", options);
  }

  /** The exact quantile, for `q` from 0 to 1. A list adds a leading dimension `quantile`. */
  quantile(q: number | NumberList, options: WindowQuantileOptions = {}): Result {
    return this.#quantiles(checkQuantiles(q), typeof q !== "number", options);
  }

  /** As `quantile`, for `p` from 0 to 100. */
  percentile(p: number | NumberList, options: WindowQuantileOptions = {}): Result {
    return this.#quantiles(checkQuantiles(p, 100), typeof p !== "number", options);
  }

  /** The covariance with `other`, over the positions where both are valid. */
  cov(other: Result | Operand, options: WindowOptions & DdofOption = {}): Result {
    return this.#take("cov", options, ["ddof"], other);
  }

  /** The correlation with `other`, over the positions where both are valid. */
  corr(other: Result | Operand, options: WindowOptions & DdofOption = {}): Result {
    return this.#take("corr", options, ["ddof"], other);
  }

  #take(
    name: WindowName,
    options: AnyOptions,
    more: readonly "ddof"[] = [],
    other?: unknown,
  ): Result {
    checkOptions(options, ["skipNaN", "where", "minCount", ...more], `rolling.${name}`);
    return this.#targets.map(
      (windowed, own) => {
        const partner =
          name === "cov" || name === "corr" ? partnerOf(windowed.x, own.operand(other)) : undefined;
        return this.#slide(windowed, name, own.options(options), {}, partner);
      },
      [other],
    );
  }

  #quantiles(quantiles: number[], isList: boolean, options: AnyOptions): Result {
    checkOptions(options, ["skipNaN", "where", "minCount", "method"], "rolling.quantile");
    if (quantiles.length === 0) throw invalid("rolling.quantile needs at least one quantile");
    const quantileMethod = checkMethod(options.method);
    const labels = numberCoordinate("quantile", quantiles);
    return this.#targets.map((windowed, own) => {
      const each = quantiles.map((q) =>
        this.#slide(windowed, "quantile", own.options(options), { quantiles: [q], quantileMethod }),
      );
      return isList ? stackUp(each, { name: "quantile", labels }) : each[0];
    });
  }

  #slide(
    { x, window }: Windowed,
    name: WindowName,
    options: AnyOptions,
    own: Settings,
    other?: Node,
  ): Labelled {
    if (window.taps && !["sum", "mean", "count"].includes(name)) {
      throw invalid(`the weights of a window serve for sum and mean, not for ${name}`);
    }
    const minCount = checkMinCount(options.minCount ?? window.minCount, window.size);
    const settings = { ...settingsOf({ ...options, minCount }), ...own };
    const over = window.extents.length > 1 ? windowOverBox : windowAlong;
    const node = over(rolesOf(withGapsAsNaN(x), options, other), window, name, settings);
    const meaning = MEANINGS[name];
    return withNode(x, node, meaning === "within" && mayLeaveRange(window) ? "units" : meaning);
  }
}
