// A shard's index, which has an offset and a length for each of its chunks.
import { contiguousStrides } from "#kernels";
import type { Workspace } from "#kernels/runtime";
import { addon, type ShardDescription } from "#native";
import { at } from "../errors.js";
import { type ScriptStep, wholeChunkLayout } from "./script-steps.js";

export const ABSENT_ENTRY = 2n ** 64n - 1n;

/** Returns a function that decodes a shard's index. That function's errors refer to the index as the chunk `name`. */
export function indexDecoder({ index }: ShardDescription, prepare: ScriptStep | undefined) {
  const decoder = addon.createDecoder(index);
  const layout = wholeChunkLayout(index.shape, contiguousStrides(index.shape));
  return async (name: string, stored: Uint8Array, workspace: Workspace) => {
    const bytes = prepare ? await at(`chunk ${name}`, () => prepare(stored, workspace)) : stored;
    const { data } = workspace.allocate("uint64", index.shape);
    try {
      await addon.decodeBytes(workspace.handle, decoder, [name], layout, data, [bytes]);
      return data.slice() as BigUint64Array;
    } finally {
      workspace.release(data);
    }
  };
}
