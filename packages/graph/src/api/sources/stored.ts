// Stored arrays and their coordinates, as expressions with labels.
import { mergeAttrs, reviseAttrs } from "#kernels";
import { timeUnitsOf } from "#kernels/time";
import {
  BOUNDS_ATTRIBUTES,
  type Decoding,
  gridMappingsIn,
  type LabelledArray,
  renamedReferences,
  type StoredArray,
  type StoredBounds,
  type StoredCoordinate,
} from "#zarr-io";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { apply, castNode } from "../../ops/map/index.js";
import { constantNode } from "../../ops/source/constant.js";
import type { Bounds, Coord, LazyValues, Values } from "../coordinates/model.js";
import { withRaster } from "../coordinates/raster.js";
import { shared } from "../coordinates/sharing.js";
import { withAttrs } from "../coordinates/values.js";
import type { Labelled } from "../labelled.js";

/** The CF steps, as element-wise operations that fuse with whatever follows. */
export function decoded(stored: Node, { unsigned, missing, scale, offset, dtype }: Decoding): Node {
  const raw = castNode(stored, unsigned ?? stored.dtype);
  let values = castNode(raw, dtype);
  for (const marker of missing) {
    const isMissing = apply("eq", raw, constantNode(marker, raw.dtype, raw.shape));
    values = apply("where", isMissing, constantNode(Number.NaN, dtype, raw.shape), values);
  }
  if (scale !== undefined) values = apply("mul", values, scale);
  return offset === undefined ? values : apply("add", values, offset);
}

export const storedNode = (array: StoredArray) => makeNode({ kind: "stored", array });

export const decodedNode = (array: StoredArray) =>
  array.decoding ? decoded(storedNode(array), array.decoding) : storedNode(array);

const lazyValues = (array: StoredArray): LazyValues => ({
  nodes: [decodedNode(array)],
  dims: array.dims,
  attrs: array.attrs,
});

/** CF lets the bounds of times leave out their units. They get them here, so that they can be converted. */
function boundsOf({ name, values: array }: StoredBounds, { values }: StoredCoordinate): Bounds {
  const { units, calendar, dtype } = values.attrs;
  const own = lazyValues(array);
  const inherits = timeUnitsOf(values) !== undefined;
  return {
    name,
    values: inherits
      ? withAttrs(own, mergeAttrs(mergeAttrs({}, { units, calendar, dtype }), own.attrs))
      : own,
  };
}

/** Makes a `Coord` of a stored coordinate. Call it within `sharingLabels`, so that a group's arrays share it. */
export function coordOf(stored: StoredCoordinate): Coord {
  const { values: given, bounds, isListed } = stored;
  const values = shared(["stored values", given], (): Values => {
    const own = "data" in given ? given : lazyValues(given);
    const isBounds = (attribute: string) =>
      bounds && BOUNDS_ATTRIBUTES.some((key) => key === attribute);
    return withAttrs(
      own,
      reviseAttrs(
        own.attrs,
        renamedReferences(own.attrs, (name, attribute) =>
          isBounds(attribute) ? bounds?.name : name,
        ),
      ),
    );
  });
  return shared(["stored", values, isListed], () => ({
    values,
    bounds: bounds && boundsOf(bounds, stored),
    isUnlisted: !isListed,
  }));
}

export function labelledOf(array: LabelledArray): Labelled {
  const { dims, coordinates } = array;
  const plain = { dims, coords: new Map(coordinates.map((own) => [own.name, coordOf(own)])) };
  const coords = new Map(
    [...plain.coords].map(([name, coord]) => {
      const placed = withRaster(coord, plain);
      return [name, shared(["raster", coord, placed.raster?.join()], () => placed)];
    }),
  );
  // A coordinate from another group is written beside the array, so a path to it becomes its name.
  const nameOf = (reference: string) =>
    coordinates.find((own) => own.reference === reference)?.name ?? reference;
  const attrs = reviseAttrs(array.attrs, renamedReferences(array.attrs, nameOf));
  const hasMapping = gridMappingsIn(attrs.grid_mapping).some((name) => coords.has(name));
  return {
    node: decodedNode(array),
    dims,
    coords,
    attrs,
    gridMapping: hasMapping ? String(attrs.grid_mapping) : undefined,
  };
}
