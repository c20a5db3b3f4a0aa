// A statistic of a moving window, as an expression.
import { invalid, isFloat, type Settings, WINDOWS, type WindowName } from "#kernels";
import type { Method } from "../../ir/along.js";
import { listRoles, type Roles } from "../../ir/along.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { padded } from "../../ops/concat/index.js";
import { constantNode } from "../../ops/source/constant.js";
import { inChunks } from "../../ops/store/index.js";
import { slicedAlong } from "../../ops/view/build.js";

export interface Window {
  readonly length: number;
  readonly axis: number;
  readonly center: boolean;
  readonly method: Method;
}

/** A centred window is a trailing one, seen `lag` positions later: past the end, there is nothing. */
function delayed(roles: Roles, axis: number, lag: number, { skipNaN }: Settings): Roles {
  const { x, other, where } = roles as Roles & { x: Node };
  const pad = (node: Node | undefined, value: number) => node && padded(node, axis, 0, lag, value);
  if (isFloat(x.dtype) && skipNaN !== false)
    return { x: pad(x, Number.NaN), other: pad(other, 0), where: pad(where, 0) };
  return {
    x: pad(x, 0),
    other: pad(other, 0),
    where: pad(where ?? constantNode(true, "bool", x.shape), 0),
  };
}

export function windowOver(
  given: Roles,
  { length, axis, center, method }: Window,
  name: WindowName,
  own: Settings,
): Node {
  if (center && WINDOWS[name].trailsOnly) {
    throw invalid(`rolling.${name} is about the newest value of a window, so it cannot be centred`);
  }
  const { shape, chunks } = given.x as Node;
  // A window is clipped at the ends, so it need never reach further than the axis is long.
  const clipped = (reach: number) => Math.min(reach, Math.max(shape[axis] - 1, 0));
  const lag = center ? clipped(Math.ceil(length / 2) - 1) : 0;
  const window = clipped(center ? Math.floor(length / 2) : length - 1) + 1 + lag;
  const settings = { ...own, window };

  const { roles, nodes } = listRoles(lag > 0 ? delayed(given, axis, lag, settings) : given);
  const op = { kind: "window", name, settings, method, axes: [axis], roles, keys: [] } as const;
  const trailing = makeNode(op, nodes);
  if (lag === 0) return trailing;
  return inChunks(slicedAlong(trailing, axis, { start: lag, step: 1, count: shape[axis] }), chunks);
}
