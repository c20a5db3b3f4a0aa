// The one model of labels, which arrays, results and datasets share.
//
// An array's labels are the names of its axes and a set of coordinates. A coordinate that lies along
// the one dimension of its own name labels that dimension, and is always in memory. Any other is
// auxiliary, or scalar if it has no dimension. Nothing here is ever changed in place, so that many
// arrays can share one coordinate.
import type { Attrs, Coordinate, Dims } from "#kernels";
import type { Node } from "../../ir/node.js";

/** The values of a coordinate or of bounds that are not in memory. */
export interface LazyValues {
  /**
   * The first node gives the values. Each further node comes from an operand that had the same coordinate from
   * another source. They are compared once they are read, and the coordinate is dropped if they differ.
   */
  readonly nodes: readonly Node[];
  readonly dims: Dims;
  readonly attrs: Attrs;
}

export type Values = Coordinate | LazyValues;

/** The edges of a coordinate's cells. They have its dimensions and one more. */
export interface Bounds {
  readonly name: string;
  readonly values: LazyValues;
}

export interface Coord {
  readonly values: Values;
  readonly bounds?: Bounds;
  /** Set on a grid mapping, or a variable of text, that no `coordinates` attribute is to name. */
  readonly isUnlisted?: boolean;
  /**
   * Set on a dimension's coordinate that was made from scalar coordinates. The user did not ask for it, so where
   * it conflicts with other labels it is replaced or dropped, and no error is thrown.
   */
  readonly isImplied?: boolean;
  /** For a grid mapping: the dimensions of the columns and rows that its `GeoTransform` counts. */
  readonly raster?: readonly [columns: string, rows: string];
}

export type CoordMap = ReadonlyMap<string, Coord>;

export interface Labels {
  readonly dims: Dims;
  readonly coords: CoordMap;
  /** The attribute `grid_mapping`. It is kept here so that it survives operations that drop all attributes. */
  readonly gridMapping?: string;
}

export const NO_COORDS: CoordMap = new Map();

export const isLazy = (values: Values): values is LazyValues => "nodes" in values;

export const shapeOf = (values: Values) =>
  isLazy(values) ? values.nodes[0].shape : values.dims.map(() => values.data.length);

export const labelsDimension = (name: string | null, { values: { dims } }: Coord) =>
  dims.length === 1 && dims[0] === name;

/** The labels along a dimension, if it has any. */
export function dimensionLabels({ coords }: Labels, name: string | null): Coordinate | undefined {
  const coord = name === null ? undefined : coords.get(name);
  return coord && labelsDimension(name, coord) ? (coord.values as Coordinate) : undefined;
}

export const filterCoords = (coords: CoordMap, keeps: (coord: Coord, name: string) => boolean) =>
  new Map([...coords].filter(([name, coord]) => keeps(coord, name)));

/** The coordinates that an array with these dimensions can have. None may take a dimension's name. */
export const coordsWithin = (coords: CoordMap, dims: Dims): CoordMap =>
  filterCoords(
    coords,
    (coord, name) =>
      coord.values.dims.every((dim) => dims.includes(dim)) &&
      (!dims.includes(name) || labelsDimension(name, coord)),
  );
