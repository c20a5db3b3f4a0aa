// Lazy arrays that come from no store.
import {
  type Attrs,
  allocateView,
  checkDType,
  checkInteger,
  checkOptions,
  checkShape,
  cloneView,
  contiguousView,
  type Dims,
  type DType,
  fits,
  formatShape,
  invalid,
  isRecord,
  itemSize,
  mergeAttrs,
  NDArray,
  quote,
  resolveAxis,
  type Scalar,
  type Shape,
  sizeOf,
  toView,
  type View,
} from "#kernels";
import { makeNode } from "../../ir/build.js";
import { chunksOfSize, withGrain } from "../../ir/chunking.js";
import { type Chunking, Grain, type Node } from "../../ir/node.js";
import { Partition } from "../../ir/partition.js";
import { convertInto } from "../../ops/function/routines/results.js";
import { castNode } from "../../ops/map/index.js";
import { memoryNode } from "../../ops/source/memory.js";
import { positionsNode } from "../../ops/source/positions.js";
import { type Chunks, resolveChunks } from "../chunks.js";
import { checkAttrs } from "../coordinates/attributes.js";
import {
  type CoordinateInput,
  DATE_ATTRS,
  datesAsNumbers,
  dimensionCoord,
  labelsOfResult,
} from "../coordinates/input.js";
import { coordsWithin, filterCoords, labelsDimension, shapeOf } from "../coordinates/model.js";
import { checkDistinct, type Labelled } from "../labelled.js";
import { checkScalar } from "../operands.js";

/** The dtype, chunks, names and coordinates of a new array. */
export interface CreateOptions {
  /** The dtype. By default that of the values given, or else float64. */
  dtype?: DType;
  /** The chunks. By default about 8 MB each, cut along the leading axes. */
  chunks?: Chunks;
  /** A name for each axis. */
  dims?: Dims;
  /** The labels along each dimension, by the dimension's name. */
  coords?: Readonly<Record<string, CoordinateInput>>;
  /** Metadata, such as `units`. */
  attrs?: Attrs;
}

/** The options of `fromArray`. */
export interface FromArrayOptions extends CreateOptions {
  /** Reads the values, in C order, as this shape. */
  shape?: Shape;
}

export const CREATE_OPTIONS = ["dtype", "chunks", "dims", "coords", "attrs"] as const;
const DEFAULT_CHUNK_BYTES = 8 << 20;

function labelsFor(
  shape: Shape,
  { dims = shape.map(() => null), coords = {}, attrs = {} }: CreateOptions,
): Omit<Labelled, "node"> {
  if (
    !Array.isArray(dims) ||
    dims.length !== shape.length ||
    dims.some((name) => name !== null && typeof name !== "string")
  ) {
    throw invalid(`dims must be a list of ${shape.length} names, not ${quote(dims)}`);
  }
  checkDistinct(dims);
  if (!isRecord(coords)) throw invalid(`coords must be { name: labels }, not ${quote(coords)}`);
  const entries = Object.entries(coords).map(([name, given]) => {
    const length = shape[resolveAxis(name, shape.length, dims)];
    const coord = dimensionCoord(name, given);
    const [count] = shapeOf(coord.values);
    if (count === length) return [name, coord] as const;
    throw invalid(
      `the coordinate ${quote(name)} has ${count} labels, but its dimension has length ${length}`,
    );
  });
  return {
    dims: [...dims],
    coords: new Map(entries),
    attrs: checkAttrs(attrs, "attrs"),
  };
}

export function labelledSource(
  shape: Shape,
  dtype: DType,
  options: CreateOptions,
  make: (chunking: Chunking) => Node,
): Labelled {
  const labels = labelsFor(shape, options);
  const chunks =
    options.chunks === undefined
      ? chunksOfSize(shape, DEFAULT_CHUNK_BYTES / itemSize(dtype))
      : resolveChunks(options.chunks, shape.map(Partition.whole), labels.dims);
  return { node: make(withGrain(chunks, Grain.soft)), ...labels };
}

/** Converts a view to `dtype`. For bool, any byte but 0 is true, and becomes 1. */
function asDType(view: View, dtype: DType): View {
  if (view.dtype === dtype && dtype !== "bool") return view;
  const converted = allocateView(dtype, view.shape);
  convertInto(view.dtype === "bool" ? { ...view, dtype: "uint8" } : view, converted);
  return converted;
}

export function fromInput(input: unknown, options: FromArrayOptions): Labelled {
  checkOptions(options, [...CREATE_OPTIONS, "shape"], "fromArray");
  const dates = datesAsNumbers(input);
  if (dates) {
    return fromInput(dates, {
      ...options,
      attrs: mergeAttrs(checkAttrs(options.attrs ?? {}, "attrs"), DATE_ATTRS),
    });
  }
  const wanted = options.dtype === undefined ? undefined : checkDType(options.dtype);
  const given = toView(input, "the array", wanted);
  let view = asDType(given, wanted ?? given.dtype);
  if (options.shape !== undefined) {
    const shape = checkShape(options.shape, "shape");
    if (sizeOf(shape) !== sizeOf(view.shape))
      throw invalid(`${sizeOf(view.shape)} values cannot have shape ${formatShape(shape)}`);
    const isFlat = view.shape.length === 1 && view.stride[0] === 1 && view.offset === 0;
    view = contiguousView(isFlat ? view.data : cloneView(view).data, view.dtype, shape);
  }
  const result =
    input instanceof NDArray && options.shape === undefined && options.dims === undefined
      ? input
      : undefined;
  const inherited = result && { dims: result.dims, coords: result.coords, attrs: result.attrs };
  const x = labelledSource(view.shape, view.dtype, { ...inherited, ...options }, (chunking) =>
    memoryNode(view, chunking),
  );
  if (result === undefined) return x;
  const { coords, gridMapping } = labelsOfResult(result);
  const auxiliary = filterCoords(coords, (coord, name) => !labelsDimension(name, coord));
  return { ...x, coords: coordsWithin(new Map([...x.coords, ...auxiliary]), x.dims), gridMapping };
}

export const checkLengths = (shape: unknown) =>
  checkShape(typeof shape === "number" ? [shape] : shape, "shape");

export function constantArray(
  shape: Shape | number,
  value: Scalar,
  options: CreateOptions,
): Labelled {
  checkOptions(options, CREATE_OPTIONS, "full");
  const dtype = checkDType(options.dtype ?? toView(value, "the value").dtype);
  checkScalar(value, dtype, "the value");
  return labelledSource(checkLengths(shape), dtype, options, (chunking) =>
    makeNode({ kind: "constant", value, dtype, ...chunking }),
  );
}

export function countingArray(length: number, options: CreateOptions): Labelled {
  checkOptions(options, CREATE_OPTIONS, "arange");
  const shape = [checkInteger(length, "the length", 0)];
  const dtype = checkDType(options.dtype ?? "float64");
  if (length > 0 && !fits(length - 1, dtype)) throw invalid(`${length - 1} does not fit ${dtype}`);
  return labelledSource(shape, dtype, options, (chunking) =>
    castNode(positionsNode(shape, [0], chunking), dtype),
  );
}
