// Brings dates and durations that count in different units, or from different epochs, to one scale.

import { types } from "node:util";
import { type Attrs, invalid, isFloat, quote, shareInstants } from "#kernels";
import {
  DurationScale,
  floorDivide,
  hasEpoch,
  NANOSECONDS,
  NOT_A_TIME,
  parseDuration,
  type TimeUnits,
  UNIT_NAMES,
} from "#kernels/time";
import type { Node } from "../../ir/node.js";
import { apply, castNode } from "../../ops/map/index.js";
import { constantNode } from "../../ops/source/constant.js";
import {
  isNotATime,
  notATimeAsNaN,
  type Quantity,
  requiringInt64,
  unitsOf,
  withNaN,
} from "./missing.js";
import { splitSeconds } from "./seconds.js";

const gcd = (a: bigint, b: bigint): bigint => (b === 0n ? (a < 0n ? -a : a) : gcd(b, a % b));

/** The longest of the usual units that each length is a whole number of. */
export const unitDividing = (lengths: readonly bigint[]) =>
  [...UNIT_NAMES.keys()].find((unit) => lengths.every((length) => length % unit === 0n)) ?? 1n;

/** Rounds values that are within the relative error `precision` of a whole number, to undo a conversion's rounding. */
function snapped(node: Node, precision: number): Node {
  const whole = apply("round", node);
  const error = apply("mul", apply("abs", node), precision);
  return apply("where", apply("le", apply("abs", apply("sub", node, whole)), error), whole, node);
}

/** Converts float32 dates. One may be minutes off, so it is first rounded to the instant that selections use. */
function fromFloat32(node: Node, from: TimeUnits, to: Pick<TimeUnits, "unit" | "epoch">): Node {
  const { seconds, nanoseconds } = splitSeconds(node, from);
  const origin = floorDivide(to.epoch, NANOSECONDS.second);
  const whole = apply("sub", seconds, Number(origin));
  const rest = apply("sub", nanoseconds, Number(to.epoch - origin * NANOSECONDS.second));
  const perSecond = Number(NANOSECONDS.second / to.unit);
  const counts =
    perSecond > 0 ? apply("mul", whole, perSecond) : apply("div", whole, Number(to.unit) / 1e9);
  return apply("add", counts, apply("div", rest, Number(to.unit)));
}

/** The same times, counted as `to` counts. Integers stay exact if every one of them can. */
export function inUnits(node: Node, from: TimeUnits, to: Pick<TimeUnits, "unit" | "epoch">): Node {
  const shift = from.kind === "date" ? from.epoch - to.epoch : 0n;
  if (from.unit === to.unit && shift === 0n) return node;
  if (from.kind === "date" && from.isFloat32) return fromFloat32(node, from, to);
  const common = gcd(gcd(from.unit, to.unit), shift);
  const [factor, offset, divisor] = [from.unit / common, shift / common, to.unit / common];
  const floats = node.dtype === "int64" ? notATimeAsNaN(node) : castNode(node, "float64");
  const scaled = factor === 1n ? floats : apply("mul", floats, Number(factor));
  if (isFloat(node.dtype) || node.dtype === "uint64" || divisor !== 1n) {
    const moved = apply(
      "add",
      factor === 1n ? scaled : snapped(scaled, from.isFloat32 ? 2 ** -24 : 2 * Number.EPSILON),
      Number(offset),
    );
    return divisor === 1n ? moved : apply("div", moved, Number(divisor));
  }
  // Integers wrap, so the result is right whenever it fits, even if a step on the way does not.
  const whole = castNode(node, "int64");
  const exact = apply("add", apply("mul", whole, factor), BigInt.asIntN(64, offset));
  const estimate = apply("where", isNotATime(whole), 0, apply("add", scaled, Number(offset)));
  return apply("where", isNotATime(whole), NOT_A_TIME, requiringInt64(exact, estimate));
}

/** The scale of `units[0]` if every value of the others is whole in it, and else a finer one. */
function exactScale(units: readonly TimeUnits[]): TimeUnits {
  const dates = units.filter((own) => own.kind === "date");
  const lead = dates.at(0) ?? units[0];
  const lengths = [
    ...units.map(({ unit }) => unit),
    ...dates.map(({ epoch }) => epoch - lead.epoch),
  ];
  if (lengths.every((length) => length % lead.unit === 0n)) return lead;
  const unit = unitDividing(lengths);
  if (lead.kind === "duration") return lead.rescaled(unit);
  // Fractions of a second fit an int64 only near their own epoch.
  return lead.rescaled(
    unit,
    dates.find((own) => own.unit === unit && unit < 1_000_000n)?.epoch ?? lead.epoch,
  );
}

function checkConvertible(operands: readonly Quantity[], what: string): void {
  const dated = operands.filter(({ attrs }) => hasEpoch(attrs));
  for (const other of dated.slice(1)) {
    const [a, b] = [unitsOf(dated[0]), unitsOf(other)];
    if (a && b && !shareInstants(a, b)) {
      throw invalid(
        `${what} hold dates of the calendars ${a.calendar} and ${b.calendar}, which cannot be converted. If they are meant to be one, say so with assignAttrs({ calendar })`,
      );
    }
    if ((!a || !b) && dated[0].attrs.units !== other.attrs.units) {
      throw invalid(
        `${what} have the units ${quote(dated[0].attrs.units)} and ${quote(other.attrs.units)}, which cannot be converted`,
      );
    }
  }
}

/**
 * Whether floats may be left with fractions in order to keep the first operand's unit. Integers
 * never are.
 */
export type Policy = "exact" | "first unit";

export interface Converted {
  readonly nodes: Node[];
  /** The scale that the nodes now count in. The attributes of the first operand with dates must be made to state it. */
  readonly scale: TimeUnits | undefined;
}

/** Converts the dates and durations among the operands to one unit and epoch. The others stay. */
export function convertTogether(
  operands: readonly Quantity[],
  policy: Policy,
  what: string,
): Converted {
  checkConvertible(operands, what);
  const units = operands.map(unitsOf);
  const known = units.filter((own) => own !== undefined);
  if (known.length === 0) return { nodes: operands.map(({ node }) => node), scale: undefined };
  const lead = known.find(({ kind }) => kind === "date") ?? known[0];
  const keepsUnit = policy === "first unit" && isFloat(operands[units.indexOf(lead)].node.dtype);
  const scale = keepsUnit ? lead : exactScale(known);
  const nodes = operands.map(({ node }, at) =>
    units[at] ? inUnits(node, units[at], scale) : node,
  );
  return { nodes, scale };
}

/** The attributes that state `scale`. They keep the spelling of `like.attrs` if that means the same scale. */
export function attrsStating(scale: TimeUnits, like: Quantity): Attrs {
  const { units, calendar, dtype } = like.attrs;
  const own = unitsOf(like);
  const stated = own?.kind === scale.kind && own.countsLike(scale) ? { units } : scale.toAttrs();
  return scale.kind === "date"
    ? { ...stated, calendar }
    : { ...stated, dtype: dtype && scale.toAttrs().dtype };
}

/**
 * As `convertTogether`, for values that end up in one array, as in a join or a fill. `changes` is the update to
 * the first operand's attributes that makes them true of all the nodes.
 */
export function inCommonUnits(operands: readonly Quantity[], policy: Policy, what: string) {
  const kinds = new Set(operands.flatMap((operand) => unitsOf(operand)?.kind ?? []));
  if (kinds.size > 1) throw invalid(`${what} hold both dates and durations, which cannot be mixed`);
  const { nodes, scale } = convertTogether(operands, policy, what);
  const times = operands.filter(unitsOf);
  const [lead] = times;
  const hasFloats = nodes.some(({ dtype }) => isFloat(dtype) || dtype === "uint64");
  return {
    nodes: nodes.map((node, at) =>
      hasFloats ? withNaN({ node, attrs: operands[at].attrs }) : node,
    ),
    changes: scale && (lead === operands[0] || times.length > 1) ? attrsStating(scale, lead) : {},
  };
}

/** Makes an operand of a `Date`, an ISO date or a duration such as "6h". Undefined unless `x` holds times. */
export function timeLiteral(value: unknown, x: Quantity): Quantity | undefined {
  const units = typeof value === "string" || types.isDate(value) ? unitsOf(x) : undefined;
  if (units === undefined) return undefined;
  const isDuration = typeof value === "string" && parseDuration(value) !== undefined;
  if (typeof value === "string" && /^\d*[MY]S?$/.test(value)) {
    throw invalid(
      `${quote(value)} is no duration, since months and years differ in length. Give days, as in "30D"`,
    );
  }
  const own = isDuration ? new DurationScale(units.unit) : units;
  const elapsed = own.spanOf(value as string | Date).start - own.epoch;
  const scale = own.rescaled(unitDividing([units.unit, elapsed]));
  const count = elapsed / scale.unit;
  const dtype = BigInt.asIntN(64, count) === count ? "int64" : "float64";
  return {
    node: constantNode(dtype === "int64" ? count : Number(count), dtype, []),
    attrs: scale.toAttrs(),
  };
}
