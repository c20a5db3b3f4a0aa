// A piece is the new values of an append or a region write, and its members are their arrays. This file fits each
// member to the stored array of its name.

import type { Attrs, Coordinate, DType, Shape } from "#kernels";
import {
  firstDifference,
  hasCode,
  invalid,
  isBigInt,
  isFloat,
  labelsAlong,
  promote,
  quote,
  sameLabels,
  shareInstants,
} from "#kernels";
import { hasEpoch, timeUnitsOf } from "#kernels/time";
import type { Encoding, ExistingArray, StoredArray } from "#zarr-io";
import { checkEncoding, PACKING_ATTRIBUTES } from "#zarr-io";
import type { RunSettings } from "../../../exec/options.js";
import { axesOf } from "../../../ir/boxes.js";
import { regionOf } from "../../../ir/dependence.js";
import type { Node } from "../../../ir/node.js";
import { arranged, sliced } from "../../../ops/view/build.js";
import { labelText } from "../../coordinates/merge.js";
import type { Values } from "../../coordinates/model.js";
import { isLazy, shapeOf } from "../../coordinates/model.js";
import { sharingLabels } from "../../coordinates/sharing.js";
import { asLazy, labelsOfView, pickLabels } from "../../coordinates/values.js";
import { evaluate } from "../../evaluate.js";
import type { Labelled } from "../../labelled.js";
import { decoded, storedNode } from "../../sources/stored.js";
import { inUnits } from "../../time/conversion.js";
import type { Quantity } from "../../time/missing.js";
import { unitsOf } from "../../time/missing.js";
import { areClose, verifiedCoords } from "../comparing.js";
import { commonCoords } from "../stored-labels.js";
import type { Written } from "./options.js";
import { explainingOverflow, storedValues } from "./stored-values.js";

/** A variable, a coordinate or bounds. */
export interface Member {
  readonly name: string;
  readonly values: Values;
  readonly isLabel: boolean;
  readonly encoding?: Encoding;
}

export async function membersOf(
  arrays: readonly Written[],
  frame: Labelled | undefined,
  ownName: string,
  settings: RunSettings,
): Promise<Map<string, Member>> {
  const members = new Map<string, Member>();
  const coords =
    frame?.coords ?? sharingLabels(() => commonCoords(arrays.map(({ array }) => array)));
  for (const [name, { values, bounds }] of await verifiedCoords(coords, settings)) {
    members.set(name, { name, values, isLabel: true });
    if (bounds) members.set(bounds.name, { ...bounds, isLabel: true });
  }
  for (const {
    name = ownName,
    array: { node, dims, attrs },
    encoding,
  } of arrays) {
    members.set(name, { name, values: { nodes: [node], dims, attrs }, isLabel: false, encoding });
  }
  return members;
}

/** The labels that the piece has along a dimension. A scalar coordinate stands for one step. */
export function labelsIn(
  members: ReadonlyMap<string, Member>,
  dim: string | null,
): Coordinate | undefined {
  const { values, isLabel } = members.get(dim ?? "") ?? {};
  if (!values || !isLabel || isLazy(values) || values.dims.some((own) => own !== dim))
    return undefined;
  return labelsAlong(values, [dim]);
}

/** A member in the axes, units, dtype and packing of its stored array. */
export interface Fitted {
  readonly name: string;
  readonly existing: ExistingArray;
  readonly shape: Shape;
  /** The values to store and those that are stored, unless they are text. */
  readonly numbers?: { readonly values: Node; readonly old: Node };
  /** If it is in memory: its values as a reader will get them back. */
  readonly labels?: Coordinate;
}

export const misfit = ({ label }: Pick<ExistingArray, "label">, reason: string) =>
  invalid(`${label}: ${reason}`);

/** For each stored axis, the member's axis. A member may lack axes that `mayLack` accepts, and has length 1 there. */
function axesFor({ dims }: Values, existing: ExistingArray, mayLack: (axis: number) => boolean) {
  const isInPlace =
    dims.length === existing.dims.length &&
    dims.every((dim, axis) => dim === null || (existing.dims[axis] ?? dim) === dim);
  if (isInPlace) return axesOf(dims.length);
  const axes = existing.dims.map((dim) =>
    dim !== null && dims.includes(dim) ? dims.indexOf(dim) : undefined,
  );
  const fits =
    axes.every((own, axis) => own !== undefined || mayLack(axis)) &&
    dims.every((_, own) => axes.includes(own));
  if (fits) return axes;
  throw misfit(
    existing,
    `it has the dimensions ${quote(existing.dims)}, and the new values ${quote(dims)}`,
  );
}

function inStoredUnits(x: Quantity, { attrs, label }: StoredArray, dtype: DType): Quantity {
  const [own, stored] = [unitsOf(x), timeUnitsOf({ attrs, dtype })];
  if (own && stored && own.kind === stored.kind && shareInstants(own, stored)) {
    return { node: inUnits(x.node, own, stored), attrs };
  }
  const describe = ({ units, calendar }: Attrs) =>
    units === undefined
      ? "no units"
      : `the units ${quote(units)}${calendar ? ` in the calendar ${quote(calendar)}` : ""}`;
  // Arithmetic drops the units, so values without any are taken to be in the stored ones. Dates are not.
  const mayLackUnits =
    !hasEpoch(attrs) &&
    !hasEpoch(x.attrs) &&
    [attrs, x.attrs].some(({ units }) => units === undefined);
  if (mayLackUnits || describe(attrs) === describe(x.attrs)) return x;
  throw misfit({ label }, `it has ${describe(attrs)}, and the new values ${describe(x.attrs)}`);
}

const packingText = (attrs: Attrs) =>
  PACKING_ATTRIBUTES.flatMap((name) =>
    attrs[name] === undefined || Number.isNaN(attrs[name]) ? [] : `${name} ${attrs[name]}`,
  ).join(", ");

function checkEncodingOption(
  encoding: Encoding,
  x: Quantity,
  { dtype, decoding, label }: StoredArray,
): void {
  const asked = checkEncoding(encoding, x.node.dtype, {});
  const isSame =
    asked.dtype === dtype &&
    (asked.scale ?? 1) === (decoding?.scale ?? 1) &&
    (asked.offset ?? 0) === (decoding?.offset ?? 0) &&
    (asked.fill === undefined || decoding?.missing.includes(asked.fill));
  if (!isSame)
    throw misfit(
      { label },
      "it is stored otherwise than the option encoding says. Leave that out to use the store's own",
    );
}

/** Whether every value of this dtype has a stored form, or else is checked by `storedValues`. */
function takesDType(own: DType, { dtype, decoding }: StoredArray, areTimes: boolean): boolean {
  const meant = decoding?.dtype ?? dtype;
  const isChecked =
    decoding?.scale !== undefined ||
    decoding?.offset !== undefined ||
    (!isFloat(dtype) && (areTimes || isFloat(meant)));
  return isChecked || promote(own, meant) === meant;
}

/** The labels that a reader gets from `values`, or an error if those are not the `given` ones. */
function readBack(values: Node, given: Coordinate, array: StoredArray): Coordinate {
  const { decoding, dtype, attrs } = array;
  const isExact =
    isBigInt(dtype) && decoding?.scale === undefined && decoding?.offset === undefined;
  const units = attrs.units === undefined ? "" : ` in ${quote(attrs.units)}`;
  const refuse = (what: string) =>
    misfit(
      array,
      `${what} cannot be stored exactly as ${dtype}${units}. Write the whole target again, or change the labels`,
    );
  let labels: Coordinate;
  try {
    labels = labelsOfView(
      evaluate(decoding && !isExact ? decoded(values, decoding) : values),
      values.shape.map((_, axis) => array.dims[axis]),
      attrs,
    );
  } catch (error) {
    throw hasCode(error, "OVERFLOW") ? refuse("a label") : error;
  }
  const at = firstDifference(labels, given);
  if (at >= 0) throw refuse(`the label ${labelText(given, at)}`);
  return labels;
}

/**
 * Converts a member to the form of `existing`. It throws, naming the cause, if the member cannot be stored there.
 * The caller must check the lengths.
 */
export async function fit(
  { name, values, encoding }: Member,
  existing: ExistingArray,
  mayLack: (axis: number) => boolean,
): Promise<Fitted> {
  const axes = axesFor(values, existing, mayLack);
  const shape = axes.map((axis) => (axis === undefined ? 1 : shapeOf(values)[axis]));
  const [stored, lazy] = [await existing.numbers(), asLazy(values)];
  if (!stored && !lazy && shape.length <= 1)
    return { name, existing, shape, labels: labelsAlong(values as Coordinate, existing.dims) };
  if (!stored || !lazy)
    throw misfit(existing, `it holds ${stored ? "numbers, and the new values are text" : "text"}`);

  const given = { node: arranged(lazy.nodes[0], axes), attrs: values.attrs };
  const fitted = (own: Node) => ({
    name,
    existing,
    shape,
    numbers: { values: own, old: storedNode(stored.stored) },
  });
  if (encoding) checkEncodingOption(encoding, given, stored.decoded);
  // Bounds of times may leave their units to their coordinate.
  const array = {
    ...stored.decoded,
    attrs: { ...existing.inheritedAttrs, ...stored.decoded.attrs },
  };
  const x = inStoredUnits(given, array, array.decoding?.dtype ?? array.dtype);
  if (packingText(values.attrs) !== "") {
    const describe = (dtype: DType, attrs: Attrs) =>
      `${dtype} with ${packingText(attrs) || "no packing"}`;
    const [own, theirs] = [
      describe(x.node.dtype, values.attrs),
      describe(array.dtype, stored.stored.attrs),
    ];
    if (own === theirs && x.node === given.node)
      return { ...fitted(x.node), labels: isLazy(values) ? undefined : values };
    throw misfit(
      existing,
      `it is ${theirs}, and the new values are ${own}. Open their source without decode: false`,
    );
  }
  const converted = storedValues(x, array);
  if (!isLazy(values) && shape.length <= 1)
    return { ...fitted(converted), labels: readBack(converted, values, array) };
  if (takesDType(x.node.dtype, array, unitsOf(x) !== undefined)) return fitted(converted);
  const meant = array.decoding?.dtype ?? array.dtype;
  throw misfit(
    existing,
    `it is ${meant}, which cannot hold every ${x.node.dtype}. Convert the new values with astype(${quote(meant)})`,
  );
}

/** Whether the stored array has the member's values from `start` on. Floats may differ in their last bits. */
export async function isStoredAt(
  { existing, shape, numbers, labels }: Fitted,
  start: readonly number[],
  settings: RunSettings,
): Promise<boolean> {
  if (shape.some((length, axis) => start[axis] + length > existing.shape[axis])) return false;
  if (labels) {
    const stored = await existing.labels();
    return sameLabels(
      shape.length > 0 ? pickLabels(stored, { start: start[0], step: 1, count: shape[0] }) : stored,
      labels,
    );
  }
  const { values, old } = numbers as NonNullable<Fitted["numbers"]>;
  return areClose(values, sliced(old, regionOf({ start, shape })), settings).catch((error) => {
    throw explainingOverflow(existing.label, error);
  });
}
