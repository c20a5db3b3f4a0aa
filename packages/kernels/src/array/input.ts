import type { TypedArray } from "#native";
import { invalid, quote } from "../check/errors.js";
import { checkInteger, isRecord } from "../check/values.js";
import { allocateData } from "./allocate.js";
import { type DType, dtypeOfData, fits, isBigInt } from "./dtype.js";
import {
  contiguousStrides,
  contiguousView,
  formatShape,
  MAX_RANK,
  type Shape,
  sizeOf,
  type View,
} from "./view.js";

/** Nested arrays of numbers. `null` is NaN. */
export type NestedInput = readonly (number | bigint | boolean | null | NestedInput)[];

/** A typed array with a shape. Strides and the offset count elements; C order by default. */
export interface StridedInput {
  /** Holds the values. */
  readonly data: TypedArray;
  /** The length of each axis. */
  readonly shape: readonly number[];
  /** How many elements apart neighbours are along each axis. C order by default. */
  readonly stride?: readonly number[];
  /** Where in `data` the first value is. 0 by default. */
  readonly offset?: number;
}

/** Whatever lazarr takes as an array in memory. */
export type ArrayInput = TypedArray | NestedInput | StridedInput;

type Element = number | bigint | boolean | null;

/** Views `input` without copying, unless it is nested. Only nested input is made `dtype`. */
export function toView(input: unknown, what: string, dtype?: DType): View {
  const own = dtypeOfData(input);
  if (own) {
    const data = input as TypedArray;
    if (data.length === 0) checkAttached(data, what);
    return { data, dtype: own, shape: [data.length], stride: [1], offset: 0 };
  }
  if (isRecord(input) && dtypeOfData(input.data)) return stridedView(input, what);
  if (Array.isArray(input) || isElement(input)) return nestedView(input, what, dtype);
  throw invalid(
    `${what} must be a typed array, nested arrays or { data, shape }, not ${quote(input)}`,
  );
}

/** An array whose buffer was transferred, or has shrunk from under it, would pass for an empty one. */
function checkAttached(data: TypedArray, what: string): void {
  try {
    data.values();
  } catch {
    throw invalid(`${what} has lost its memory: its buffer was transferred or made smaller`);
  }
}

export function checkShape(shape: unknown, what: string): Shape {
  if (!Array.isArray(shape) || shape.length > MAX_RANK) {
    throw invalid(`${what} must be a list of at most ${MAX_RANK} lengths, not ${quote(shape)}`);
  }
  const lengths: number[] = [];
  for (const length of shape) lengths.push(checkInteger(length, `each length of ${what}`, 0));
  if (sizeOf(lengths) > Number.MAX_SAFE_INTEGER) {
    throw invalid(`${what} ${formatShape(lengths)} has more than 2^53 elements`);
  }
  return lengths;
}

function stridedView(input: Record<string, unknown>, what: string): View {
  const data = input.data as TypedArray;
  const shape = checkShape(input.shape, "the shape");
  const stride = input.stride ?? contiguousStrides(shape);
  const offset = checkInteger(input.offset ?? 0, "the offset", 0);
  if (!Array.isArray(stride) || stride.length !== shape.length) {
    throw invalid(`${what} needs a stride for each of its ${shape.length} axes`);
  }
  let lowest = offset;
  let highest = offset;
  for (let axis = 0; axis < shape.length; axis++) {
    const reach = (shape[axis] - 1) * checkInteger(stride[axis], "each stride");
    if (reach < 0) lowest += reach;
    else highest += reach;
  }
  const size = sizeOf(shape);
  const isWhole = input.stride === undefined && input.offset === undefined;
  if (isWhole ? size !== data.length : size > 0 && (lowest < 0 || highest >= data.length)) {
    const layout = isWhole ? "" : ` with strides ${formatShape(stride)} and offset ${offset}`;
    throw invalid(
      `${what} has ${data.length} values, which does not suit shape ${formatShape(shape)}${layout}`,
    );
  }
  const own = dtypeOfData(data) as DType;
  const dtype = own === "uint8" && input.dtype === "bool" ? "bool" : own;
  return { data, dtype, shape, stride, offset };
}

const isElement = (value: unknown): value is Element =>
  value === null ||
  typeof value === "number" ||
  typeof value === "bigint" ||
  typeof value === "boolean";

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || dtypeOfData(value) !== undefined;

function nestedView(input: unknown, what: string, wanted: DType | undefined): View {
  const lengths: number[] = [];
  for (let level = input; isList(level) && lengths.length <= MAX_RANK; level = level[0]) {
    lengths.push(level.length);
  }
  const shape = checkShape(lengths, `the shape of ${what}`);

  const elements: Element[] = [];
  const collect = (value: unknown, axis: number) => {
    if (axis === shape.length && isElement(value)) {
      elements.push(value);
    } else if (isList(value) && value.length === shape[axis]) {
      for (let index = 0; index < value.length; index++) collect(value[index], axis + 1);
    } else {
      const expected = axis < shape.length ? `a list of ${shape[axis]}` : "a number";
      throw invalid(`${what} is not a regular array: expected ${expected}, found ${quote(value)}`);
    }
  };
  collect(input, 0);

  const dtype = wanted ?? inferDType(elements);
  const data = allocateData(dtype, elements.length);
  elements.forEach((element, index) => {
    const value = typeof element === "boolean" ? Number(element) : (element ?? Number.NaN);
    if (!fits(value, dtype)) throw invalid(`${quote(element)} in ${what} does not fit ${dtype}`);
    data[index] = isBigInt(dtype) ? BigInt(value) : Number(value);
  });
  return contiguousView(data, dtype, shape);
}

function inferDType(elements: readonly Element[]): DType {
  if (elements.length === 0) return "float64";
  if (elements.every((element) => typeof element === "boolean")) return "bool";
  if (!elements.every((element) => typeof element === "bigint")) return "float64";
  return elements.some((element) => element >= 2n ** 63n) ? "uint64" : "int64";
}
