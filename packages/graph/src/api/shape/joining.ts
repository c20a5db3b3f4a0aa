// Several arrays as one.

import { isDeepStrictEqual } from "node:util";
import {
  checkString,
  formatShape,
  invalid,
  promote,
  quote,
  removalOf,
  reviseAttrs,
  sameShape,
  warnOnce,
} from "#kernels";
import { PACKING_ATTRIBUTES, VALID_RANGE_ATTRIBUTES } from "#zarr-io";
import { omit } from "../../ir/boxes.js";
import { concatNode } from "../../ops/concat/index.js";
import { castNode } from "../../ops/map/index.js";
import { type AxisOption, axisIn } from "../axes.js";
import { attrsAfter } from "../coordinates/attributes.js";
import { assigning } from "../coordinates/edit.js";
import type { CoordinateInput } from "../coordinates/input.js";
import { joinCoords, warnOfMixedUnits } from "../coordinates/join.js";
import { commonGridMapping } from "../coordinates/merge.js";
import { filterCoords } from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import { type Labelled, withLabels } from "../labelled.js";
import { inCommonUnits } from "../time/conversion.js";
import { unitsOf } from "../time/missing.js";
import { insertAxis, transpose } from "./shaping.js";

/** The options of `stack`. */
export interface StackOptions {
  /** The name of the new dimension. */
  name?: string;
  /** The labels of the new dimension, one for each array. By default the arrays' scalar coordinates of that name. */
  labels?: CoordinateInput;
}

/** The arrays with their axes in one order: by name, if all have the same names. */
function linedUp([first, ...others]: readonly Labelled[]): Labelled[] {
  const hasSameNames = ({ dims }: Labelled) =>
    dims.length === first.dims.length &&
    dims.every((name) => name !== null && first.dims.includes(name));
  return [
    first,
    ...others.map((array) => (hasSameNames(array) ? transpose(array, first.dims) : array)),
  ];
}

/** The first attribute of packing in which arrays that were opened without decoding differ. */
export const packingDifference = ([first, ...others]: readonly Labelled[]) =>
  PACKING_ATTRIBUTES.find((name) => {
    const settingOf = ({ attrs }: Labelled) =>
      Number.isNaN(attrs[name]) ? undefined : attrs[name];
    return others.some((other) => !isDeepStrictEqual(settingOf(other), settingOf(first)));
  });

/** The attributes of the first array, without a valid range or a packing that the arrays do not all share. */
function joinedAttrs(arrays: readonly Labelled[]) {
  const [{ attrs }] = arrays;
  const isShared = (name: string) =>
    arrays.every((array) => isDeepStrictEqual(array.attrs[name], attrs[name]));
  const unshared: string[] = VALID_RANGE_ATTRIBUTES.filter((name) => !isShared(name));
  const packing = packingDifference(arrays);
  if (packing !== undefined) {
    warnOnce(
      "LAZARR_MIXED_PACKING",
      `values with different ${packing} are joined as they are stored. Open them without decode: false`,
    );
    if (!isShared("scale_factor") || !isShared("add_offset"))
      unshared.push("scale_factor", "add_offset");
  }
  return reviseAttrs(attrsAfter("within", attrs), removalOf(unshared));
}

/** Concatenates arrays along `axis`. `isNew` says that the axis has just been added to each of them. */
export function joinAlong(
  arrays: readonly Labelled[],
  axis: number,
  caller: string,
  isNew = false,
): Labelled {
  const [first] = arrays;
  const misfit = arrays.find(
    ({ node }) =>
      node.shape.length !== first.dims.length ||
      !sameShape(omit(node.shape, [axis]), omit(first.node.shape, [axis])),
  );
  if (misfit)
    throw invalid(
      `${caller} cannot join shapes ${formatShape(first.node.shape)} and ${formatShape(misfit.node.shape)} along axis ${axis}`,
    );
  const dims = first.dims.map((_, each) => {
    const names = [...new Set(arrays.flatMap((array) => array.dims[each] ?? []))];
    if (names.length > 1)
      throw invalid(`${caller} cannot join the dimensions ${names.map(quote).join(" and ")}`);
    return names[0] ?? null;
  });
  const coords = joinCoords(arrays, dims, dims[axis], isNew);

  if (!arrays.every(unitsOf)) warnOfMixedUnits("values", arrays);
  const { nodes, changes } = inCommonUnits(arrays, "exact", `the arrays for ${caller}`);
  const dtype = nodes.map((node) => node.dtype).reduce(promote);
  const node = concatNode(
    nodes.map((own) => castNode(own, dtype)),
    axis,
  );
  const attrs = reviseAttrs(joinedAttrs(arrays), changes);
  return withLabels(
    { ...first, attrs, gridMapping: commonGridMapping(arrays, coords) },
    node,
    dims,
    coords,
  );
}

/** Whether `name` is a scalar coordinate, which a join along that name makes a dimension. */
export const isScalarOf = ({ coords }: Labelled, name: unknown): name is string =>
  typeof name === "string" && coords.get(name)?.values.dims.length === 0;

export function concatenate(given: readonly Labelled[], options: AxisOption): Labelled {
  const { axis = 0 } = options;
  if (given.every((array) => isScalarOf(array, axis)))
    return stackUp(given, { name: axis as string });
  const place = Math.max(
    given.find(({ dims }) => dims.includes(axis as string))?.dims.indexOf(axis as string) ?? 0,
    0,
  );
  const arrays = linedUp(
    given.map((array) => (isScalarOf(array, axis) ? insertAxis(array, axis, place) : array)),
  );
  return joinAlong(arrays, axisIn(arrays[0], axis), "concat");
}

export function stackUp(given: readonly Labelled[], options: StackOptions): Labelled {
  const { labels } = options;
  const name = options.name === undefined ? null : checkString(options.name, "name");
  if (labels !== undefined && name === null)
    throw invalid("stack needs the option name for its labels");
  const parts = linedUp(given).map((array) => {
    const own =
      labels === undefined
        ? array
        : { ...array, coords: filterCoords(array.coords, (_, key) => key !== name) };
    return insertAxis(own, name, 0);
  });
  const stacked = joinAlong(parts, 0, "stack", true);
  if (name === null || labels === undefined) return stacked;
  const coord = shared(["labels", labels], () =>
    assigning(stacked, { [name]: labels }).coords.get(name),
  );
  return {
    ...stacked,
    coords: new Map([...stacked.coords, ...(coord ? [[name, coord] as const] : [])]),
  };
}
