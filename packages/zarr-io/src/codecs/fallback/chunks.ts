// Chunks of elements, as zarrita passes them from codec to codec.
import { arrayType, formatShape, isRecord, type Shape, sameShape, sizeOf } from "#kernels";
import type { Workspace } from "#kernels/runtime";
import { corrupt, unsupported } from "../../errors.js";
import type { NumberType } from "../../metadata/data-type.js";
import { bytesIn, reorderingStep } from "../script-steps.js";
import type { Zarrita } from "./zarrita.js";

type ArrayClass = new (buffer: ArrayBufferLike) => unknown;

/** The class in which zarrita holds elements of this type. */
export function arrayClassOf({ name }: NumberType, zarrita: Zarrita): ArrayClass {
  if (name === "bool") return zarrita.BoolArray;
  if (name !== "float16") return arrayType(name) as ArrayClass;
  const { Float16Array } = globalThis as { Float16Array?: ArrayClass };
  if (Float16Array) return Float16Array;
  throw unsupported("zarrita needs Float16Array for float16, and this version of Node lacks it");
}

/** Whether `data` holds this type. Classes are compared by name, since a codec may use another copy of zarrita. */
function holds(data: unknown, { name }: NumberType): data is Uint8Array {
  const own = ArrayBuffer.isView(data)
    ? Object.prototype.toString.call(data).slice("[object ".length, -1)
    : data?.constructor?.name;
  const expected = name === "bool" ? ["bool", "uint8"] : [name];
  return expected.includes(
    String(own)
      .replace(/^Big|Array$/g, "")
      .toLowerCase(),
  );
}

/** Whether the strides give each position of `shape` an element of its own, and leave none over. */
function isDense(shape: Shape, strides: unknown): strides is Shape {
  if (!Array.isArray(strides) || strides.length !== shape.length) return false;
  const axes = [...shape.keys()].filter((axis) => shape[axis] > 1);
  let next = 1;
  for (const axis of axes.sort((a, b) => strides[a] - strides[b])) {
    if (strides[axis] !== next) return false;
    next *= shape[axis];
  }
  return true;
}

/**
 * The elements of a chunk that `giver` has returned, as bytes in C order. Throws CORRUPT_DATA unless
 * it has this type and shape.
 */
export async function bytesOfChunk(
  chunk: unknown,
  { type, shape }: { readonly type: NumberType; readonly shape: Shape },
  giver: string,
  workspace: Workspace,
): Promise<Uint8Array> {
  const { data, shape: own, stride } = isRecord(chunk) ? chunk : ({} as Record<string, unknown>);
  if (!holds(data, type)) throw corrupt(`${giver} gives no chunk of ${type.name}`);
  const count = sizeOf(shape);
  if (data.length !== count) {
    throw corrupt(`${giver} gives ${data.length} elements, but should give ${count}`);
  }
  if (!Array.isArray(own) || !sameShape(own, shape) || !isDense(shape, stride)) {
    throw corrupt(`${giver} gives a shape or strides that do not fit ${formatShape(shape)}`);
  }
  return reorderingStep(shape, stride, type.size)(bytesIn(data), workspace);
}
