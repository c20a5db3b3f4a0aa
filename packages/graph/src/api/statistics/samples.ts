// The options that say which values a statistic takes, and how they count.
import {
  checkBoolean,
  checkInteger,
  checkNumber,
  invalid,
  LEAST_WEIGHT,
  quote,
  type Settings,
  sameShape,
  sizeOf,
  warnOnce,
} from "#kernels";
import type { Roles } from "../../ir/along.js";
import { pick } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { apply } from "../../ops/map/index.js";
import { spreadOver } from "../../ops/view/build.js";
import type { Labelled } from "../labelled.js";
import { alongside, broadcast, type Operand, toLabelled } from "../operands.js";
import { isNotATime, withNaN } from "../time/missing.js";

export interface SampleOptions {
  /** Whether NaN is skipped, as it is by default. With false, a NaN makes the result NaN. */
  skipNaN?: boolean;
  /** Leaves out the values where this is false. */
  where?: Operand;
}

export interface CountOption {
  /** With fewer valid values than this, the result is NaN. */
  minCount?: number;
}

export interface DdofOption {
  /** The delta degrees of freedom: the divisor is the count minus this. 0 by default. */
  ddof?: number;
}

/** An operand in the shape of `x`. As in `numpy.average`, a plain list runs along the one axis that is reduced. */
export function alongAxes(
  x: Labelled,
  axes: readonly number[],
  operand: Labelled,
  what: string,
): Node {
  const { dims, node } = operand;
  const isAlongAxis =
    axes.length === 1 && dims[0] === null && sameShape(node.shape, pick(x.node.shape, axes));
  return isAlongAxis ? spreadOver(node, axes, x.node.shape) : alongside(x, operand, what);
}

export function weightsFor(
  x: Labelled,
  axes: readonly number[],
  given: Operand,
  isMasked: boolean,
): Node {
  const weights = toLabelled(given, "weights");
  const { op, shape } = weights.node;
  // Only weights in memory are checked here. Lazy ones, and any that a mask may leave out, are checked as they are
  // read.
  const known = op.kind === "memory" && op.view.data.length === sizeOf(shape) ? op.view.data : [];
  for (const weight of op.kind === "constant" ? [Number(op.value)] : known) {
    if (!isMasked && !(weight >= LEAST_WEIGHT)) throw invalid("a weight is negative or NaN");
  }

  const fitting = axes.filter((axis) => sameShape(shape, [x.node.shape[axis]]));
  if (weights.dims[0] === null && fitting.length > 1 && shape[0] > 1) {
    warnOnce(
      "LAZARR_UNNAMED_WEIGHTS",
      `the weights have no dimension's name and fit several axes, so they run along the last. To choose, give x.coord(name) or lz.fromArray(weights, { dims: [${quote(x.dims[fitting[0]] ?? "name")}] })`,
    );
  }
  return alongAxes(x, axes, weights, "weights");
}

export const rolesOf = (x: Labelled, { where }: SampleOptions, other?: Node): Roles => ({
  x: x.node,
  other,
  where: where === undefined ? undefined : alongside(x, toLabelled(where, "where"), "where"),
});

/** The two series of a covariance, in one shape. */
export function paired(x: Labelled, operand: unknown): [Labelled, Node] {
  const { nodes, ...labels } = broadcast(
    [x, toLabelled(operand, "the other array")].map(withGapsAsNaN),
  );
  return [{ node: nodes[0], ...labels, attrs: {} }, nodes[1]];
}

/** The second series of a moving covariance, in the shape of the first. */
export const partnerOf = (x: Labelled, operand: unknown) =>
  alongside(x, withGapsAsNaN(toLabelled(operand, "the other array")), "the other array");

/** Checks the options, and leaves defaults out, so that two spellings of one statistic give the same node. */
export function settingsOf({
  skipNaN = true,
  minCount = 0,
  ddof = 0,
}: SampleOptions & CountOption & DdofOption): Settings {
  return {
    skipNaN: checkBoolean(skipNaN, "skipNaN") && undefined,
    minCount: checkInteger(minCount, "minCount", 0) || undefined,
    ddof: checkNumber(ddof, "ddof", 0) || undefined,
  };
}

/** The samples as floats where they are int64 times, for a statistic that gives floats anyway. */
export const withGapsAsNaN = (x: Labelled): Labelled => ({ ...x, node: withNaN(x) });

/** Leaves out the missing ones among int64 times, which then stay exact. */
export function withoutNotATime({ where, ...roles }: Roles): Roles {
  const isPresent = apply("not", isNotATime(roles.x as Node));
  return { ...roles, where: where ? apply("and", where, isPresent) : isPresent };
}
