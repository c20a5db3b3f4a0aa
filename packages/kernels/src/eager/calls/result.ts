import type { TypedArray } from "#native";
import { allocateView } from "../../array/allocate.js";
import { type DType, isTypedArray } from "../../array/dtype.js";
import { type StridedInput, toView } from "../../array/input.js";
import {
  bytesOf,
  contiguousView,
  copyView,
  formatShape,
  isContiguous,
  type Shape,
  sameShape,
  sizeOf,
  type View,
} from "../../array/view.js";
import { invalid, quote } from "../../check/errors.js";
import { isRecord } from "../../check/values.js";
import { type Annotations, NDArray } from "../../ndarray/ndarray.js";

export interface OutOption {
  /**
   * Where to put the result: an array of its shape and dtype, or a typed array of its size. It may
   * overlap an input.
   */
  out?: TypedArray | StridedInput;
}

export interface ResultType {
  readonly dtype: DType;
  readonly shape: Shape;
  readonly annotations?: Partial<Annotations>;
}

/**
 * Has `write` fill a C-contiguous view that shares no memory with `inputs`, and returns that
 * result, which is also in `out` if one is given.
 */
export function produce(
  { dtype, shape, annotations }: ResultType,
  out: unknown,
  inputs: readonly (View | undefined)[],
  write: (result: View) => void,
): NDArray {
  const target = out === undefined ? undefined : checkOut(out, dtype, shape);
  const canHold = target !== undefined && isContiguous(target);
  const result = canHold && !overlapsAny(target, inputs) ? target : allocateResult(dtype, shape);
  write(result);
  if (target !== undefined && result !== target) copyView(result, target);
  if (canHold && out instanceof NDArray) return out;
  return new NDArray(elementsOf(canHold ? target : result), dtype, shape, annotations);
}

/** Just under the largest block that glibc's allocator adapts to. */
const ADAPTIVE_BYTES = 31 << 20;
const LARGE_BYTES = 4 << 10;
let hasAdapted = false;

/**
 * The garbage collector frees results in batches. glibc hands a batch back to the system if it
 * exceeds twice the largest block yet freed, and faulting it in again costs more than most kernels.
 * So we let it see one large block go, which is never touched and so takes no memory.
 */
function allocateResult(dtype: DType, shape: Shape): View {
  if (!hasAdapted && bytesOf(shape, dtype) >= LARGE_BYTES) {
    hasAdapted = true;
    allocateView("uint8", [ADAPTIVE_BYTES]);
  }
  return allocateView(dtype, shape);
}

function checkOut(out: unknown, dtype: DType, shape: Shape): View {
  const isFlat = isTypedArray(out);
  if (!isFlat && !(isRecord(out) && isTypedArray(out.data))) {
    throw invalid(`out must be a typed array or { data, shape }, not ${quote(out)}`);
  }
  const view = toView(out, "out");
  if (view.dtype !== dtype && !(dtype === "bool" && view.dtype === "uint8")) {
    throw invalid(`out is ${view.dtype}, but the result is ${dtype}`);
  }
  if (isFlat ? out.length !== sizeOf(shape) : !sameShape(view.shape, shape)) {
    throw invalid(`out has shape ${formatShape(view.shape)}, but the result ${formatShape(shape)}`);
  }
  if (isFlat) return contiguousView(out, dtype, shape);
  if (!isContiguous(view) && !hasDistinctElements(view)) {
    throw invalid(
      `the elements of out are not distinct: its strides are ${formatShape(view.stride)}`,
    );
  }
  return view;
}

/** Whether no two positions share an element: each axis's stride must exceed the span of all the shorter strides. */
function hasDistinctElements({ shape, stride }: View): boolean {
  const axes = shape.map((length, axis) => ({ length, step: Math.abs(stride[axis]) }));
  let span = 0;
  for (const { length, step } of axes.sort((a, b) => a.step - b.step)) {
    if (length > 1 && step <= span) return sizeOf(shape) === 0;
    span += (length - 1) * step;
  }
  return true;
}

function overlapsAny({ data }: View, inputs: readonly (View | undefined)[]): boolean {
  const { buffer } = data;
  for (const input of inputs) {
    if (input === undefined) continue;
    const other = input.data;
    if (other.buffer === buffer) {
      const start = Math.max(data.byteOffset, other.byteOffset);
      const end = Math.min(data.byteOffset + data.byteLength, other.byteOffset + other.byteLength);
      if (start < end) return true;
    } else if (buffer instanceof SharedArrayBuffer && other.buffer instanceof SharedArrayBuffer) {
      return true; // Two of these can stand for the same memory.
    }
  }
  return false;
}

function elementsOf({ data, shape, offset }: View): TypedArray {
  const size = sizeOf(shape);
  return size === data.length ? data : data.subarray(offset, offset + size);
}
