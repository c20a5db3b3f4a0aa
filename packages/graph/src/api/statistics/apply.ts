// The user's own function of whole lanes.
import {
  type Axis,
  checkDType,
  checkInteger,
  checkOptions,
  type DType,
  invalid,
  isPlainObject,
  MAX_RANK,
  quote,
  resolveAxes,
  type TypedArray,
} from "#kernels";
import { axesOf, omit, pick } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import type { ModuleFunction } from "../../ir/user-code.js";
import type { LaneFunction } from "../../ops/function/routines/apply.js";
import { positionsNode } from "../../ops/source/positions.js";
import { oneAxis } from "../axes.js";
import { coordsWithout } from "../coordinates/follow.js";
import { checkDistinct, type Labelled, withLabels } from "../labelled.js";
import { broadcast } from "../operands.js";

/** What a function gives for one lane and one output: a number, or a list for an output with `dims`. */
export type LaneValue = number | bigint | boolean | ArrayLike<number | bigint | boolean>;

/**
 * A function of one lane of each input. Each lane is a typed array of its input's dtype, so annotate the parameter
 * unless all inputs are float64.
 */
export type LaneFn<Lanes extends readonly TypedArray[], Result> = (
  lanes: Lanes,
) => Result | Promise<Result>;

/** One of the outputs of `apply`. */
export interface ApplyOutput {
  /** The dtype of the output; float64 by default. */
  dtype?: DType;
  /** New dimensions with their lengths, which come last. "same" is a lane like the input's. */
  dims?: Readonly<Record<string, number>> | "same";
}

/** The options of `apply`. */
export interface ApplyOptions {
  /** The axis or axes along which the lanes lie. A lane over several axes is flat, in C order. */
  axis?: Axis | readonly Axis[];
}

/** An output whose settings have been checked. Its name is null where it is all that the function returns. */
export interface Output {
  readonly name: string | null;
  readonly dtype: DType;
  readonly dims: readonly (readonly [string, number])[] | "same";
}

function checkOutput(name: string, given: ApplyOutput): Output {
  const what = `the output ${quote(name)}`;
  checkOptions(given, ["dtype", "dims"], what);
  const { dtype = "float64", dims = {} } = given;
  if (dims !== "same" && !isPlainObject(dims))
    throw invalid(`the dims of ${what} must be { name: length } or "same", not ${quote(dims)}`);
  const lengths = (own: Record<string, unknown>) =>
    Object.entries(own).map(
      ([dim, length]) =>
        [dim, checkInteger(length, `the length of ${quote(dim)} in ${what}`, 0)] as const,
    );
  return {
    name,
    dtype: checkDType(dtype, `the dtype of ${what}`),
    dims: dims === "same" ? dims : lengths(dims),
  };
}

export function checkOutputs(given: unknown): Output[] {
  if (given === undefined) return [{ name: null, dtype: "float64", dims: [] }];
  if (!isPlainObject(given) || Object.keys(given).length === 0)
    throw invalid(`outputs must be { name: { dtype, dims } }, not ${quote(given)}`);
  return Object.entries(given).map(([name, own]) => checkOutput(name, own as ApplyOutput));
}

export function applyToLanes(
  fn: LaneFunction | ModuleFunction,
  inputs: readonly Labelled[],
  { axis }: ApplyOptions,
  { name, dtype, dims: added }: Output,
): Labelled {
  const { nodes, ...labels } = broadcast(inputs);
  const x = { ...labels, node: nodes[0], attrs: {} };
  const { shape } = x.node;
  const axes =
    axis === undefined
      ? [oneAxis(x, axis, "apply")]
      : resolveAxes(axis, shape.length, x.dims).toSorted((a, b) => a - b);
  const lanes = omit(axesOf(shape.length), axes);
  const isSame = added === "same";
  const dims = isSame ? x.dims : [...pick(x.dims, lanes), ...added.map(([dim]) => dim)];
  checkDistinct(dims);
  if (dims.length > MAX_RANK) throw invalid(`an array has at most ${MAX_RANK} dimensions`);
  const op = {
    kind: "apply",
    fn,
    axes,
    keys: [],
    name,
    dtype,
    depth: isSame ? pick(shape, axes) : added.map(([, length]) => length),
    resultAxes: isSame ? axes : added.map((_, at) => lanes.length + at),
    naming: {
      shape: pick(shape, lanes),
      dims: lanes.map((own) => x.dims[own] ?? `axis ${own}, index`),
    },
  } as const;
  const node = makeNode(op, [...nodes, positionsNode(shape, lanes)]);
  return withLabels(x, node, dims, isSame ? x.coords : coordsWithout(x.coords, pick(x.dims, axes)));
}
