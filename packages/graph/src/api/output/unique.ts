import { arrayType, contiguousView, denseLabels, NDArray } from "#kernels";
import { NOT_A_TIME } from "#kernels/time";
import type { RunOptions } from "../../exec/options.js";
import { type Labelled, unlabelled } from "../labelled.js";
import { hasNotATime, timeAttrs } from "../time/missing.js";
import { blocksOf } from "./blocks.js";

export async function unique(x: Labelled, options: RunOptions): Promise<NDArray> {
  const seen = new Set<number | bigint>();
  for await (const { block } of blocksOf(unlabelled(x.node), options, undefined, "unique")) {
    const dense = denseLabels(contiguousView(block.data, block.dtype, block.shape));
    let previous: number | bigint | undefined;
    for (const value of dense?.distinct ?? block.data) {
      if (value !== previous) seen.add(value);
      previous = value;
    }
  }
  seen.delete(Number.NaN);
  if (hasNotATime(x)) seen.delete(NOT_A_TIME);
  const data = new (arrayType(x.node.dtype))(seen.size);
  let at = 0;
  for (const value of seen) data[at++] = value;
  return new NDArray(data.sort(), x.node.dtype, [data.length], { attrs: timeAttrs(x) });
}
