// Calls the user's reducer on the lanes of one block after another, and keeps their states.

import {
  allocateView,
  type DType,
  type Scalar,
  sizeOf,
  type TypedArray,
  type View,
} from "#kernels";
import { lanesOf } from "./lanes.js";
import { convertInto, returnedView } from "./results.js";
import type { MaybePromise, Routine } from "./routine.js";

/** A reduction of the user's own. `combine` must be associative, and is called in axis order. */
export interface Reducer<State> {
  /** `values` is one chunk's share of one lane or group, NaN included. */
  chunk(values: TypedArray): MaybePromise<State>;
  /** The state of two neighbouring stretches together. */
  combine(left: State, right: State): MaybePromise<State>;
  /** The result for a whole lane or group. */
  finalize(state: State): MaybePromise<Scalar>;
  /** Of the result; float64 by default. */
  dtype?: DType;
}

interface Lanes {
  /** How many of a view's axes, which come first, tell its lanes apart. */
  readonly laneRank: number;
  readonly groups: number;
}

export type ReduceCall =
  /** Its views are the values and, with groups, the int32 group of each row. */
  | (Lanes & { readonly step: "accumulate" })
  /** Its view is the target, with the groups last. `dtype` is that of the values. */
  | (Lanes & { readonly step: "finalize"; readonly dtype: DType; readonly fillValue?: Scalar });

/** The rows of each group that has any. */
function membersOf(labels: Int32Array): Map<number, number[]> {
  const members = new Map<number, number[]>();
  labels.forEach((label, row) => {
    if (label >= 0 && !members.get(label)?.push(row)) members.set(label, [row]);
  });
  return members;
}

function picked(values: TypedArray, rows: readonly number[]): TypedArray {
  const taken = values.slice(0, rows.length);
  for (let index = 0; index < rows.length; index++) taken[index] = values[rows[index]];
  return taken;
}

export const reducing: Routine<Reducer<unknown>, ReduceCall> = {
  methods: ["chunk", "combine", "finalize"],
  keepsState: true,
  start(reducer, pause) {
    /** By lane, then group. */
    const states = new Map<number, unknown>();

    async function accumulate({ laneRank, groups }: Lanes, values: View, rows?: View) {
      const members = rows ? membersOf(rows.data as Int32Array) : new Map([[0, undefined]]);
      const laneAt = lanesOf(values, laneRank);
      for (let lane = 0; lane < sizeOf(values.shape.slice(0, laneRank)); lane++) {
        const own = laneAt(lane);
        await pause();
        for (const [group, rows] of members) {
          const cell = lane * groups + group;
          const state = await reducer.chunk(rows ? picked(own, rows) : own);
          states.set(
            cell,
            states.has(cell) ? await reducer.combine(states.get(cell), state) : state,
          );
        }
      }
    }

    async function finalize(dtype: DType, fillValue: Scalar | undefined, target: View) {
      const stateOf = (cell: number) =>
        states.has(cell) ? states.get(cell) : reducer.chunk(allocateView(dtype, [0]).data);
      const results: Scalar[] = [];
      for (let cell = 0; cell < sizeOf(target.shape); cell++) {
        const isFilled = !states.has(cell) && fillValue !== undefined;
        results.push(isFilled ? fillValue : await reducer.finalize(await stateOf(cell)));
      }
      states.clear();
      await pause();
      convertInto(returnedView(results, target.shape, target.dtype), target);
    }

    return (call, [first, second]) =>
      call.step === "accumulate"
        ? accumulate(call, first, second)
        : finalize(call.dtype, call.fillValue, first);
  },
};
