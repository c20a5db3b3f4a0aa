// Interpolates along a curve that each lane has for itself.

import { type Axis, invalid, quote } from "#kernels";
import { axesOf, omit, pick } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { constantNode } from "../../ops/source/constant.js";
import { arranged, spreadOver } from "../../ops/view/build.js";
import { type AxisOption, axisIn, describeAxis, oneAxis } from "../axes.js";
import { coordsWithout } from "../coordinates/follow.js";
import { type Labelled, withLabels, withNode } from "../labelled.js";
import { alignAxes, broadcast, operandBeside, toLabelled } from "../operands.js";
import { convertTogether } from "../time/conversion.js";
import { withNaN } from "../time/missing.js";

/** Whether the array is the same all along an axis, because it was broadcast. */
function repeatsAlong({ op, shape }: Node, axis: number): boolean {
  if (shape[axis] === 1 || op.kind === "constant") return true;
  if (op.kind === "view") return op.axes[axis].from === undefined;
  return op.kind === "memory"
    ? op.view.stride[axis] === 0
    : op.kind === "positions" && op.stride[axis] === 0;
}

/** The axis of the points: the one given, or else the only one that `xp` or `fp` has. */
function pointsAxis(
  curves: Labelled,
  operands: readonly Labelled[],
  axis: Axis | undefined,
): number {
  const only = operands.find(({ dims }) => dims.length === 1);
  const own =
    axis === undefined && only
      ? axisIn(curves, only.dims[0] ?? -1)
      : oneAxis(curves, axis, "interp");
  const name = curves.dims[own];
  if (name !== null && operands.some(({ dims }) => !dims.includes(name) && !dims.includes(null))) {
    throw invalid(`both xp and fp need the dimension ${quote(name)}`);
  }
  if (curves.node.shape[own] > 0) return own;
  throw invalid(`xp has no points along ${describeAxis(curves.dims, own)}`);
}

export function alongCurves(
  given: unknown,
  abscissae: unknown,
  ordinates: unknown,
  options: AxisOption,
): Labelled {
  const [xp, fp] = [toLabelled(abscissae, "xp"), toLabelled(ordinates, "fp")];
  const wantedAt = operandBeside(xp, given, "x");
  // A plain list runs along the axis that the other has the points on.
  const linedUp = (own: Labelled, other: Labelled) => {
    if (
      options.axis === undefined ||
      own.dims.length !== 1 ||
      own.dims[0] !== null ||
      other.dims.length < 2
    )
      return own;
    const along = axisIn(other, options.axis);
    const node = spreadOver(own.node, [along], other.node.shape.with(along, own.node.shape[0]));
    return { ...own, node, dims: other.dims };
  };
  const operands = [linedUp(xp, fp), linedUp(fp, xp)];
  const { nodes: tables, ...labels } = broadcast(operands);
  const curves = { ...labels, node: tables[0], attrs: {} };
  const axis = pointsAxis(curves, operands, options.axis);
  const points = curves.node.shape[axis];

  // If `x` is a plain list and the curves have names, every lane is evaluated at all of the list's values.
  const isList = wantedAt.dims.length === 1 && wantedAt.dims[0] === null;
  const x =
    isList && !curves.dims.includes(null) ? { ...wantedAt, dims: [curves.dims[axis]] } : wantedAt;

  // Where x has the axis too, it has its own positions and labels along it.
  const isNamed = ![...x.dims, ...curves.dims].includes(null);
  const hasAxis = isNamed
    ? x.dims.includes(curves.dims[axis])
    : x.dims.length === curves.dims.length;
  const lanes = hasAxis ? axesOf(curves.dims.length) : omit(axesOf(curves.dims.length), [axis]);
  const frame = {
    node: constantNode(0, "bool", pick(curves.node.shape.with(axis, 1), lanes)),
    dims: pick(curves.dims, lanes),
    coords: coordsWithout(curves.coords, [curves.dims[axis]]),
    gridMapping: curves.gridMapping,
    attrs: {},
  };
  const {
    nodes: [spread],
    ...result
  } = broadcast([x, frame]);
  const sources = alignAxes([x, frame])[1].map((own) =>
    own === undefined || lanes[own] === axis ? undefined : lanes[own],
  );
  const axes = axesOf(sources.length).filter((own) => {
    const source = sources[own];
    return source === undefined || tables.every((table) => repeatsAlong(table, source));
  });
  const shape = [points, ...spread.shape.map((length, own) => (axes.includes(own) ? 1 : length))];
  const [from, to] = tables.map((table) =>
    arranged(
      table,
      [axis, ...sources.map((source, own) => (axes.includes(own) ? undefined : source))],
      shape,
    ),
  );
  const quantities = [
    { node: from, attrs: xp.attrs },
    { node: spread, attrs: x.attrs },
  ];
  const {
    nodes: [known, wanted],
  } = convertTogether(quantities, "first unit", "x and xp");
  const inputs = [
    { node: wanted, attrs: x.attrs },
    { node: known, attrs: xp.attrs },
    { node: to, attrs: fp.attrs },
  ];
  const node = makeNode({ kind: "curves", axes }, inputs.map(withNaN));
  return withLabels(
    { ...withNode(fp, node, "within"), gridMapping: result.gridMapping },
    node,
    result.dims,
    result.coords,
  );
}
