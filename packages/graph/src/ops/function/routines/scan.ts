// Calls the user's scanner on the lanes of one block after another, and carries their totals on.

import type { ArrayInput, DType, TypedArray, View } from "#kernels";
import { lanesOf, laneViews } from "./lanes.js";
import { convertInto, returnedView } from "./results.js";
import type { MaybePromise, Routine } from "./routine.js";

/** A scan of the user's own. `combine` must be associative, and is called in axis order. */
export interface Scanner<State> {
  /** `values` is one chunk's share of one lane, NaN included. */
  total(values: TypedArray): MaybePromise<State>;
  /** The total of two neighbouring stretches. It must not change its arguments. */
  combine(left: State, right: State): MaybePromise<State>;
  /** The results for `values`, given the total of all chunks before, if there are any. */
  apply(values: TypedArray, before: State | undefined): MaybePromise<ArrayInput>;
  /** Of the result; that of the input by default. */
  dtype?: DType;
}

/** Its views are the values and the target. */
export interface ScanCall {
  /** Whether the block starts its lanes, and whether it ends them. */
  readonly isFirst: boolean;
  readonly isLast: boolean;
}

/** Puts the results for one lane into a view of one dimension. */
export async function scanLane(
  scanner: Scanner<unknown>,
  values: TypedArray,
  before: unknown,
  target: View,
): Promise<void> {
  convertInto(
    returnedView(await scanner.apply(values, before), target.shape, target.dtype),
    target,
  );
}

export const scanning: Routine<Scanner<unknown>, ScanCall> = {
  methods: ["total", "combine", "apply"],
  keepsState: true,
  start(scanner, pause) {
    const running: unknown[] = [];
    return async ({ isFirst, isLast }, [values, targets]) => {
      const laneAt = lanesOf(values, values.shape.length - 1);
      let lane = 0;
      for (const target of laneViews(targets)) {
        await pause();
        await scanLane(scanner, laneAt(lane), running[lane], target);
        if (!isLast) {
          const total = await scanner.total(laneAt(lane));
          running[lane] = isFirst ? total : await scanner.combine(running[lane], total);
        }
        lane++;
      }
    };
  },
};
