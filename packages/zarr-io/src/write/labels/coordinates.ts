// Stores one coordinate beside the arrays of a write, or finds that it is there already.

import { isDeepStrictEqual } from "node:util";
import {
  areInterchangeable,
  type Coordinate,
  contiguousView,
  hasCode,
  isStringCoordinate,
  NDArray,
  type Shape,
  sameShape,
  sizeOf,
  type View,
  wholeBox,
} from "#kernels";
import { timeUnitsOf } from "#kernels/time";
import { visibleAttributes } from "../../cf/decoding.js";
import { isGridMapping } from "../../cf/references.js";
import { forOtherReaders } from "../../cf/time-labels.js";
import type { CoordinateToWrite } from "../../contract/writes.js";
import { at } from "../../errors.js";
import { gridOf } from "../../grid.js";
import { dimsOf } from "../../metadata/array-metadata.js";
import type { ZarrNode } from "../../metadata/documents.js";
import { shapeField } from "../../metadata/fields.js";
import { halfBits } from "../../metadata/fill-value.js";
import type { Auxiliary, Growth } from "../../metadata/write-record.js";
import type { CodecOption, ZarrFormat } from "../../options.js";
import { beginWith, readCoordinate } from "../../read/coordinates.js";
import { storedArray } from "../../read/stored-array.js";
import { asSideWork } from "../../side-work.js";
import { labelOf } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { type ArraySpec, publishedNode, specOf, storedTypeOf } from "../array-spec.js";
import { ArrayWrite } from "../arrays/array-write.js";
import { sinkOf } from "../chunks/sink.js";
import { copyTexts, writeTexts } from "../chunks/text.js";

const LABELS_PER_CHUNK = 1 << 20;

type Values = CoordinateToWrite["values"];

const shapeOf = (values: Values): Shape =>
  "data" in values ? values.dims.map(() => values.data.length) : values.shape;

/** Rounds `stored` to float32 if `like` is that, since the first release stored the means of float32 labels as float64. */
function asPrecise(stored: Coordinate, like: Coordinate): Coordinate {
  if (!(stored.data instanceof Float64Array && like.data instanceof Float32Array)) return stored;
  return timeUnitsOf(stored)
    ? stored
    : new NDArray(Float32Array.from(stored.data), "float32", shapeOf(stored), stored);
}

/** A coordinate that is to grow by appends has chunks of at least this many labels. */
const LEAST_GROWING_LABELS = 4096;

/** The one axis along which `values` are longer than the array `node`, if they are as long along the others. */
export function longerAxis(node: ZarrNode, values: Values): number | undefined {
  const [stored, own] = [shapeField(node.document.shape, "shape"), shapeOf(values)];
  const axis = own.findIndex((length, at) => length > stored[at]);
  return axis >= 0 && sameShape(stored.with(axis, own[axis]), own) ? axis : undefined;
}

/** Whether the array at `place` has these dimensions and values. With `mayBeShorter`, their leading part will do. */
export async function isStored(
  place: Place,
  node: ZarrNode,
  values: Values,
  mayBeShorter = false,
): Promise<boolean> {
  if (node.kind !== "array") return false;
  const isAlike = await at(labelOf(place), () => {
    const shape = shapeField(node.document.shape, "shape");
    const fits =
      sameShape(shape, shapeOf(values)) || (mayBeShorter && longerAxis(node, values) !== undefined);
    return isDeepStrictEqual(dimsOf(node), values.dims) && fits;
  });
  if (!isAlike) return false;
  try {
    // The values at hand are packed themselves if their array was opened without decoding.
    for (const decode of [true, false]) {
      if ("data" in values) {
        const stored = await readCoordinate(place, node, decode);
        const isSame =
          isGridMapping(values.attrs) || isGridMapping(visibleAttributes(node))
            ? isDeepStrictEqual({ ...stored.attrs }, { ...values.attrs })
            : beginWith(values, asPrecise(stored, values), areInterchangeable);
        if (isSame) return true;
      } else if (await values.equals(await storedArray(place, node, decode))) {
        return true;
      }
    }
  } catch (error) {
    if (!hasCode(error, "UNSUPPORTED")) throw error;
  }
  return false;
}

function blockOf(labels: Coordinate, spec: ArraySpec): View {
  const data = labels.data as View["data"];
  const isHalf = storedTypeOf(spec)?.name === "float16";
  const stored = isHalf ? Uint16Array.from(data as Float32Array, halfBits) : data;
  return contiguousView(stored, spec.dtype, spec.shape);
}

export interface CoordinateWrite {
  readonly write: ArrayWrite;
  /** Begins the write and stores its chunks. */
  stage(): Promise<void>;
}

export interface CoordinateFormat {
  readonly format: ZarrFormat;
  readonly codec: CodecOption | undefined;
  readonly auxiliary: Auxiliary | undefined;
  readonly growth?: Growth;
  /** The dimension along which appends will follow. */
  readonly growsAlong?: string;
}

/** Changes nothing in the store. */
export async function prepareCoordinate(
  place: Place<WritableStore>,
  { values: given, original }: CoordinateToWrite,
  { format, codec, auxiliary, growth, growsAlong }: CoordinateFormat,
): Promise<CoordinateWrite> {
  const values = "data" in given && original === undefined ? forOtherReaders(given) : given;
  const { dims, attrs } = values;
  const shape = shapeOf(values);
  const own =
    "data" in values ? shape.map((length) => Math.min(length, LABELS_PER_CHUNK)) : values.chunks;
  const least = (length: number) =>
    Math.floor((LEAST_GROWING_LABELS * length) / (sizeOf(own) || 1));
  const chunks = own.map((length, axis) =>
    dims[axis] === growsAlong ? Math.max(length, least(length || 1)) : length,
  );
  const dtype = "dtype" in values ? values.dtype : "string";
  const spec = specOf({ shape, dtype, dims, attrs, chunks, original }, format, { codec });
  const plan = {
    place,
    node: publishedNode(spec),
    grid: gridOf(shape, spec.chunks),
    auxiliary,
    growth,
  };
  // "overwrite" also clears away a coordinate that a killed run left unfinished.
  const write = await ArrayWrite.prepare(plan, "overwrite");
  const stage = async () => {
    await write.begin();
    if (shape.includes(0)) return;
    if (!("data" in values)) {
      await values.write(sinkOf(write, shape, spec));
    } else if (isStringCoordinate(values)) {
      await (spec.original
        ? copyTexts(write, spec, spec.original)
        : writeTexts(write, spec, values.data));
    } else {
      const sink = sinkOf(write, shape, spec);
      await asSideWork((io) => sink.write(wholeBox(shape), blockOf(values, spec), io));
    }
  };
  return { write, stage };
}
