import { Buffer } from "node:buffer";
import { addon, LazarrError, type TypedArray } from "#native";
import { arrayType, type DType, itemSize } from "./dtype.js";
import { contiguousView, copyView, type Shape, sizeOf, type View } from "./view.js";

/** Below this many bytes, zeroed memory costs less than getting uninitialised memory through `Buffer`. */
const UNINITIALISED_FROM = 4096;

/** Uninitialised memory that the garbage collector owns. The caller must write all of it. */
export function allocateData(dtype: DType, length: number): TypedArray {
  const bytes = length * itemSize(dtype);
  if (bytes < UNINITIALISED_FROM) return new (arrayType(dtype))(length);
  try {
    const data = new (arrayType(dtype))(Buffer.allocUnsafeSlow(bytes).buffer);
    addon.adviseHugePages(data);
    return data;
  } catch (cause) {
    const message = `cannot allocate ${length} ${dtype} values (${bytes} bytes)`;
    throw new LazarrError("MEMORY_LIMIT", message, { cause });
  }
}

export const allocateView = (dtype: DType, shape: Shape): View =>
  contiguousView(allocateData(dtype, sizeOf(shape)), dtype, shape);

/** A C-contiguous copy. */
export function cloneView(view: View): View {
  const copy = allocateView(view.dtype, view.shape);
  copyView(view, copy);
  return copy;
}
