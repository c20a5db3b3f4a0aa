// Periods that all have one length, so that a division finds the period of each time.
import { floorDivide, type Instant, NANOSECONDS, type TimeUnits } from "#kernels/time";
import type { Node } from "../../../ir/node.js";
import { apply, castNode } from "../../../ops/map/index.js";
import { floorDiv, splitSeconds } from "../../time/seconds.js";
import { checkPeriodCount, type Periods, type Rule } from "./rule.js";

const SECOND = NANOSECONDS.second;

/** How many whole lengths lie between `origin` and each time, as a float that is NaN for a missing time. */
function lengthsSince(origin: Instant, length: bigint, times: Node, units: TimeUnits): Node {
  const seconds = floorDivide(origin, SECOND);
  const split = splitSeconds(times, units);
  const elapsed = apply("sub", split.seconds, Number(seconds));
  if (length % SECOND === 0n && origin % SECOND === 0n)
    return floorDiv(elapsed, Number(length / SECOND));
  const fraction = apply("sub", split.nanoseconds, Number(origin - seconds * SECOND));
  // In the longest unit that the period is a whole number of, so that the count stays exact.
  const unit = [1e9, 1e6, 1e3].find((own) => length % BigInt(own) === 0n) ?? 1;
  const count = apply("add", apply("mul", elapsed, 1e9 / unit), floorDiv(fraction, unit));
  return floorDiv(count, Number(length) / unit);
}

/** The periods from that of `first` to that of `last`. Without an offset, `anchor` would be an edge. */
export function evenPeriods(
  rule: Rule,
  units: TimeUnits,
  [first, last]: readonly [Instant, Instant],
  anchor: Instant,
  length: bigint,
): Periods {
  // Instants are whole nanoseconds, so a period that is closed on the right begins one after its edge.
  const lag = rule.closed === "right" ? 1n : 0n;
  const edge = anchor + rule.offset;
  const start = edge + floorDivide(first - lag - edge, length) * length;
  const count = checkPeriodCount(Number((last - lag - start) / length) + 1, rule);
  const firstLabel = rule.label === "right" ? start + length : start;
  return {
    count,
    *labels() {
      for (let index = 0; index < count; index++) yield firstLabel + BigInt(index) * length;
    },
    codesOf(times) {
      const index = lengthsSince(start + lag, length, times, units);
      return castNode(apply("where", apply("isNaN", index), -1, index), "int32");
    },
  };
}
