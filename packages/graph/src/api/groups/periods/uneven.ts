// Periods whose lengths may differ, such as months, or days where the clocks change. Their edges are
// listed as instants, and a native search of that list finds the period of each time.
import { floorDivide, type Instant, NANOSECONDS, type TimeScale } from "#kernels/time";
import type { Node } from "../../../ir/node.js";
import { apply, mapNode } from "../../../ops/map/index.js";
import { splitSeconds } from "../../time/seconds.js";
import type { CalendarPeriod } from "./names.js";
import { checkPeriodCount, type Periods, type Rule } from "./rule.js";
import { stepsOf } from "./steps.js";

const { second: SECOND, day: DAY } = NANOSECONDS;

/** Periods without end in both directions. Period `index` lies between the edges `index` and `index + 1`. */
interface Grid {
  /** Which of its edges a period includes. */
  readonly closed: "left" | "right";
  edge(index: number): Instant;
  /** The label that stands for an edge. It is the edge itself, unless whole last days are included. */
  mark(index: number): Instant;
  periodOf(instant: Instant): number;
}

/** The grid whose period 0 is the one with which pandas starts, for times from `first` on. */
function gridOf(rule: Rule, period: CalendarPeriod, scale: TimeScale, first: Instant): Grid {
  const { zone, offset } = rule;
  const { count, isByEnd, kind } = period;
  const steps = stepsOf(period, scale);
  const dayOf = (clock: Instant) => Number(floorDivide(clock, DAY));
  const firstDay = dayOf(zone.clockAt(first));
  // With `countsBack`, period 0 ends at the first marked day on or after the first time. Otherwise it
  // starts at the last marked day on or before that time.
  const countsBack = rule.closed === "right" && (isByEnd || kind === "months");
  const origin = countsBack
    ? steps.lastMarkedBy(firstDay - 1) + 1 - count
    : steps.lastMarkedBy(firstDay);
  // Only days take an offset. One of a whole period or more gives the same edges as its remainder.
  const shift = offset % (BigInt(count) * BigInt(period.step) * DAY);
  const instantOf = (index: number, daysLater: number) =>
    zone.firstAt(BigInt(steps.markedDay(origin + index * count) + daysLater) * DAY + shift);
  // A period that includes its last day includes all of it, up to but without the next midnight.
  const hasLastDay = isByEnd && rule.closed === "right";
  const closed = hasLastDay ? "left" : rule.closed;
  const edge = (index: number) => instantOf(index, Number(hasLastDay));
  return {
    closed,
    edge,
    mark: (index) => instantOf(index, 0),
    periodOf(instant) {
      const own = closed === "right" ? instant - 1n : instant;
      let index = Math.floor((steps.lastMarkedBy(dayOf(zone.clockAt(own))) - origin) / count);
      while (edge(index) > own) index--;
      while (edge(index + 1) <= own) index++;
      return index;
    },
  };
}

/** The bin of each time. `edges` are whole seconds, so a time can be rounded to one without changing its bin. */
function binsOf(times: Node, scale: TimeScale, edges: Float64Array, closed: Grid["closed"]): Node {
  const { seconds, nanoseconds } = splitSeconds(times, scale);
  const whole =
    closed === "left" ? seconds : apply("add", seconds, apply("minimum", nanoseconds, 1));
  return mapNode({ name: "bin", edges, closed }, whole);
}

/** The periods from that of `first` to that of `last`. A day that the zone skips is left out. */
export function unevenPeriods(
  rule: Rule,
  period: CalendarPeriod,
  scale: TimeScale,
  [first, last]: readonly [Instant, Instant],
): Periods {
  const grid = gridOf(rule, period, scale, first);
  // Months that are closed on the right have pandas' extent, which is that of whole days: a time on
  // the first day of a month can leave an empty period at either end.
  const isPadded = period.kind === "months" && grid.closed === "right";
  const least = isPadded ? 0 : grid.periodOf(first);
  const greatest = grid.periodOf(isPadded ? last + 1n : last);
  const all = new Float64Array(checkPeriodCount(greatest - least + 1, rule) + 1).map((_, at) =>
    Number(grid.edge(least + at) / SECOND),
  );
  const edges = all.filter((edge, at) => edge !== all[at + 1]);
  const firstMark = rule.label === "right" ? least + 1 : least;
  return {
    count: edges.length - 1,
    *labels() {
      for (let at = 0; at < all.length - 1; at++)
        if (all[at] !== all[at + 1]) yield grid.mark(firstMark + at);
    },
    codesOf: (times) => binsOf(times, scale, edges, grid.closed),
  };
}
