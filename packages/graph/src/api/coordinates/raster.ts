// GDAL keeps a `GeoTransform` among a grid mapping's attributes: six numbers that take a column and a row to a
// position. A selection must update it, or remove it if the new cells are not regular.
import { mapAxisOf, mergeAttrs } from "#kernels";
import { type Coord, dimensionLabels, type Labels } from "./model.js";
import { withAttrs } from "./values.js";

/** The new cell `i` has the edges `first + i * step` and `first + (i + 1) * step`, in old cells. */
export interface Rescaling {
  readonly first: number;
  readonly step: number;
}

/** Sets `raster` on a grid mapping: the dimensions that are recognised as x and y, or else the last two. */
export function withRaster(coord: Coord, labels: Labels): Coord {
  if (coord.raster || !("GeoTransform" in coord.values.attrs)) return coord;
  const found = labels.dims.map((name) =>
    mapAxisOf({ name, attrs: dimensionLabels(labels, name)?.attrs ?? {} }),
  );
  const named = (["x", "y"] as const).map((axis) => labels.dims[found.indexOf(axis)]);
  const [columns, rows] = named.every(Boolean) ? named : labels.dims.toReversed();
  return columns && rows ? { ...coord, raster: [columns, rows] } : coord;
}

function withTransform(coord: Coord, transform: readonly number[] | undefined): Coord {
  const { attrs } = coord.values;
  const GeoTransform = Array.isArray(attrs.GeoTransform) ? transform : transform?.join(" ");
  return { ...coord, values: withAttrs(coord.values, mergeAttrs(attrs, { GeoTransform })) };
}

export const withoutTransform = (coord: Coord) =>
  "GeoTransform" in coord.values.attrs ? withTransform(coord, undefined) : coord;

/** Updates the `GeoTransform` for `changes`. A dimension that maps to undefined no longer has regular cells. */
export function rescaled(coord: Coord, changes: ReadonlyMap<string | null, Rescaling | undefined>) {
  const { GeoTransform: given } = coord.values.attrs;
  const { raster } = coord;
  if (given === undefined || changes.size === 0 || raster?.every((dim) => !changes.has(dim))) {
    return coord;
  }
  const transform = (Array.isArray(given) ? given : String(given).trim().split(/\s+/)).map(Number);
  if (!raster || transform.length !== 6 || transform.some(Number.isNaN))
    return withoutTransform(coord);
  for (const [index, dim] of raster.entries()) {
    const change = changes.has(dim) ? changes.get(dim) : { first: 0, step: 1 };
    if (change === undefined) return withoutTransform(coord);
    for (const origin of [0, 3]) {
      transform[origin] += change.first * transform[origin + 1 + index];
      transform[origin + 1 + index] = transform[origin + 1 + index] * change.step + 0;
    }
  }
  return withTransform(coord, transform);
}
