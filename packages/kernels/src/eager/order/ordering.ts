import type { Axis } from "../../array/axes.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { contiguousStrides, sizeOf, type View } from "../../array/view.js";
import { invalid } from "../../check/errors.js";
import { checkInteger, checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import {
  argpartitionLane,
  argsortLane,
  partitionLane,
  rankInLane,
  rankNaNLast,
  sortLane,
} from "../../operations/lanes.js";
import { input, type Term } from "../../program/term.js";
import { type Kernel, KernelCache } from "../calls/cache.js";
import { annotationsAfter, annotationsOf, axisOf } from "../calls/operands.js";
import { type OutOption, produce } from "../calls/result.js";

/** The options of ranks, partitions and sorts. */
export interface OrderOptions extends OutOption {
  /** null flattens the array. That is the default for ranks; for the others it is the last axis. */
  axis?: Axis | null;
}

const OPTIONS = ["axis", "out"] as const;

/** Runs a kernel on each lane of `axis`, or on the whole of `x` as one lane. */
function mapLanes(
  { program, dtype }: Kernel,
  x: View,
  axis: number | null,
  annotations: ReturnType<typeof annotationsOf>,
  out: unknown,
): NDArray {
  const { shape } = x;
  const axes = axis === null ? [...shape.keys()] : [axis];
  const type = axis === null ? { dtype, shape: [sizeOf(shape)] } : { dtype, shape, annotations };
  return produce(type, out, [x], ({ data, offset }) => {
    const outputs = [{ data, offset, stride: contiguousStrides(shape) }];
    program.run({ shape, axes, inputs: [x], outputs });
  });
}

/** The annotations that hold once the values along an axis have changed places. */
function reorderedAlong(a: unknown, axis: number | null) {
  const named = annotationsOf(a);
  return named && axis !== null ? annotationsAfter(named, [axis], named.dims) : undefined;
}

function ranking(caller: string, rule: (x: Term) => Term) {
  const cache = new KernelCache("outputs");
  return (a: ArrayInput, options: OrderOptions = {}): NDArray => {
    checkOptions(options, OPTIONS, caller);
    const x = toView(a, "the array");
    const given = options.axis ?? null;
    const kernel = cache.get([x.dtype], () => rule(input(0, x.dtype)));
    return mapLanes(
      kernel,
      x,
      given === null ? null : axisOf(a, x, given),
      annotationsOf(a),
      options.out,
    );
  };
}

/**
 * `what` names the function's argument, and `least` is the value of it that picks the least element: 0 for kth, 1 for
 * n.
 */
function partitioning(caller: string, rule: typeof partitionLane, what: string, least: number) {
  const cache = new KernelCache("outputs");
  return (a: ArrayInput, kth: number, options: OrderOptions = {}): NDArray => {
    checkOptions(options, OPTIONS, caller);
    const x = toView(a, "the array");
    const axis = options.axis === null ? null : axisOf(a, x, options.axis);
    const length = axis === null ? sizeOf(x.shape) : x.shape[axis];
    const rank = checkInteger(kth, what, least) - least;
    if (rank >= length) throw invalid(`${what} ${kth} is out of range for ${length} values`);
    const kernel = cache.get([x.dtype, rank], () => rule(input(0, x.dtype), rank));
    return mapLanes(kernel, x, axis, reorderedAlong(a, axis), options.out);
  };
}

function sorting(caller: string, rule: (x: Term) => Term) {
  const cache = new KernelCache("outputs");
  return (a: ArrayInput, options: OrderOptions = {}): NDArray => {
    checkOptions(options, OPTIONS, caller);
    const x = toView(a, "the array");
    const axis = options.axis === null ? null : axisOf(a, x, options.axis);
    const kernel = cache.get([x.dtype], () => rule(input(0, x.dtype)));
    return mapLanes(kernel, x, axis, reorderedAlong(a, axis), options.out);
  };
}

/** Each lane in ascending order, with NaN last. */
export const sort = sorting("sort", sortLane);
/** The indices that sort each lane. Ties keep their order. */
export const argsort = sorting("argsort", argsortLane);
/** Ranks from 1, with ties averaged. Each NaN takes a rank of its own after all the values. */
export const rankdata = ranking("rankdata", rankNaNLast);
/** Ranks from 1, with ties averaged. NaN stays NaN. */
export const nanrankdata = ranking("nanrankdata", (x) => rankInLane({ x }));

/** Puts value `kth` (from 0) where a sort would, with none greater before it and none less after. */
export const partition = partitioning("partition", partitionLane, "kth", 0);
/** The indices that would partition the array. */
export const argpartition = partitioning("argpartition", argpartitionLane, "kth", 0);
/** Puts the `n` least values first: `partition` with kth = n - 1. */
export const partsort = partitioning("partsort", partitionLane, "n", 1);
/** The indices that would put the `n` least values first. */
export const argpartsort = partitioning("argpartsort", argpartitionLane, "n", 1);
