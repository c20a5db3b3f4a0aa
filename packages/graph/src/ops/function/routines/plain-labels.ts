// The labels of an array as plain data, so that the blocks of a function on another thread have theirs.

import {
  type Annotations,
  type Attrs,
  type Box,
  type Coordinate,
  type Dims,
  type DType,
  NDArray,
  type Shape,
  type TypedArray,
} from "#kernels";
import { endOf } from "../../../ir/boxes.js";

/** A scalar coordinate, or one along a dimension. */
export interface PlainCoordinate<Numbers = TypedArray, Attributes = Attrs> {
  readonly name: string;
  readonly dims: Dims;
  readonly attrs: Attributes;
  /** Undefined for text. */
  readonly dtype: DType | undefined;
  readonly data: Numbers | readonly string[];
}

export interface PlainLabels<Numbers = TypedArray, Attributes = Attrs> {
  readonly dims: Dims;
  readonly attrs: Attributes;
  readonly coords: readonly PlainCoordinate<Numbers, Attributes>[];
}

/** The labels of `box`, in an array of `shape`. A halo past the ends of an axis has no labels along that axis. */
export function labelsWithin(labels: PlainLabels, shape: Shape, box: Box): PlainLabels {
  const coords = labels.coords.flatMap((coord) => {
    const axis = coord.dims.length > 0 ? labels.dims.lastIndexOf(coord.dims[0]) : undefined;
    const [start, end] = axis === undefined ? [0, 1] : [box.start[axis], endOf(box, axis)];
    const isInside = axis === undefined || (start >= 0 && end <= shape[axis]);
    return isInside ? [{ ...coord, data: coord.data.slice(start, end) }] : [];
  });
  return { ...labels, coords };
}

function coordinateFrom({ dims, attrs, dtype, data }: PlainCoordinate): Coordinate {
  if (dtype === undefined) return { data: data as string[], dims, attrs };
  const shape = dims.map(() => data.length);
  return new NDArray(data as TypedArray, dtype, shape, { dims, attrs });
}

export function annotationsFrom({ dims, attrs, coords }: PlainLabels): Annotations {
  const those = (labelDimensions: boolean) =>
    Object.fromEntries(
      coords
        .filter((coord) => (coord.dims[0] === coord.name) === labelDimensions)
        .map((coord) => [coord.name, coordinateFrom(coord)]),
    );
  return { dims, attrs, coords: those(true), auxCoords: those(false) };
}
