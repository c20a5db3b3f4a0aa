// Copies between views, as jobs for a workspace's threads.
import { addon } from "#native";
import { bytesOf, copyLayout, copyView, type View } from "../array/view.js";
import type { Workspace } from "./workspace.js";

export interface Copy {
  readonly source: View;
  readonly target: View;
}

/** Copying up to this much costs less than a job for it would. */
const SMALL_COPY_BYTES = 16 << 10;

/** Makes the copies as one job, or at once if they are small. */
export async function copyIn(workspace: Workspace, copies: readonly Copy[]): Promise<void> {
  const bytes = copies.reduce((sum, { target }) => sum + bytesOf(target.shape, target.dtype), 0);
  if (bytes <= SMALL_COPY_BYTES) {
    for (const { source, target } of copies) copyView(source, target);
    return;
  }
  const pieces = copies.flatMap(({ source, target }) => [
    copyLayout(source, target),
    source.data,
    target.data,
  ]);
  await addon.copyAsync(workspace.handle, pieces);
}

/** A copy that is repeated for each entry of a list of positions. */
export interface Gathering extends Copy {
  /** For each entry, an index along each of the indexed axes. */
  readonly positions: Float64Array;
  /** For each indexed axis: the index at which `source` lies, and the stride from there. */
  readonly indexed: readonly { readonly origin: number; readonly stride: number }[];
  /** From one entry's place in the target's memory to the next one's. `target` is the first's. */
  readonly targetStride: number;
}

/** Copies all of the entries as one job. */
export async function gatherIn(workspace: Workspace, gathering: Gathering): Promise<void> {
  const { source, target, positions, indexed, targetStride } = gathering;
  const layout = Float64Array.of(
    ...copyLayout(source, target),
    targetStride,
    indexed.length,
    ...indexed.flatMap(({ origin, stride }) => [origin, stride]),
  );
  await addon.gatherAsync(workspace.handle, layout, positions, source.data, target.data);
}
