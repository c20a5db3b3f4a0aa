// A statistic of a moving window over several axes, as an expression.

import { floatFor, invalid, type Settings, type Shape, sizeOf, type WindowName } from "#kernels";
import { LARGEST_BOX, type SeparableStatistic } from "#kernels/runtime";
import { listRoles, type Roles } from "../../ir/along.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { rangeBetween } from "../../ir/ranges.js";
import { apply, castNode } from "../../ops/map/index.js";
import { constantNode } from "../../ops/source/constant.js";
import { inChunks } from "../../ops/store/index.js";
import { slicedAlong } from "../../ops/view/build.js";
import { isBoxName } from "../../ops/window/box.js";
import type { Sliding } from "../../ops/window/sliding.js";
import { trailingWindow } from "./along.js";
import { clippedTo, type Extent, lengthOf } from "./extent.js";
import { mapRoles, withEmptyMargins, withMargins } from "./margins.js";
import type { Window } from "./window.js";

/** The statistics that can be taken one axis at a time, each with the one that combines its partial results. */
const SEPARABLE: Partial<Record<WindowName, WindowName>> = {
  count: "sum",
  sum: "sum",
  mean: "sum",
  min: "min",
  max: "max",
};

/** Where NaN is not skipped, a window of up to this many values is folded whole. */
const MOST_FOLDED = 25;

const masked = (node: Node, where: Node | undefined) =>
  where ? apply("where", where, node, constantNode(Number.NaN, node.dtype, node.shape)) : node;

/** One native step for a small window that skips NaN. It clips the windows itself. */
function smallBox(
  roles: Roles,
  { extents, boundary, taps }: Window,
  name: SeparableStatistic,
  minCount = 0,
): Node {
  const { shape } = roles.x as Node;
  const { x, where } = extents.reduce(
    (own, extent) => (boundary === undefined ? own : withMargins(own, extent, boundary)),
    roles,
  );
  const op = {
    kind: "smallBox",
    ...slidingOf(extents, shape),
    name,
    minCount,
    taps: name === "count" ? undefined : taps,
  } as const;
  return extents.reduce<Node>(
    (node, { axis, before }) =>
      boundary === undefined
        ? node
        : slicedAlong(node, axis, rangeBetween(before, before + shape[axis])),
    makeNode(op, [masked(x as Node, where)]),
  );
}

/** Takes a moving window along each axis in turn, so the cost does not grow with the box. `x` and `where` are padded already. */
function axisByAxis(
  { x, where }: Roles & { x: Node },
  { extents, method }: Window,
  name: WindowName,
  settings: Settings,
): Node {
  const { minCount = 0, skipNaN } = settings;
  const over = (values: Node, first: WindowName) =>
    extents.reduce((node, extent, at) => {
      const [{ axis }, window] = [extent, lengthOf(extent)];
      const statistic = at === 0 ? first : (SEPARABLE[first] as WindowName);
      // A partial sum is NaN only where infinities of both signs met, so it must not be skipped.
      const own = at > 0 && first === "sum" ? { window, minCount: window } : { window };
      const trailing = trailingWindow({ x: node }, axis, statistic, own, method);
      return slicedAlong(trailing, axis, rangeBetween(window - 1, node.shape[axis]));
    }, values);
  const values = masked(x, where);
  const count = over(values, "count");
  if (name === "count") return count;
  let result =
    name === "min" || name === "max"
      ? over(values, name)
      : over(castNode(values, "float64"), "sum");
  if (name === "mean") result = apply("div", result, count);
  if (minCount > (name === "sum" ? 0 : 1))
    result = apply("where", apply("ge", count, minCount), result, Number.NaN);
  if (skipNaN !== false) return castNode(result, x.dtype);
  const gaps = over(masked(apply("where", apply("isNaN", x), 0, Number.NaN), where), "count");
  return castNode(apply("where", apply("eq", gaps, 0), result, Number.NaN), x.dtype);
}

export function windowOverBox(
  given: Roles,
  whole: Window,
  name: WindowName,
  settings: Settings,
): Node {
  if (!isBoxName(name))
    throw invalid(
      `rolling.${name} is about the newest value of a window, which a box does not have`,
    );
  const { boundary, taps } = whole;
  const { shape, chunks, dtype } = given.x as Node;
  const floats = { ...given, x: castNode(given.x as Node, floatFor(dtype)) };
  if (shape.includes(0)) return floats.x;
  const extents = whole.extents.map((own) =>
    boundary === undefined && !taps ? clippedTo(shape, own) : own,
  );
  const size = SEPARABLE[name] ? sizeOf(extents.map(lengthOf)) : undefined;
  if (size !== undefined && size <= LARGEST_BOX && settings.skipNaN !== false) {
    const statistic = name as SeparableStatistic;
    return inChunks(smallBox(floats, { ...whole, extents }, statistic, settings.minCount), chunks);
  }
  const padded = extents.reduce<Roles>(
    (own, extent) =>
      boundary === undefined
        ? withEmptyMargins(own, extent, settings)
        : withMargins(own, extent, boundary),
    floats,
  );
  if (size !== undefined && size > MOST_FOLDED && !taps) {
    return inChunks(
      axisByAxis(padded as Roles & { x: Node }, { ...whole, extents }, name, settings),
      chunks,
    );
  }
  const { roles, nodes } = listRoles(padded);
  return inChunks(
    makeNode(
      { kind: "box", ...slidingOf(extents, shape), roles, name, settings: { ...settings, taps } },
      nodes,
    ),
    chunks,
  );
}

function slidingOf(extents: readonly Extent[], shape: Shape): Sliding {
  const along = shape.map((_, axis) => extents.find((own) => own.axis === axis));
  return {
    window: along.map((own) => (own ? lengthOf(own) : 1)),
    lead: along.map((own) => own?.before ?? 0),
  };
}

/** Stacks each sample with its neighbours along a new first axis. Neighbours past the ends count as missing. */
export function withNeighbours(roles: Roles, extent: Extent, settings: Settings): Roles {
  const sliding = slidingOf([extent], (roles.x as Node).shape);
  return mapRoles(withEmptyMargins(roles, extent, settings), (node) =>
    makeNode({ kind: "slide", ...sliding }, [node]),
  );
}
