// Decodes a shard as one chunk, as the native step "unshard" does, where its own chunks need script steps.
import { contiguousStrides, positionsIn, sizeOf, wholeBox } from "#kernels";
import { addon, type ShardDescription } from "#native";
import { at, corrupt } from "../../errors.js";
import { gridOf } from "../../grid.js";
import { type ScriptStep, wholeChunkLayout, writtenBy } from "../script-steps.js";
import { ABSENT_ENTRY, indexDecoder } from "../shard-entries.js";

export function unshardingStep(
  shard: ShardDescription,
  prepare: ScriptStep | undefined,
  prepareIndex: ScriptStep | undefined,
): ScriptStep {
  const { shape, chunks, indexSize, indexAtStart } = shard;
  const decoder = addon.createDecoder(chunks);
  const decodeIndex = indexDecoder(shard, prepareIndex);
  const strides = contiguousStrides(shape);
  const size = sizeOf(shape) * chunks.fill.byteLength;

  return async (input, workspace) => {
    if (input.length < indexSize) throw corrupt("it is truncated");
    const index = indexAtStart ? input.subarray(0, indexSize) : input.subarray(-indexSize);
    const entries = await decodeIndex("of the index", index, workspace);
    const chunkAt = async (entry: number) => {
      const [offset, length] = entries.subarray(2 * entry, 2 * entry + 2);
      if (offset === ABSENT_ENTRY && length === ABSENT_ENTRY) return undefined;
      if (offset + length > input.length) throw corrupt("it is truncated");
      const bytes = input.subarray(Number(offset), Number(offset + length));
      return prepare ? at(`chunk ${entry}`, () => prepare(bytes, workspace)) : bytes;
    };
    return writtenBy(workspace, size, async (output) => {
      let entry = 0;
      for (const position of positionsIn(wholeBox(gridOf(shape, chunks.shape)))) {
        const offset = position.reduce(
          (sum, own, axis) => sum + own * chunks.shape[axis] * strides[axis],
          0,
        );
        const bytes = await chunkAt(entry);
        const layout = wholeChunkLayout(chunks.shape, strides, offset, bytes === undefined);
        await addon.decodeBytes(workspace.handle, decoder, [`${entry++}`], layout, output, [bytes]);
      }
      return size;
    });
  };
}
