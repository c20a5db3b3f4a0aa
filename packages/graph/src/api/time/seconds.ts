// Splits times into whole seconds and the rest, as element-wise steps. It rounds floats as
// `toInstant` does, so that a date has the same fields here as in a selection.

import { isFloat } from "#kernels";
import {
  floorDivide,
  MAX_NANOSECONDS,
  NANOSECONDS,
  PRINTING_ERROR,
  type TimeUnits,
} from "#kernels/time";
import type { Node } from "../../ir/node.js";
import { apply, castNode } from "../../ops/map/index.js";
import { notATimeAsNaN } from "./missing.js";

const SECOND = NANOSECONDS.second;

export const floorDiv = (node: Node, divisor: number) =>
  apply("floor", apply("div", node, divisor));

/** The remainder, for whole numbers up to 2^53. It is quicker than `mod`, which has to be exact for any float. */
export const remainder = (node: Node, divisor: number) =>
  apply("sub", node, apply("mul", floorDiv(node, divisor), divisor));

/** A time as float64: `seconds` from the calendar's day 0, which is NaN if it is missing, and `nanoseconds` more. */
interface Split {
  readonly seconds: Node;
  readonly nanoseconds: Node;
}

/** A first split, whose `nanoseconds` are not yet rounded and may still add up to several seconds. */
function roughly(node: Node, values: Node, { unit, epoch }: TimeUnits): Split {
  const epochSeconds = floorDivide(epoch, SECOND);
  const since = (seconds: Node, counts: Node): Split => ({
    seconds: apply("add", seconds, Number(epochSeconds)),
    nanoseconds: apply(
      "add",
      apply("round", apply("mul", counts, Number(unit))),
      Number(epoch - epochSeconds * SECOND),
    ),
  });
  if (unit >= SECOND) {
    const whole = apply("floor", values);
    return since(apply("mul", whole, Number(unit / SECOND)), apply("sub", values, whole));
  }
  const perSecond = SECOND / unit;
  const rest = castNode(
    node.dtype === "int64"
      ? apply("mod", node, perSecond)
      : apply("mod", values, Number(perSecond)),
    "float64",
  );
  return since(apply("round", apply("div", apply("sub", values, rest), Number(perSecond))), rest);
}

/** Moves a float to the roundest time within its own error. */
function rounded(values: Node, { seconds, nanoseconds }: Split, units: TimeUnits): Node {
  const unit = Number(units.unit);
  const size = apply("abs", values);
  const error = apply("mul", size, Number.EPSILON * unit);
  const result = units.roundingSteps.reduceRight((finer, step) => {
    const before =
      step > SECOND ? apply("mul", remainder(seconds, Number(step / SECOND)), 1e9) : undefined;
    const within = before ? apply("add", before, nanoseconds) : nanoseconds;
    const distance = apply(
      "sub",
      apply("mul", floorDiv(apply("add", within, Number(step) / 2), Number(step)), Number(step)),
      within,
    );
    const slack = step === NANOSECONDS.minute ? PRINTING_ERROR * unit : 0;
    let isNear = apply("le", apply("abs", distance), apply("add", error, slack));
    if (units.isFloat32) {
      const stored = castNode(apply("add", values, apply("div", distance, unit)), "float32");
      isNear = apply("or", isNear, apply("eq", stored, values));
    }
    return apply("where", isNear, apply("add", nanoseconds, distance), finer);
  }, nanoseconds);
  const isExact = apply(
    "and",
    apply("eq", values, apply("floor", values)),
    apply("le", size, units.greatestExact),
  );
  return apply("where", isExact, nanoseconds, result);
}

/**
 * Splits times into seconds and nanoseconds. A value too large to be a time, such as a fill value that was not
 * masked, counts as missing.
 */
export function splitSeconds(node: Node, units: TimeUnits): Split {
  const floats = node.dtype === "int64" ? notATimeAsNaN(node) : castNode(node, "float64");
  const isTime = apply("lt", apply("abs", floats), MAX_NANOSECONDS / Number(units.unit));
  const values = apply("where", isTime, floats, Number.NaN);
  const rough = roughly(node, values, units);
  const nanoseconds = isFloat(node.dtype) ? rounded(values, rough, units) : rough.nanoseconds;
  return {
    seconds: apply("add", rough.seconds, floorDiv(nanoseconds, 1e9)),
    nanoseconds: remainder(nanoseconds, 1e9),
  };
}
