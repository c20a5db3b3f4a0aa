import { isFloat } from "../array/dtype.js";
import { type Term, term } from "../program/term.js";
import { orderKey } from "./convert.js";
import { type Samples, Series } from "./samples.js";

/** A step that turns a whole lane into another. It keeps no state, so a run must hold every row. */
function laneStep(
  op: string,
  dtype: Term["dtype"],
  samples: Samples,
  settings?: Term["settings"],
): Term {
  const { floats, selected } = new Series("fold", samples, {});
  const step = isFloat(samples.x.dtype)
    ? term(op, dtype, floats)
    : term(`${op}.int`, dtype, orderKey(samples.x), selected);
  return { ...step, settings };
}

/** Each sample's rank from 1, with ties averaged. NaN where the sample is NaN or left out. */
export const rankInLane = (samples: Samples): Term => laneStep("rank", "float64", samples);

/** As `rankInLane`, but the NaNs take the last ranks, one each, in the order of their rows. */
export const rankNaNLast = (x: Term): Term => laneStep("rank", "float64", { x }, { nanLast: 1 });

/** The lane with its kth value where a sort would put it, lesser ones before, and NaN last. */
export const partitionLane = (x: Term, kth: number): Term =>
  orderKey(laneStep("partition", x.dtype, { x }, { kth }));

/** The positions in an order that partitions the lane. */
export const argpartitionLane = (x: Term, kth: number): Term =>
  laneStep("argpartition", "int64", { x }, { kth });

/** The lane in ascending order, with NaN last. */
export const sortLane = (x: Term): Term => orderKey(laneStep("sort", x.dtype, { x }));

/** The positions in the order that sorts the lane. Ties keep their order. */
export const argsortLane = (x: Term): Term => laneStep("argsort", "int64", { x });
