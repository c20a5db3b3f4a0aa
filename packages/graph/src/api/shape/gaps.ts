// Selection by a list in which -1 stands for a position that the array lacks.
import {
  contiguousView,
  invalid,
  isBigInt,
  isStringCoordinate,
  mergeAttrs,
  quote,
  type Scalar,
} from "#kernels";
import { timeUnitsOf } from "#kernels/time";
import type { Node } from "../../ir/node.js";
import { padded } from "../../ops/concat/index.js";
import { gatherNode } from "../../ops/gather/build.js";
import { apply } from "../../ops/map/index.js";
import { constantNode } from "../../ops/source/constant.js";
import { memoryNode } from "../../ops/source/memory.js";
import { spreadOver } from "../../ops/view/build.js";
import { inChunksOf } from "../chunks.js";
import { attrsAfter } from "../coordinates/attributes.js";
import { coordsWithout } from "../coordinates/follow.js";
import { type Coord, isLazy, type LazyValues, type Values } from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import { asLazy, asPick, loadedIfKnown } from "../coordinates/values.js";
import { withRoomFor, withRoomForMissing } from "../elementwise/masking.js";
import { type Labelled, unlabelled, withLabels, withNode } from "../labelled.js";
import { selectAlong } from "./selection.js";

/** Trims the gaps (-1) from both ends of the list. An inner gap repeats the position before it, and is masked. */
function innerPart(positions: Float64Array) {
  const first = Math.max(
    0,
    positions.findIndex((position) => position >= 0),
  );
  const inner = positions.slice(first, positions.findLastIndex((position) => position >= 0) + 1);
  const isPresent = new Uint8Array(inner.length).map((_, at) => Number(inner[at] >= 0));
  for (let at = 1; at < inner.length; at++) if (!isPresent[at]) inner[at] = inner[at - 1];
  const mask = isPresent.includes(0)
    ? memoryNode(contiguousView(isPresent, "bool", [inner.length]))
    : undefined;
  return { first, inner, mask };
}

function nodeWithGaps(node: Node, axis: number, positions: Float64Array, fill: Scalar): Node {
  const { first, inner, mask } = shared(["inner", positions], () => innerPart(positions));
  const picked = gatherNode(node, [axis], inner);
  const { shape, dtype } = picked;
  const masked = mask
    ? apply("where", spreadOver(mask, [axis], shape), picked, constantNode(fill, dtype, shape))
    : picked;

  const whole = padded(masked, axis, first, positions.length - first - inner.length, fill);
  return inChunksOf(node, axis, whole);
}

/**
 * The first 64-bit integer label that float64 would round, if any. Making room for NaN converts integers to
 * float64, which must not turn two labels into one.
 */
export function roundedLabel(values: Values): bigint | undefined {
  if (isLazy(values) || isStringCoordinate(values) || !isBigInt(values.dtype)) return undefined;
  if (values.dtype === "int64" && timeUnitsOf(values)?.unit === 1n) return undefined;
  return (values.data as BigInt64Array).find((label) => BigInt(Number(label)) !== label);
}

function checkExact(name: string, values: Values): void {
  const rounded = roundedLabel(values);
  if (rounded === undefined) return;
  throw invalid(
    `the coordinate ${quote(name)} would need NaN for a new position, and a float64 cannot hold its label ${rounded}. Drop it with dropCoords, or give it as text`,
  );
}

/** Selects `positions` from a coordinate. In a gap, a numeric label is missing and a text label is empty. */
function coordWithGaps(name: string, coord: Coord, dim: string, positions: Float64Array): Coord {
  const attrsOf = ({ attrs }: Values) =>
    mergeAttrs(attrsAfter("within", attrs), { edges: undefined });
  const ofLazy = (values: LazyValues): LazyValues => ({
    nodes: values.nodes.map((node) => {
      const [own, fill] = withRoomForMissing({ ...unlabelled(node), attrs: values.attrs });
      return nodeWithGaps(own.node, values.dims.indexOf(dim), positions, fill);
    }),
    dims: values.dims,
    attrs: attrsOf(values),
  });
  return shared(["gaps", coord, positions], () => {
    const { values, bounds } = coord;
    checkExact(name, values);
    const lazy = asLazy(values);
    const texts = () =>
      Array.from(
        positions,
        (position) => (values as { data: readonly string[] }).data[position] ?? "",
      );
    return {
      ...coord,
      values: lazy
        ? loadedIfKnown(ofLazy(lazy))
        : { data: texts(), dims: values.dims, attrs: attrsOf(values) },
      bounds: bounds && { ...bounds, values: ofLazy(bounds.values) },
    };
  });
}

/**
 * Selects `positions` along `axis`, with `fillValue` for each -1. The dtype changes only if there is such a gap
 * and `fillValue` is NaN. `what` names `fillValue` in errors.
 */
export function selectWithGaps(
  given: Labelled,
  axis: number,
  positions: Float64Array,
  fillValue: unknown,
  what: string,
): Labelled {
  const [x, fill] = withRoomFor(given, fillValue, what);
  if (!positions.includes(-1)) return selectAlong(given, axis, asPick(positions));
  const dim = x.dims[axis];
  const others = coordsWithout(x.coords, [dim]);
  const coords = new Map(
    [...x.coords].map(([name, coord]) => [
      name,
      others.get(name) ?? coordWithGaps(name, coord, dim as string, positions),
    ]),
  );
  const own = withNode(x, x.node, Number.isNaN(fillValue) ? "within" : "units");
  return withLabels(own, nodeWithGaps(x.node, axis, positions, fill), x.dims, coords);
}
