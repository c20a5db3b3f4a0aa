import { floatFor } from "../array/dtype.js";
import { invalid, quote, within } from "../check/errors.js";
import { checkChoice, checkInteger, checkNumber, checkOptions, isRecord } from "../check/values.js";
import { type Term, term } from "../program/term.js";
import { asFloat, narrowed } from "./convert.js";

/** A filter's window, and the value to take from it: give either `portion` or `quantile`. */
export interface FilterOptions {
  /** How many of the latest samples it looks at. */
  readonly window: number;
  /** How many values of a full window lie below the one to take. */
  readonly portion?: number;
  /** From 0 to 1. */
  readonly quantile?: number;
  /** The plotting positions of `quantile`, from 0 to 1. Both are 1 by default. */
  readonly alpha?: number;
  /** See `alpha`. */
  readonly beta?: number;
  /** Passes on only the last of every so many results. 1 by default. */
  readonly subsampleRate?: number;
}

/** One stage of a cascade, as `lowPass` and `highPass` make it. Plain data. */
export interface FilterStage extends FilterOptions {
  /** Whether it gives the quantile, or the middle sample less the quantile. */
  readonly kind: "lowPass" | "highPass";
  readonly subsampleRate: number;
}

const OPTIONS = ["window", "portion", "quantile", "alpha", "beta", "subsampleRate"] as const;
const LONGEST_WINDOW = 2 ** 28;

function makeStage(kind: FilterStage["kind"], options: FilterOptions): FilterStage {
  checkOptions(options, OPTIONS, kind);
  const { portion, quantile, alpha, beta, subsampleRate = 1 } = options;
  const window = checkNumber(checkInteger(options.window, "window"), "window", 1, LONGEST_WINDOW);
  const shared = { kind, window, subsampleRate: checkInteger(subsampleRate, "subsampleRate", 1) };
  if ((portion === undefined) === (quantile === undefined)) {
    throw invalid(`${kind} needs either portion or quantile`);
  }
  if (quantile !== undefined) {
    return Object.freeze({
      ...shared,
      quantile: checkNumber(quantile, "quantile", 0, 1),
      alpha: checkNumber(alpha ?? 1, "alpha", 0, 1),
      beta: checkNumber(beta ?? 1, "beta", 0, 1),
    });
  }
  if (alpha !== undefined || beta !== undefined) {
    throw invalid("alpha and beta go with quantile, not with portion");
  }
  checkNumber(checkInteger(portion, "portion"), "portion", 0, window - 1);
  return Object.freeze({ ...shared, portion });
}

/** A stage that gives a quantile of the last `window` samples. */
export const lowPass = (options: FilterOptions): FilterStage => makeStage("lowPass", options);

/** A stage that gives the sample in the middle of the window, less the window's quantile. */
export const highPass = (options: FilterOptions): FilterStage => makeStage("highPass", options);

function checkStage(stage: unknown, index: number): FilterStage {
  try {
    if (!isRecord(stage) || stage.kind === undefined) {
      throw invalid(`expected the result of lowPass or highPass, not ${quote(stage)}`);
    }
    const { kind, ...options } = stage;
    const known = checkChoice(kind, ["lowPass", "highPass"], "kind of stage");
    return makeStage(known, options as unknown as FilterOptions);
  } catch (error) {
    throw within(`stage ${index}`, error);
  }
}

/** A frozen copy of a list of stages, which may have been through JSON. */
export function checkStages(stages: unknown): readonly FilterStage[] {
  if (!Array.isArray(stages) || stages.length === 0) {
    throw invalid(`expected a list of at least one filter stage, not ${quote(stages)}`);
  }
  const checked = Array.from(stages, checkStage);
  if (!Number.isSafeInteger(strideOf(checked))) {
    throw invalid("the product of the stages' subsample rates must be below 2^53");
  }
  return Object.freeze(checked);
}

/** How many samples go into a cascade for each result that comes out. */
export const strideOf = (stages: readonly FilterStage[]): number =>
  stages.reduce((stride, { subsampleRate }) => stride * subsampleRate, 1);

/** The rank to take from a full window, and the weight of the next. */
function placeOf({ window, portion, quantile = 0, alpha = 1, beta = 1 }: FilterStage) {
  if (portion !== undefined) return { portion, weight: 0 };
  const target = window * quantile + (alpha + quantile * (1 - alpha - beta));
  const whole = Math.floor(target);
  return { portion: Math.max(whole, 1) - 1, weight: target < 1 ? 0 : target - whole };
}

/** The native instruction for each stage. See cpp/kernels/order/filters/filter.hpp. */
export const filterSteps = (stages: readonly FilterStage[]) =>
  stages.map((stage, index) => ({
    op: "scan.quantileFilter",
    settings: {
      window: stage.window,
      ...placeOf(stage),
      highPass: Number(stage.kind === "highPass"),
      stride: strideOf(stages.slice(0, index)),
      rate: stage.subsampleRate,
    },
  }));

/** The cascade along each lane, in float64. Each stage carries a state, which cannot be merged. */
export function quantileFilter(x: Term, stages: readonly FilterStage[]): Term {
  const filtered = filterSteps(stages).reduce<Term>(
    (value, { op, settings }) => ({ ...term(op, "float64", value), state: "scan", settings }),
    asFloat(x),
  );
  return narrowed(filtered, floatFor(x.dtype));
}
