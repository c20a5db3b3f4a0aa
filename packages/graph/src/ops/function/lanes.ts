// What the user's own reductions and scans share: each is handed one lane of one chunk at a time.
import { bytesOf, sameShape } from "#kernels";
import type { AlongAxes } from "../../ir/along.js";
import type { Node } from "../../ir/node.js";
import type { Grid } from "../../ir/partition.js";
import { type Access, largestBox } from "../../ir/physical/access.js";
import type { AxisRule } from "../../ir/physical/layout.js";
import type { Placement } from "../../ir/physical/sink.js";
import { scratchOverhead } from "../../ir/physical/stage.js";

import { type Described, need } from "../../ir/serial/form.js";
import { whereItRuns } from "./sessions.js";

/** A guess at the size of one of the user's states, which can be any JavaScript value. */
export const USER_STATE_BYTES = 64;

export const chunkAfterChunk = (code: object) =>
  `your functions run ${whereItRuns(code)}, chunk after chunk`;

/** The functions see each chunk as the user cut it. */
export const chunkRules = ({ axes, chunks }: AlongAxes & { chunks: Grid }) =>
  chunks.map((own, axis): AxisRule | undefined =>
    axes.includes(axis) ? { kind: "exact", blocks: own.withoutEmpty() } : undefined,
  );

/** What a task holds for a copy of its block lane by lane, and for so many results. */
export function laneBytes(
  node: Node,
  access: Access,
  results: number,
  { place }: Placement,
): number {
  const cell = bytesOf([results], node.dtype);
  const copies = 2 * bytesOf(largestBox(access), node.inputs[0].dtype) + 2 * cell;
  return copies + (place === "scratch" ? scratchOverhead(cell) : 0);
}

export const checkChunks = (chunks: Grid, { inputs: [{ shape }] }: Described) =>
  need(
    sameShape(
      chunks.map(({ length }) => length),
      shape,
    ),
    "its chunks do not fit its input",
  );
