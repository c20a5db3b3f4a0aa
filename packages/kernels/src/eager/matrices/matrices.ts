// Covariance and correlation matrices. One axis holds the observations, and the last of the others
// holds the variables. Each position along the remaining axes is a table of its own.
import { addon } from "#native";
import type { Axis } from "../../array/axes.js";
import { floatFor } from "../../array/dtype.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { formatShape } from "../../array/view.js";
import { invalid } from "../../check/errors.js";
import { checkInteger, checkNumber, checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import { annotationsAfter, annotationsOf, axisOf } from "../calls/operands.js";
import { type OutOption, produce } from "../calls/result.js";
import { checkAlpha, checkMinCount } from "../calls/windows.js";

/** The options of `nancovmatrix`, `nancorrmatrix`, `moveCovMatrix` and `moveCorrMatrix`. */
export interface MatrixOptions extends OutOption {
  /**
   * The axis of the observations: by default the last, or for a window the one before it. The
   * variables lie along the last of the other axes.
   */
  axis?: Axis;
  /** A pair with fewer observations in common gives NaN. 0 by default, or the window's length. */
  minCount?: number;
  /** Covariances divide by the count less this. 0 by default. */
  ddof?: number;
}

/** The options of `moveExpCovMatrix` and `moveExpCorrMatrix`. */
export interface MoveExpMatrixOptions extends OutOption {
  /**
   * The axis of the observations: by default the one before the last. The variables lie along the
   * last of the other axes.
   */
  axis?: Axis;
  /** A pair gives NaN while its observations have less weight than this, out of 1. */
  minWeight?: number;
}

type Statistic = "cov" | "corr";

interface Settings {
  readonly kind: "whole" | "moving" | "decaying";
  readonly window?: number;
  readonly minCount?: number;
  readonly ddof?: number;
  readonly alpha?: number;
  readonly minWeight?: number;
}

function matrices(
  caller: string,
  statistic: Statistic,
  a: unknown,
  { axis, out }: Pick<MatrixOptions, "axis" | "out">,
  { kind, window = 1, minCount = 0, ddof = 0, alpha = 0, minWeight = 0 }: Settings,
): NDArray {
  const x = toView(a, "the array");
  if (x.shape.length < 2) {
    throw invalid(
      `${caller} needs an axis of variables and one of observations, but the shape is ${formatShape(x.shape)}`,
    );
  }
  const isWhole = kind === "whole";
  const rows = axisOf(a, x, axis === undefined && !isWhole ? -2 : axis);
  const batch = [...x.shape.keys()].filter((other) => other !== rows);
  const [columns] = batch.splice(-1);
  const leading = isWhole ? batch : [...x.shape.keys()].filter((other) => other !== columns);
  const shape = [...leading, columns, columns].map((source) => x.shape[source]);

  // Two axes cannot share a name, so the last one has none.
  const before = annotationsOf(a);
  const annotations =
    before &&
    annotationsAfter(before, isWhole ? [rows] : [], [
      ...[...leading, columns].map((source) => before.dims[source]),
      null,
    ]);

  return produce({ dtype: floatFor(x.dtype), shape, annotations }, out, [x], (result) => {
    const axes = [...batch, rows, columns];
    const layout = Float64Array.of(
      batch.length,
      ...axes.map((source) => x.shape[source]),
      x.offset,
      ...axes.map((source) => x.stride[source]),
      result.offset,
      ...batch.map((source) => result.stride[leading.indexOf(source)]),
      isWhole ? 0 : result.stride[leading.indexOf(rows)],
      1,
    );
    const settings = Float64Array.of(window, minCount, ddof, alpha, minWeight);
    addon.pairMatrices(kind, statistic === "corr", settings, layout, x.data, result.data);
  });
}

const OPTIONS = ["axis", "minCount", "ddof", "out"] as const;

function whole(caller: string, statistic: Statistic) {
  return (a: ArrayInput, options: MatrixOptions = {}): NDArray => {
    checkOptions(options, OPTIONS, caller);
    return matrices(caller, statistic, a, options, {
      kind: "whole",
      minCount: checkInteger(options.minCount ?? 0, "minCount", 0),
      ddof: checkNumber(options.ddof ?? 0, "ddof", 0),
    });
  };
}

function moving(caller: string, statistic: Statistic) {
  return (a: ArrayInput, window: number, options: MatrixOptions = {}): NDArray => {
    checkOptions(options, OPTIONS, caller);
    return matrices(caller, statistic, a, options, {
      kind: "moving",
      window: checkInteger(window, "the window", 1),
      minCount: checkMinCount(options.minCount, window),
      ddof: checkNumber(options.ddof ?? 0, "ddof", 0),
    });
  };
}

function decaying(caller: string, statistic: Statistic) {
  return (a: ArrayInput, alpha: number, options: MoveExpMatrixOptions = {}): NDArray => {
    checkOptions(options, ["axis", "minWeight", "out"], caller);
    return matrices(caller, statistic, a, options, {
      kind: "decaying",
      alpha: checkAlpha(alpha),
      minWeight: checkNumber(options.minWeight ?? 0, "minWeight", 0),
    });
  };
}

/**
 * The covariance of each two variables, over the observations in which neither is NaN. The shape
 * (…, variables, observations) gives (…, variables, variables).
 */
export const nancovmatrix = whole("nancovmatrix", "cov");
/** As `nancovmatrix`, but the correlations. */
export const nancorrmatrix = whole("nancorrmatrix", "corr");
/**
 * `moveCov` of each two variables. The shape (…, observations, variables) gives
 * (…, observations, variables, variables).
 */
export const moveCovMatrix = moving("moveCovMatrix", "cov");
/** `moveCorr` of each two variables, with the shapes of `moveCovMatrix`. */
export const moveCorrMatrix = moving("moveCorrMatrix", "corr");
/** `moveExpCov` of each two variables, with the shapes of `moveCovMatrix`. */
export const moveExpCovMatrix = decaying("moveExpCovMatrix", "cov");
/** `moveExpCorr` of each two variables, with the shapes of `moveCovMatrix`. */
export const moveExpCorrMatrix = decaying("moveExpCorrMatrix", "corr");
