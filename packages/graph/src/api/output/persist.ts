// Replaces expressions by their values in memory, under the same labels.

import type { RunOptions } from "../../exec/options.js";
import { withGrain } from "../../ir/chunking.js";
import { Grain, type Node } from "../../ir/node.js";
import { ownedMemoryNode } from "../../ops/source/memory.js";
import type { Labelled } from "../labelled.js";
import { computeValues } from "./compute.js";

/** The arrays, computed in one run. Each keeps its chunks, and arrays that are the same share memory. */
export async function persistAll(
  arrays: readonly Labelled[],
  options: RunOptions,
): Promise<Labelled[]> {
  const distinct = [...new Map(arrays.map((x) => [x.node.id, x])).values()];
  const views = await computeValues(distinct, options, "persist");
  // Nobody else has the run's results, so they need not be copied.
  const held = new Map(
    distinct.map(({ node }, index) => [
      node.id,
      ownedMemoryNode(views[index], withGrain(node.chunks, Grain.soft)),
    ]),
  );
  return arrays.map((x) => ({ ...x, node: held.get(x.node.id) as Node }));
}
