// Local time in a named zone, by a table of its offsets from UTC that is read from `Intl`.
import { checkString, invalid, quote } from "#kernels";
import type { TimeScale } from "#kernels/time";
import type { Node } from "../../ir/node.js";
import { apply, mapNode } from "../../ops/map/index.js";
import { floorDiv } from "./seconds.js";

const DAY = 86_400;
/** The Gregorian calendar, weekdays included, repeats after these 400 years. */
const CYCLE = 146_097 * DAY;
/** No zone has a change before the first of these, and after the second each follows a yearly rule. */
const [FIRST, REGULAR] = [1840, 2100].map((year) => Date.UTC(year) / 1000);

interface Offsets {
  /** The instants at which the offset changes, between two that no date reaches. */
  readonly edges: Float64Array;
  readonly offsets: Float64Array;
}

function secondsOfOffset(text: string): number | undefined {
  const match = /([+−-])(\d\d):(\d\d)(?::(\d\d))?$/.exec(text);
  if (match === null) return undefined;
  const [hours, minutes, seconds] = match.slice(2).map((part) => Number(part ?? 0));
  return (match[1] === "+" ? 1 : -1) * (hours * 3600 + minutes * 60 + seconds);
}

function offsetReader(timeZone: string): (seconds: number) => number {
  try {
    const { format } = new Intl.DateTimeFormat("en-US", {
      timeZone,
      hour: "numeric",
      timeZoneName: "longOffset",
    });
    return (seconds) => secondsOfOffset(format(seconds * 1000)) ?? 0;
  } catch {
    throw invalid(
      `unknown time zone ${quote(timeZone)}. Give a name such as "Europe/Oslo", or an offset such as "+05:30"`,
    );
  }
}

function readOffsets(timeZone: string): Offsets {
  const offsetAt = offsetReader(timeZone);
  const [edges, offsets] = [[-Number.MAX_VALUE], [offsetAt(FIRST)]];
  // Changes have been a week apart, but those of a yearly rule are months apart.
  for (let before = FIRST; before < REGULAR + CYCLE; ) {
    const current = offsets[offsets.length - 1];
    let after = before + (before < REGULAR ? 6 : 60) * DAY;
    if (offsetAt(after) !== current) {
      while (after - before > 1) {
        const middle = Math.floor((before + after) / 2);
        if (offsetAt(middle) === current) before = middle;
        else after = middle;
      }
      edges.push(after);
      offsets.push(offsetAt(after));
    }
    before = after;
  }
  return {
    edges: Float64Array.of(...edges, Number.MAX_VALUE),
    offsets: Float64Array.from(offsets),
  };
}

const known = new Map<string, Offsets>();

/** From seconds since 1970 in UTC to the same count on the zone's clocks. */
export function inTimeZone(seconds: Node, scale: TimeScale, given: unknown): Node {
  const timeZone = checkString(given, "timeZone");
  const fixed = /^[+-]([01]\d|2[0-3]):[0-5]\d$/.test(timeZone)
    ? secondsOfOffset(timeZone)
    : undefined;
  if (fixed !== undefined || timeZone === "UTC") return apply("add", seconds, fixed ?? 0);
  if (!scale.isGregorian) {
    throw invalid(
      `a time zone's rules do not apply to the ${scale.calendar} calendar. Give an offset such as "+05:30"`,
    );
  }
  if (!known.has(timeZone)) known.set(timeZone, readOffsets(timeZone));
  const { edges, offsets } = known.get(timeZone) as Offsets;
  const cycles = apply("maximum", floorDiv(apply("sub", seconds, REGULAR), CYCLE), 0);
  const inTable = apply("sub", seconds, apply("mul", cycles, CYCLE));
  const period = mapNode({ name: "bin", edges, closed: "left" }, inTable);
  return apply("add", seconds, mapNode({ name: "pick", table: offsets }, period));
}
