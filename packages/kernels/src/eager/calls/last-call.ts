import type { TypedArray } from "#native";
import { allocateData } from "../../array/allocate.js";
import { type DType, isTypedArray } from "../../array/dtype.js";
import type { Shape } from "../../array/view.js";
import { NDArray } from "../../ndarray/ndarray.js";
import type { Rerun } from "../../program/program.js";
import type { Kernel } from "./cache.js";
import { annotationsOf } from "./operands.js";

/** The fields of an array argument, unchecked. A typed array has none. */
interface Fields {
  readonly data?: unknown;
  readonly shape?: unknown;
  readonly stride?: unknown;
  readonly offset?: unknown;
  readonly dtype?: unknown;
}

/** All that decides how an argument's memory is viewed. "flat" is a typed array by itself. */
type Layout = Omit<Fields, "data"> | "flat";

interface Call {
  readonly settings: readonly unknown[];
  readonly input: Layout;
  readonly out: Layout | undefined;
  readonly rerun: Rerun;
  readonly dtype: DType;
  readonly shape: Shape;
  readonly size: number;
  /** A buffer in which a tiny result is computed before it is copied. */
  readonly spare: TypedArray | undefined;
}

/** V8 keeps typed arrays up to this size in its heap, which is cheap until native code sees one. */
const TINY_BYTES = 64;

/**
 * Remembers the last call of one function. On a small array, checks and planning cost more than the kernel, so a call
 * that differs from the last only in its data skips them.
 */
export class LastCall {
  #call: Call | undefined;

  /**
   * Runs the last call again on new data, or gives undefined if this call differs in more than its data. `settings`
   * must hold every argument other than `a` and `out`.
   */
  repeat(a: unknown, out: unknown, settings: readonly unknown[]): NDArray | undefined {
    const call = this.#call;
    if (call === undefined || !sameItems(settings, call.settings)) return undefined;
    const input = dataIfAlike(a, call.input);
    if (input === undefined || annotationsOf(a) !== undefined) return undefined;
    const { rerun, dtype, shape, size, spare } = call;

    if (out === undefined) {
      const data = spare ?? allocateData(dtype, size);
      return rerun(input, data) ? new NDArray(spare?.slice() ?? data, dtype, shape) : undefined;
    }
    const data = call.out && dataIfAlike(out, call.out);
    if (!rerun(input, data)) return undefined;
    return out instanceof NDArray ? out : new NDArray(data as TypedArray, dtype, shape);
  }

  /** To be called when one run of the kernel has made `result` from `a` alone. Returns `result`. */
  remember(
    a: unknown,
    out: unknown,
    settings: readonly unknown[],
    { program, dtype }: Kernel,
    result: NDArray,
  ): NDArray {
    const { data, shape } = result;
    const isPlain = !Array.isArray(a) && typeof a === "object" && annotationsOf(a) === undefined;
    const isDirect = out === undefined || out === data || (out as Fields).data === data;
    // A setting that is an object could change unseen.
    if (!isPlain || !isDirect || settings.some((one) => typeof one === "object")) return result;
    const isTiny = out === undefined && data.byteLength <= TINY_BYTES;
    this.#call = {
      settings,
      input: layoutOf(a as Fields),
      out: out === undefined ? undefined : layoutOf(out as Fields),
      rerun: program.lastRun(),
      dtype,
      shape: shape.slice(),
      size: data.length,
      spare: isTiny ? data.slice() : undefined,
    };
    return result;
  }
}

function layoutOf(array: Fields): Layout {
  if (isTypedArray(array)) return "flat";
  const copy = (list: unknown) => (Array.isArray(list) ? list.slice() : list);
  const { shape, stride, offset, dtype } = array;
  return { shape: copy(shape), stride: copy(stride), offset, dtype };
}

/** The data of `array`, if it has this layout. The addon checks the data's own type and length. */
function dataIfAlike(array: unknown, layout: Layout): unknown {
  if (layout === "flat") return array;
  if (typeof array !== "object" || array === null) return undefined;
  const { data, shape, stride, offset, dtype } = array as Fields;
  const isAlike =
    offset === layout.offset &&
    dtype === layout.dtype &&
    sameItems(shape, layout.shape) &&
    (stride === layout.stride || sameItems(stride, layout.stride));
  return isAlike ? data : undefined;
}

function sameItems(a: unknown, b: unknown): boolean {
  if (!Array.isArray(a) || !Array.isArray(b) || a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}
