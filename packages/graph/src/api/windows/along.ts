// A statistic of a moving window along one axis, as an expression.

import { invalid, type Settings, type Shape, WINDOWS, type WindowName } from "#kernels";
import { listRoles, type Method, type Roles } from "../../ir/along.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { padded } from "../../ops/concat/index.js";
import { apply } from "../../ops/map/index.js";
import { positionsNode } from "../../ops/source/positions.js";
import { inChunks } from "../../ops/store/index.js";
import { reversedAlong, slicedAlong, spreadOver } from "../../ops/view/build.js";
import { spreadAlong } from "../coordinates/places.js";
import { shared } from "../coordinates/sharing.js";
import { clippedTo, type Extent, lengthOf } from "./extent.js";
import { mapRoles, withEmptyMargins, withMargins } from "./margins.js";
import type { Window } from "./window.js";

/** The statistic of the `settings.window` positions up to each. */
export function trailingWindow(
  given: Roles,
  axis: number,
  name: WindowName,
  settings: Settings,
  method: Method = "auto",
): Node {
  const { roles, nodes } = listRoles(given);
  return makeNode({ kind: "window", name, settings, method, axes: [axis], roles, keys: [] }, nodes);
}

/** `node` from position `lag` on, in the shape and the chunks of `like`. */
const seenLater = (node: Node, axis: number, lag: number, like: Node) =>
  lag === 0
    ? node
    : inChunks(
        slicedAlong(node, axis, { start: lag, step: 1, count: like.shape[axis] }),
        like.chunks,
      );

/**
 * A window that is cut short at the ends of the axis. One that reaches ahead is taken as a trailing
 * window over an axis with an empty margin at its end, and the results are then moved back.
 */
function clippedWindow(
  given: Roles,
  extent: Extent,
  name: WindowName,
  own: Settings,
  method: Method,
  spans?: Node,
): Node {
  const { axis, after: lag } = extent;
  const roles = lag > 0 ? withEmptyMargins(given, { axis, before: 0, after: lag }, own) : given;
  const all = { ...roles, spans: spans && spreadOver(spans, [axis], (roles.x as Node).shape) };
  const trailing = trailingWindow(all, axis, name, { ...own, window: lengthOf(extent) }, method);
  return seenLater(trailing, axis, lag, given.x as Node);
}

export function windowAlong(
  given: Roles,
  window: Window,
  name: WindowName,
  settings: Settings,
): Node {
  const {
    extents: [extent],
    center,
    method,
    boundary,
    taps,
    timed,
  } = window;
  const { axis } = extent;
  const { trailsOnly = false } = WINDOWS[name];
  if (center && trailsOnly) {
    throw invalid(`rolling.${name} is about the newest value of a window, so it cannot be centred`);
  }
  const x = given.x as Node;
  if (timed) {
    const { spans, ...reach } = timed.coverage(trailsOnly);
    const oriented = (node: Node) => (timed.isReversed ? reversedAlong(node, axis) : node);
    return oriented(
      clippedWindow(mapRoles(given, oriented), { axis, ...reach }, name, settings, method, spans),
    );
  }
  if (boundary !== undefined && x.shape[axis] > 0) {
    const length = lengthOf(extent);
    const trailing = trailingWindow(
      withMargins(given, extent, boundary),
      axis,
      name,
      { ...settings, window: length, taps },
      method,
    );
    return seenLater(trailing, axis, length - 1, x);
  }
  const clipped = clippedTo(x.shape, extent);
  const kept = taps?.slice(extent.before - clipped.before, extent.before + 1 + clipped.after);
  return clippedWindow(given, clipped, name, kept ? { ...settings, taps: kept } : settings, method);
}

/** The places along the axis of `shape`, whose last `margin` positions have NaN. */
function placesWithMargin(
  places: Float64Array | undefined,
  axis: number,
  shape: Shape,
  margin: number,
): Node {
  if (!places) {
    const positions = positionsNode(shape, [axis]);
    return apply("where", apply("lt", positions, shape[axis] - margin), positions, Number.NaN);
  }
  const longer = shared(["padded", places, margin], () => {
    const own = new Float64Array(places.length + margin).fill(Number.NaN);
    own.set(places);
    return own;
  });
  return spreadAlong(longer, axis, shape);
}

/**
 * A window that is centred on each position, and reaches `half` positions to either side of it. Without `places`,
 * it measures distances in positions.
 */
export function placedWindow(
  x: Node,
  axis: number,
  places: Float64Array | undefined,
  half: number,
  name: "slope" | "bridge",
  settings: Settings,
): Node {
  const values = padded(x, axis, 0, half, Number.NaN);
  const roles = { x: values, other: placesWithMargin(places, axis, values.shape, half) };
  return seenLater(
    trailingWindow(roles, axis, name, { ...settings, window: 2 * half + 1 }),
    axis,
    half,
    x,
  );
}
