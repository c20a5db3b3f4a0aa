import {
  type Attrs,
  allocateData,
  arrayType,
  type Coordinate,
  type DType,
  isBigInt,
  isStringCoordinate,
  itemSize,
  NDArray,
  quote,
  sameLabels,
  sizeOf,
  type TypedArray,
  wholeBox,
} from "#kernels";
import { NOT_A_TIME, timeUnitsOf } from "#kernels/time";
import { visibleAttributes } from "../cf/decoding.js";
import type { Decoding } from "../cf/packing.js";
import { inLanes, STORE_LANES } from "../concurrency.js";
import type { IoContext, StoredArray } from "../contract/arrays.js";
import type { Original, StoredCoordinate } from "../contract/labels.js";
import { at } from "../errors.js";
import { objectCounts } from "../grid.js";
import { checkLimit, LIMITS } from "../limits.js";
import { parseArrayMetadata } from "../metadata/array-metadata.js";
import { isText } from "../metadata/data-type.js";
import type { ZarrNode } from "../metadata/documents.js";
import { readNode } from "../metadata/documents.js";
import { asSideWork } from "../side-work.js";
import { labelOf } from "../stores/paths.js";
import type { Place } from "../stores/store.js";
import { storedArray } from "./stored-array.js";
import { readItems } from "./text.js";
import { changedSinceOpened } from "./versions/metadata-check.js";

type Decoded = [data: TypedArray, dtype: DType];

/** Nanoseconds since 1970 do not survive as floats, so 64-bit labels stay as they are if they can. */
function asIntegers(values: TypedArray, dtype: DType, attrs: Attrs, { missing }: Decoding) {
  const isMissing = (value: number | bigint) => missing.includes(value);
  if (missing.length === 0 || !values.some(isMissing)) return values;
  const isRounded = (value: number | bigint) =>
    !isMissing(value) && !Number.isSafeInteger(Number(value));
  if (
    !(values instanceof BigInt64Array && timeUnitsOf({ attrs, dtype }) && values.some(isRounded))
  ) {
    return undefined;
  }
  return values.map((value) => (isMissing(value) ? NOT_A_TIME : value));
}

function decodeValues(stored: TypedArray, array: StoredArray, decoding: Decoding): Decoded {
  const { unsigned, missing, scale, offset } = decoding;
  const dtype = unsigned ?? array.dtype;
  const values = new (arrayType(dtype))(stored.buffer, stored.byteOffset, stored.length);
  if (decoding.dtype === unsigned) return [values, unsigned];
  const scales = scale !== undefined || offset !== undefined;
  const integers = isBigInt(dtype) && !scales && asIntegers(values, dtype, array.attrs, decoding);
  if (integers) return [integers, dtype];

  const isNotATime = dtype === "int64" && timeUnitsOf({ attrs: array.attrs, dtype }) !== undefined;
  const markers = isNotATime ? [...missing, NOT_A_TIME] : missing;
  // Each value is read before it is written, so labels of one width are decoded where they are.
  const decoded =
    itemSize(decoding.dtype) === itemSize(dtype)
      ? new (arrayType(decoding.dtype))(stored.buffer, stored.byteOffset, stored.length)
      : allocateData(decoding.dtype, values.length);
  for (let index = 0; index < values.length; index++) {
    const value = markers.includes(values[index]) ? NaN : Number(values[index]);
    decoded[index] = scales ? value * (scale ?? 1) + (offset ?? 0) : value;
  }
  return [decoded, decoding.dtype];
}

async function readNumbers(array: StoredArray, io: IoContext): Promise<NDArray> {
  const { shape, dims, attrs, decoding } = array;
  const block = io.workspace.allocate(array.dtype, shape);
  await array.read(wholeBox(shape), block, io);
  io.workspace.disown(block.data);
  const [data, dtype] = decoding
    ? decodeValues(block.data, array, decoding)
    : [block.data, array.dtype];
  return new NDArray(data, dtype, shape, { dims, attrs });
}

/** Loads the whole of an array that has at most one dimension. */
export async function readCoordinate(
  place: Place,
  node: ZarrNode,
  decode: boolean,
): Promise<Coordinate> {
  const label = labelOf(place);
  const metadata = await at(label, () => {
    const parsed = parseArrayMetadata(node);
    checkLimit(sizeOf(parsed.shape), LIMITS.coordinateLength, "labels");
    checkLimit(sizeOf(objectCounts(parsed)), LIMITS.coordinateChunks, "chunks");
    return parsed;
  });
  const { type, dims, shape } = metadata;
  if (isText(type)) {
    const data = await at(label, () =>
      asSideWork((io) => readItems(place, node, wholeBox(shape), "text", io)),
    );
    return { data, dims, attrs: visibleAttributes(node) };
  }
  const array = await at(label, () => storedArray(place, node, decode));
  return asSideWork((io) => readNumbers(array, io));
}

/** Whether `labels` begin with all of `first`. */
export function beginWith(labels: Coordinate, first: Coordinate, areSame = sameLabels): boolean {
  const { length } = first.data;
  if (labels.data.length <= length) return areSame(labels, first);
  const leading = isStringCoordinate(labels)
    ? { ...labels, data: labels.data.slice(0, length) }
    : new NDArray(labels.data.subarray(0, length), labels.dtype, [length], labels);
  return areSame(leading, first);
}

/**
 * The checks in progress, by coordinate. The arrays of a group share their coordinates, and are checked concurrently.
 */
const underWay = new WeakMap<object, Promise<boolean>>();

/** Whether the stored coordinate still begins with `labels`. */
export async function isStillStored(
  { place, node }: Original,
  labels: Coordinate,
  decode: boolean,
) {
  const stored = await readNode(place, { format: node.format });
  return stored?.kind === "array" && beginWith(await readCoordinate(place, stored, decode), labels);
}

/** Throws CONFLICT if a coordinate that is in memory now has other labels in the store. Appended labels are allowed. */
export async function checkCoordinates(
  coordinates: readonly StoredCoordinate[],
  decode: boolean,
): Promise<void> {
  await inLanes(coordinates, STORE_LANES, async ({ name, values, original }) => {
    if (!("data" in values) || values.dims.length === 0) return;
    const check =
      underWay.get(values) ??
      isStillStored(original, values, decode).finally(() => underWay.delete(values));
    underWay.set(values, check);
    if (!(await check)) throw changedSinceOpened(`its coordinate ${quote(name)} has changed`);
  });
}
