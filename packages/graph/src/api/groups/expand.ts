// Gives each element of an array the value of its group.
import {
  asComparedWith,
  type Coordinate,
  floatFor,
  invalid,
  isStringCoordinate,
  quote,
  sameShape,
  shareInstants,
} from "#kernels";
import { isMissingTime, timeUnitsOf } from "#kernels/time";
import { axesOf, interleave, omit, pick } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import { knownCodes, renumbered, runsOf } from "../../ops/groups/keys.js";
import { castNode } from "../../ops/map/index.js";
import { constantNode } from "../../ops/source/constant.js";
import { inChunks } from "../../ops/store/index.js";
import { arranged, spreadOver } from "../../ops/view/build.js";
import { coordsWithout } from "../coordinates/follow.js";
import { commonGridMapping, differenceOf, labelText, mergeCoords } from "../coordinates/merge.js";
import { dimensionLabels } from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import { withRoomForNaN } from "../elementwise/masking.js";
import { checkDistinct, type Labelled, withLabels } from "../labelled.js";
import { broadcast, toLabelled } from "../operands.js";
import { type Grouping, type NamedKey, resultFrame } from "../statistics/grouping.js";
import { hasNotATime } from "../time/missing.js";

/** Gives equal keys for the equal labels of two coordinates, and undefined for a missing one. */
function keyReader(labels: Coordinate, other: Coordinate): (at: number) => unknown {
  const [own, theirs] = [timeUnitsOf(labels), timeUnitsOf(other)];
  if (isStringCoordinate(labels)) return (at) => labels.data[at];
  return (at) => {
    const label = labels.data[at];
    if (own && isMissingTime(label)) return undefined;
    if (own && theirs) return shareInstants(own, theirs) ? own.toInstant(label) : own.toText(label);
    if (typeof label === "bigint" && !Number.isSafeInteger(Number(label))) return label;
    return asComparedWith(Number(label), "dtype" in other ? other.dtype : "float64");
  };
}

/** For each group, the position of its label in `labels`, the coordinate of the values to expand. */
function placesOf(name: string, groups: Coordinate, labels: Coordinate): Int32Array {
  const [keyOfGroup, keyOfLabel] = [keyReader(groups, labels), keyReader(labels, groups)];
  const places = new Map<unknown, number>();
  for (let at = 0; at < labels.data.length; at++) {
    const key = keyOfLabel(at);
    if (key !== undefined && places.has(key)) {
      throw invalid(
        `the values for expand have the label ${labelText(labels, at)} twice along ${quote(name)}`,
      );
    }
    places.set(key, at);
  }
  return Int32Array.from({ length: groups.data.length }, (_, group) => {
    const place = places.get(keyOfGroup(group));
    if (place !== undefined) return place;
    throw invalid(
      `the values for expand have no label ${labelText(groups, group)} along ${quote(name)}: there are ${groups.data.length} groups along ${quote(name)}, but ${labels.data.length} values to expand`,
    );
  });
}

/** Renumbers the groups of a key to match the order of the labels of `perGroup`. */
function matchedKey(own: NamedKey, perGroup: Labelled): NamedKey {
  const { name, key, codes } = own;
  const [groups, labels] = [
    own.coord?.values as Coordinate | undefined,
    dimensionLabels(perGroup, name),
  ];
  if (name === null) return own;
  if (
    !groups ||
    !labels ||
    perGroup.coords.get(name)?.isImplied ||
    differenceOf(groups, labels) < 0
  ) {
    const length = perGroup.node.shape[perGroup.dims.indexOf(name)] ?? key.count;
    if (length === key.count) return own;
    throw invalid(
      `there are ${key.count} groups along ${quote(name)}, but ${length} values to expand`,
    );
  }
  const count = labels.data.length;
  const places = shared(["places", groups, labels], () => placesOf(name, groups, labels));
  const moved = renumbered(key, codes, places);
  const known = key.axes.length === 1 ? knownCodes(key, moved) : undefined;
  const runs = known && runsOf(known.data as Int32Array, count);
  return {
    ...own,
    key: { axes: key.axes, count, runs },
    codes: moved,
    coord: perGroup.coords.get(name),
  };
}

/**
 * Throws if the values seem to have the groups under another name. They would be repeated for every group, along a
 * new dimension.
 */
function checkGroupsNamed({ x, keys }: Grouping, { dims }: Labelled): void {
  const lacking = keys.find(({ name }) => name !== null && !dims.includes(name));
  const stranger = dims.find(
    (dim) => dim !== null && !x.dims.includes(dim) && !keys.some(({ name }) => name === dim),
  );
  if (lacking === undefined || stranger === undefined || dims.includes(null)) return;
  throw invalid(
    `the values for expand lack the groups' dimension ${quote(lacking.name)}, and have ${quote(stranger)}, which the array lacks. If those are the same, use rename({ ${stranger}: ${quote(lacking.name)} })`,
  );
}

/** Implements `Groups.expand`. Dimensions that only `operand` has come first in the result. */
export function expand(grouping: Grouping, operand: unknown): Labelled {
  const { x, axes, places } = grouping;
  const given = toLabelled(operand, "the values for expand");
  checkGroupsNamed(grouping, given);
  const keys = grouping.keys.map((key) => matchedKey(key, given));
  const isComplete = keys.every((key) => key.isComplete);
  const perGroup = !isComplete && hasNotATime(given) ? withRoomForNaN(given) : given;
  const frame = resultFrame({ ...grouping, keys }, []);
  const shape = interleave(
    omit(x.node.shape, axes),
    places,
    keys.map(({ key }) => key.count),
  );
  const joint = broadcast([
    { node: constantNode(0, "bool", shape), dims: frame.dims, coords: frame.coords, attrs: {} },
    perGroup,
  ]);

  const all = axesOf(joint.dims.length);
  const added = all.length - shape.length;
  const isByNames = !frame.dims.includes(null) && !perGroup.dims.includes(null);
  const order = isByNames ? [...all.slice(shape.length), ...all.slice(0, shape.length)] : all;
  const values = arranged(joint.nodes[1], order);
  if (!sameShape(values.shape.slice(added), shape))
    throw invalid("the values for expand must have the shape of a statistic of the groups");

  const moved = (list: readonly number[]) => list.map((axis) => axis + added);
  const whole = [...values.shape.slice(0, added), ...x.node.shape];
  const codes = keys.map((key) => spreadOver(key.codes, moved(axesOf(x.dims.length)), whole));
  const op = {
    kind: "expand",
    axes: moved(axes),
    groupAxes: moved(places),
    keys: keys.map(({ key }) => ({ ...key, axes: moved(key.axes) })),
  } as const;
  const dtype = isComplete ? values.dtype : floatFor(values.dtype);
  const node = inChunks(makeNode(op, [castNode(values, dtype), ...codes]), [
    ...values.chunks.slice(0, added),
    ...x.node.chunks,
  ]);
  const dims = [...pick(joint.dims, order.slice(0, added)), ...x.dims];
  checkDistinct(dims);
  // The grid mapping of the values is that of the groups, so the array's own is the one to keep.
  const theirs = [
    ...coordsWithout(
      perGroup.coords,
      keys.map(({ name }) => name),
    ),
  ].filter(
    ([name, { values: own }]) =>
      !(
        x.coords.has(name) &&
        "GeoTransform" in { ...own.attrs, ...x.coords.get(name)?.values.attrs }
      ),
  );
  const coords = mergeCoords([x, { coords: new Map(theirs) }], dims);
  return withLabels(
    { ...perGroup, gridMapping: commonGridMapping([x, perGroup], coords) },
    node,
    dims,
    coords,
  );
}
