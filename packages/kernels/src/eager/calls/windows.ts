// The checks of arguments that the windows over series and over matrices share.
import { invalid, quote } from "../../check/errors.js";
import { checkInteger } from "../../check/values.js";

/** The option `minCount` of a moving window, which is the window's length by default. */
export function checkMinCount(given: unknown, window: number): number {
  const minCount = checkInteger(given ?? window, "minCount", 0);
  if (minCount > window)
    throw invalid(`minCount ${minCount} exceeds the window, which holds only ${window} values`);
  return minCount;
}

/** The share of its weight that a value loses at each step of an exponentially weighted window. */
export function checkAlpha(alpha: unknown): number {
  if (typeof alpha === "number" && alpha > 0 && alpha <= 1) return alpha;
  throw invalid(`alpha must be a number above 0 and at most 1, not ${quote(alpha)}`);
}
