// Local time in a named zone, by a table of its offsets from UTC that is read from `Intl`.
import { checkString, invalid, quote } from "#kernels";
import { floorDivide, type Instant, NANOSECONDS, type TimeScale } from "#kernels/time";
import type { Node } from "../../ir/node.js";
import { apply, mapNode } from "../../ops/map/index.js";
import { floorDiv } from "./seconds.js";

const SECOND = NANOSECONDS.second;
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
  // Historical changes can be a week apart, so the step is 6 days. Those of a yearly rule are months apart.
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

/**
 * A zone's clocks. A reading of them counts from 1970 as an instant does, as though the zone were
 * UTC. Where the clocks change, some readings come twice and others never.
 */
export interface Zone {
  /** Whether the zone was given as an offset, so that its clocks never change. */
  readonly isFixed: boolean;
  /** The reading at an instant. */
  clockAt(instant: Instant): Instant;
  /** The first instant at which the clocks read `clock` or later. */
  firstAt(clock: Instant): Instant;
  /** `clockAt` as element-wise steps, in seconds. */
  clockNode(seconds: Node): Node;
}

function fixedZone(offset: number): Zone {
  const ahead = BigInt(offset) * SECOND;
  return {
    isFixed: true,
    clockAt: (instant) => instant + ahead,
    firstAt: (clock) => clock - ahead,
    clockNode: (seconds) => apply("add", seconds, offset),
  };
}

export const UTC = fixedZone(0);

function namedZone({ edges, offsets }: Offsets): Zone {
  /** The table's entry for an instant, and the whole cycles by which the instant is later than that entry. */
  function entryOf(instant: Instant): { entry: number; later: bigint } {
    const cycles = (instant / SECOND - BigInt(REGULAR)) / BigInt(CYCLE);
    const later = cycles > 0n ? cycles * BigInt(CYCLE) * SECOND : 0n;
    const seconds = Number(floorDivide(instant - later, SECOND));
    let [entry, beyond] = [0, offsets.length];
    while (beyond - entry > 1) {
      const middle = (entry + beyond) >> 1;
      if (edges[middle] <= seconds) entry = middle;
      else beyond = middle;
    }
    return { entry, later };
  }
  const aheadIn = (entry: number) => BigInt(offsets[entry]) * SECOND;
  return {
    isFixed: false,
    clockAt: (instant) => instant + aheadIn(entryOf(instant).entry),
    firstAt(clock) {
      // No zone is a day ahead of UTC, so the search can start a day before the reading.
      let { entry, later } = entryOf(clock - NANOSECONDS.day);
      for (; entry + 1 < offsets.length; entry++) {
        const change = BigInt(edges[entry + 1]) * SECOND + later;
        if (clock < change + aheadIn(entry)) break;
        if (clock <= change + aheadIn(entry + 1)) return change;
      }
      return clock - aheadIn(entry);
    },
    clockNode(seconds) {
      const cycles = apply("maximum", floorDiv(apply("sub", seconds, REGULAR), CYCLE), 0);
      const inTable = apply("sub", seconds, apply("mul", cycles, CYCLE));
      const period = mapNode({ name: "bin", edges, closed: "left" }, inTable);
      return apply("add", seconds, mapNode({ name: "pick", table: offsets }, period));
    },
  };
}

const known = new Map<string, Zone>();

/** The zone that the option `timeZone` names, for dates of `scale`. */
export function zoneOf(given: unknown, scale: TimeScale): Zone {
  const timeZone = checkString(given, "timeZone");
  const fixed = /^[+-]([01]\d|2[0-3]):[0-5]\d$/.test(timeZone)
    ? secondsOfOffset(timeZone)
    : undefined;
  if (fixed !== undefined || timeZone === "UTC") return fixedZone(fixed ?? 0);
  if (!scale.isGregorian) {
    throw invalid(
      `a time zone's rules do not apply to the ${scale.calendar} calendar. Give an offset such as "+05:30"`,
    );
  }
  if (!known.has(timeZone)) known.set(timeZone, namedZone(readOffsets(timeZone)));
  return known.get(timeZone) as Zone;
}

/** From seconds since 1970 in UTC to the same count on the zone's clocks. */
export const inTimeZone = (seconds: Node, scale: TimeScale, given: unknown): Node =>
  zoneOf(given, scale).clockNode(seconds);
