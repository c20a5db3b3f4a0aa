// Fills gaps from the valid values beside them.

import { checkChoice, checkLimit, isFloat } from "#kernels";
import type { Node } from "../../ir/node.js";
import { apply, castNode, mapNode } from "../../ops/map/index.js";
import { constantNode } from "../../ops/source/constant.js";
import { inChunks } from "../../ops/store/index.js";
import { type Labelled, withNode } from "../labelled.js";
import type { Grouping } from "../statistics/grouping.js";
import { fillTimes, hasNotATime, withNaN } from "../time/missing.js";
import { placedWindow } from "../windows/along.js";
import { type Direction, fillerFor, type GapOptions, Ruler } from "./neighbours.js";

/** The options of `ffill` and `bfill`. */
export interface FillOptions extends GapOptions {
  /** How far a value is carried: a number of steps, or a duration such as "1h". No limit by default. */
  limit?: number | string;
}

/** The options of `interpolateNaN`. */
export interface InterpolateNaNOptions extends Pick<GapOptions, "maxGap"> {
  /** "linear" by default. Of two values that are equally near, "nearest" takes that at the lesser label. */
  method?: "linear" | "nearest";
}

export const FILL_OPTIONS = ["limit", "maxGap", "method"] as const;

/**
 * Works out how far a fill reaches. `steps` is the most positions that it can go. `isNear` is false where a limit
 * that is measured along the coordinate stops it sooner.
 */
function reachOf(
  grouping: Grouping,
  direction: Direction,
  { limit, maxGap, method }: FillOptions,
): { steps?: number; isNear?: Node } {
  const isTimed = typeof limit === "string";
  const counted = isTimed ? undefined : checkLimit(limit);
  if (!isTimed && maxGap === undefined) return { steps: counted };
  const ruler = new Ruler(
    grouping,
    isTimed ? `${direction} with a duration` : `${direction} with maxGap`,
  );
  const [farthest, longest] = [
    ruler.distance(isTimed ? limit : undefined, "limit"),
    ruler.distance(maxGap, "maxGap"),
  ];
  const measured = ruler.stepsWithin(Math.min(farthest, longest));
  const steps = measured === undefined ? counted : Math.min(measured, counted ?? Infinity);
  if (ruler.step !== undefined && grouping.keys.length === 0 && longest === Infinity)
    return { steps };

  const fill = fillerFor(
    grouping,
    direction,
    ruler.stepsWithin(longest) ?? (longest === Infinity ? steps : undefined),
    method,
  );
  const valid = ruler.placesOfValid(withNaN(grouping.x));
  const source = fill(direction, valid);
  const isWithin = (place: Node, distance: number) =>
    apply("le", apply("abs", apply("sub", place, source)), distance);
  if (longest === Infinity) return { steps, isNear: isWithin(ruler.places, farthest) };
  const next = fill(direction === "ffill" ? "bfill" : "ffill", valid);
  // `next` is NaN at the end of the axis, and where the next valid value is further off than maxGap.
  // The end is at least as far off as that value, so it serves in both cases.
  const isShort = isWithin(
    apply("where", apply("isNaN", next), ruler.endTowards(direction), next),
    longest,
  );
  return {
    steps,
    isNear: isTimed ? apply("and", isShort, isWithin(ruler.places, farthest)) : isShort,
  };
}

export function fillGaps(grouping: Grouping, direction: Direction, options: FillOptions): Labelled {
  const { x } = grouping;
  const { steps, isNear } = reachOf(grouping, direction, options);
  const filler = fillerFor(grouping, direction, steps, options.method);
  function fill(node: Node): Node {
    const filled = filler(direction, node);
    return isNear
      ? apply("where", isNear, filled, constantNode(Number.NaN, node.dtype, node.shape))
      : filled;
  }
  if (hasNotATime(x)) return withNode(x, fillTimes(x.node, fill), "within");
  return isFloat(x.node.dtype) ? withNode(x, fill(x.node), "within") : x;
}

/**
 * Gaps of up to this many steps are filled by one moving window, in a single kernel. Its history takes
 * 32 bytes for each step and lane, so longer ones take a fill in each direction instead.
 */
const MOST_BRIDGED = 16;

export function interpolateNaN(grouping: Grouping, options: InterpolateNaNOptions): Labelled {
  const { x } = grouping;
  const method = checkChoice(options.method ?? "linear", ["linear", "nearest"], "method");
  const ruler = new Ruler(grouping, "interpolateNaN");
  const longest = ruler.distance(options.maxGap, "maxGap");
  const values = withNaN(x);
  if (!isFloat(values.dtype)) return x;
  const steps = ruler.stepsWithin(longest);
  const [axis] = grouping.axes;
  if (
    method === "linear" &&
    grouping.keys.length === 0 &&
    steps !== undefined &&
    steps <= MOST_BRIDGED
  ) {
    // A gap spans at most `steps`, so no position inside it is more than `steps - 1` from either end.
    const half = Math.max(steps - 1, 0);
    return withNode(
      x,
      placedWindow(values, axis, ruler.rising, half, "bridge", { longest }),
      "within",
    );
  }
  const fill = fillerFor(grouping, "interpolateNaN", steps, undefined);
  const around = (node: Node) => [fill("ffill", node), fill("bfill", node)];
  const [start, end] = around(ruler.placesOfValid(values));
  const [length, passed] = [apply("sub", end, start), apply("sub", ruler.places, start)];
  function bridge(node: Node): Node {
    const [low, high] = around(node);
    const between =
      method === "linear"
        ? castNode(
            mapNode({ name: "interpolate" }, low, high, apply("div", passed, length)),
            node.dtype,
          )
        : apply(
            "where",
            apply(ruler.isReversed ? "lt" : "le", apply("add", passed, passed), length),
            low,
            high,
          );
    const missing = constantNode(Number.NaN, node.dtype, node.shape);
    return apply("where", apply("le", length, longest), between, missing);
  }
  const filled =
    method === "nearest" && hasNotATime(x) ? fillTimes(x.node, bridge) : bridge(values);
  return withNode(x, inChunks(filled, x.node.chunks), "within");
}
