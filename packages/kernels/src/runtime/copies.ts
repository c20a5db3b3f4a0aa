// Copies between views, as jobs for a workspace's threads.
import { addon } from "#native";
import { itemSize } from "../array/dtype.js";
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

/** Some entries of a list of positions, to be copied from one block to their places in another. */
export interface Gathering extends Copy {
  /** The indexed axes. In the target, the entries lie along the first, and the others have length 1. */
  readonly axes: readonly number[];
  /** For each entry of the whole list, an index along each of `axes`. */
  readonly positions: Float64Array;
  /** The numbers of the entries to copy. */
  readonly entries: Uint32Array;
  /** The indices at which `source` starts. */
  readonly origin: readonly number[];
  /** The entry at which `target` starts. */
  readonly first: number;
}

function gatherArguments({ source, target, axes, positions, entries, origin, first }: Gathering) {
  const shape = target.shape.with(axes[0], 1);
  const layout = Float64Array.of(
    ...copyLayout({ ...source, shape }, { ...target, shape }),
    first,
    target.stride[axes[0]],
    axes.length,
    ...axes.flatMap((axis, at) => [origin[at], source.stride[axis]]),
  );
  return [layout, positions, entries, source.data, target.data] as const;
}

/** Copies the entries on this thread. */
export const gatherView = (gathering: Gathering) => addon.gather(...gatherArguments(gathering));

/** Copies the entries as one job, or at once if they are small. */
export async function gatherIn(workspace: Workspace, gathering: Gathering): Promise<void> {
  const { target, axes, entries } = gathering;
  const bytes = bytesOf(target.shape.with(axes[0], entries.length), target.dtype);
  if (bytes <= SMALL_COPY_BYTES) gatherView(gathering);
  else await addon.gatherAsync(workspace.handle, ...gatherArguments(gathering));
}

/**
 * Fills `target` from the lanes of `source` along `axis`, by float64 `indices` of the target's shape.
 * An index outside its lane takes the first element.
 */
export async function takeIn(
  workspace: Workspace,
  { source, target }: Copy,
  indices: View,
  axis: number,
): Promise<void> {
  const lanes = { ...source, stride: source.stride.with(axis, 0) };
  const layout = Float64Array.of(
    itemSize(target.dtype),
    source.shape[axis],
    source.stride[axis],
    target.shape.length,
    ...target.shape,
    ...[lanes, indices, target].flatMap(({ offset, stride }) => [offset, ...stride]),
  );
  await addon.takeAsync(workspace.handle, layout, source.data, indices.data, target.data);
}
