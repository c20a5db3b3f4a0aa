// Calls the user's function once for each lane of a block, and stores what it returns.

import {
  allocateView,
  cloneView,
  copyView,
  type DType,
  fits,
  invalid,
  isBigInt,
  isFloat,
  isRecord,
  isTypedArray,
  itemSize,
  quote,
  type Shape,
  sizeOf,
  type TypedArray,
  type View,
} from "#kernels";
import { unravel } from "../../../ir/boxes.js";
import { laneBoxes, withinLanes } from "./lanes.js";
import { returnedView } from "./results.js";
import { failedAt, type Routine } from "./routine.js";

export type LaneFunction = (lanes: TypedArray[]) => unknown;

/** How errors name a lane: the shape that lanes are numbered over, and the names of its axes. */
export interface LaneNaming {
  readonly shape: Shape;
  readonly dims: readonly string[];
}

/** A call of the routine. Its views are the inputs, the number of each lane, and then the targets. */
export interface ApplyCall {
  readonly inputs: number;
  /** For each target, the key of its values in the object that the function returns, or null for the whole result. */
  readonly names: readonly (string | null)[];
  readonly naming: LaneNaming;
}

/** Lanes are copied together up to this size, since a buffer for each would cost more than its values. */
export const BATCH_BYTES = 256 << 10;

/** Returns a function that stores one value, and refuses one that the dtype cannot hold. */
function storerFor(data: TypedArray, dtype: DType, what: string) {
  const refuse = (value: unknown) =>
    invalid(
      ["number", "bigint"].includes(typeof value)
        ? `${what}, ${value}, does not fit ${dtype}; ask for another dtype`
        : `${what} must be a number, not ${quote(value)}`,
    );
  const isRounded = isFloat(dtype);
  return (at: number, given: unknown) => {
    if (isRounded && typeof given === "number") {
      data[at] = given;
      return;
    }
    const value = typeof given === "boolean" ? Number(given) : given;
    if (typeof value !== "number" && typeof value !== "bigint") throw refuse(value);
    if (dtype === "bool") data[at] = Number(Number(value) !== 0);
    else if (isRounded || fits(value, dtype))
      data[at] = isBigInt(dtype) ? BigInt(value) : Number(value);
    else throw refuse(value);
  };
}

/** Returns a function that puts a lane's result into a contiguous view, which has its axes last. */
function writerFor({ data, dtype, shape }: View, laneRank: number, name: string | null) {
  const what = name === null ? "the function's result" : `the output ${quote(name)}`;
  const store = storerFor(data, dtype, what);
  const valueIn = (result: unknown) => {
    if (name === null) return result;
    if (isRecord(result)) return result[name];
    throw invalid(`the function must return an object with its outputs, not ${quote(result)}`);
  };
  if (shape.length === laneRank)
    return (lane: number, result: unknown) => store(lane, valueIn(result));
  const length = sizeOf(shape.slice(laneRank));

  return (lane: number, result: unknown) => {
    const given = valueIn(result);
    const isNested = Array.isArray(given) && typeof given[0] === "object" && given[0] !== null;
    const values = isNested
      ? cloneView(returnedView(given, shape.slice(laneRank), dtype)).data
      : given;
    if (!(Array.isArray(values) || isTypedArray(values)) || values.length !== length) {
      const found = Array.isArray(values) || isTypedArray(values) ? values.length : quote(values);
      throw invalid(`${what} must be a list of ${length} numbers, not ${found}`);
    }
    if (values instanceof Float64Array || values instanceof Float32Array) {
      if (isFloat(dtype)) return (data as Float64Array).set(values, lane * length);
    }
    for (let at = 0; at < length; at++) store(lane * length + at, values[at]);
  };
}

function placeOf(number: number, { shape, dims }: LaneNaming): string {
  const indices = unravel(number, shape).map((index, axis) => `${dims[axis]} ${index}`);
  return indices.length > 0 ? `apply, at ${indices.join(", ")}` : "apply";
}

export const applying: Routine<LaneFunction, ApplyCall> = {
  methods: [],
  keepsState: false,
  start:
    (fn, pause) =>
    async ({ inputs, names, naming }, views) => {
      const [sources, numbers, targets] = [
        views.slice(0, inputs),
        views[inputs],
        views.slice(inputs + 1),
      ];
      const rank = numbers.shape.length;
      const length = sizeOf(sources[0].shape.slice(rank));
      const laneBytes = [...sources, ...targets].reduce(
        (sum, { shape, dtype }) => sum + sizeOf(shape.slice(rank)) * itemSize(dtype),
        1,
      );
      for (const lanes of laneBoxes(numbers.shape, Math.ceil(BATCH_BYTES / laneBytes))) {
        // The copies are fresh, so the function may change a lane, or keep it.
        const copies = sources.map((view) => cloneView(withinLanes(view, lanes)).data);
        const places = targets.map((view) => withinLanes(view, lanes));
        const results = places.map(({ dtype, shape }) => allocateView(dtype, shape));
        const writers = results.map((view, index) => writerFor(view, rank, names[index]));
        for (let lane = 0, count = sizeOf(lanes.shape); lane < count; lane++) {
          const pausing = pause();
          if (pausing) await pausing;
          try {
            const given = new Array<TypedArray>(inputs);
            for (let slot = 0; slot < inputs; slot++)
              given[slot] = copies[slot].subarray(lane * length, (lane + 1) * length);
            const returned = fn(given);
            const result = returned instanceof Promise ? await returned : returned;
            for (const write of writers) write(lane, result);
          } catch (cause) {
            const number = Number(cloneView(withinLanes(numbers, lanes)).data[lane]);
            throw failedAt(placeOf(number, naming), cause);
          }
        }
        await pause();
        for (const [index, result] of results.entries()) copyView(result, places[index]);
      }
    },
};
