// Decoding that JavaScript drives step by step, for chunks with a codec that no native step undoes.
import { Buffer } from "node:buffer";
import { contiguousStrides, type Shape, sizeOf, type TypedArray } from "#kernels";
import type { Workspace } from "#kernels/runtime";
import { addon, type DecodeStep } from "#native";

/** Undoes one or more codecs. It leaves `input` as it is, and its result is not workspace memory. */
export type ScriptStep = (input: Uint8Array, workspace: Workspace) => Promise<Uint8Array>;

export const bytesIn = (data: Pick<TypedArray, "buffer" | "byteOffset" | "byteLength">) =>
  new Uint8Array(data.buffer, data.byteOffset, data.byteLength);

/** Lends `write` `capacity` bytes of workspace memory, and returns a copy of as many bytes as `write` reports. */
export async function writtenBy(
  workspace: Workspace,
  capacity: number,
  write: (output: Uint8Array) => Promise<number>,
): Promise<Uint8Array> {
  const output = workspace.allocateBytes(capacity);
  try {
    return Buffer.copyBytesFrom(output, 0, await write(output));
  } finally {
    workspace.release(output);
  }
}

/** Wraps native steps as a script step. `capacity` is the most bytes that they may give. */
export const nativeSteps =
  (steps: readonly DecodeStep[], capacity: number): ScriptStep =>
  (input, workspace) =>
    writtenBy(workspace, capacity, (output) =>
      addon.decodeUnsized(workspace.handle, { steps, encodedLimit: input.length }, input, output),
    );

/** The `layout` of a native job that decodes one whole chunk to `offset` in a block of these `strides`. */
export const wholeChunkLayout = (shape: Shape, strides: Shape, offset = 0, isAbsent = false) =>
  new Float64Array([...strides, offset, isAbsent ? -1 : 0, -1, ...shape.map(() => 0), ...shape]);

/** Puts into C order the elements of `width` bytes that lie in its input with these `strides`. */
export const reorderingStep =
  (shape: Shape, strides: Shape, width: number): ScriptStep =>
  async (input, workspace) => {
    const wanted = contiguousStrides(shape);
    if (shape.every((length, axis) => length === 1 || strides[axis] === wanted[axis])) return input;
    const size = sizeOf(shape) * width;
    const decoder = addon.createDecoder({
      steps: [],
      encodedLimit: size,
      shape,
      strides: strides.map((stride, axis) => (shape[axis] === 1 ? 1 : stride)),
      fill: new Uint8Array(width),
    });
    const layout = wholeChunkLayout(shape, wanted);
    return writtenBy(workspace, size, (output) =>
      addon.decodeBytes(workspace.handle, decoder, ["(transposed)"], layout, output, [input]),
    );
  };
