// Matches the members of a piece with the stored arrays, their lengths and their labels.

import type { Coordinate } from "#kernels";
import {
  areInterchangeable,
  firstDifference,
  LazarrError,
  quote,
  sameLabels,
  suggest,
} from "#kernels";
import type { ExistingArray, ExistingTarget } from "#zarr-io";
import { warnLeftOut } from "#zarr-io";
import { describeAxis } from "../../axes.js";
import { LabelIndex } from "../../coordinates/matching/label-index.js";
import { wantedFrom } from "../../coordinates/matching/wanted.js";
import { labelText } from "../../coordinates/merge.js";
import { pickLabels } from "../../coordinates/values.js";
import type { Fitted, Member } from "./piece.js";
import { misfit } from "./piece.js";

/** The stored array of a member. A label that the target lacks is left out, with a warning if that loses anything. */
export function counterpartOf(
  { name, isLabel }: Member,
  target: ExistingTarget,
): ExistingArray | undefined {
  const existing = target.arrays.get(name);
  if (existing === undefined && !isLabel) {
    const what =
      name === target.ownName
        ? "there is no array here"
        : target.arrays.size === 0
          ? "there is no dataset here. Make one for regions with lz.create"
          : `it has no array ${quote(name)}. ${suggest(name, [...target.arrays.keys()])}`;
    throw new LazarrError("NOT_FOUND", `${target.label}: ${what}`);
  }
  if (existing === undefined && target.isInGroup)
    warnLeftOut(name, `${target.label} does not have it`);
  return existing;
}

/** Throws unless the member is as long as its stored array along each axis but those that `isFree` accepts. */
export function checkOtherLengths(
  { existing, shape }: Fitted,
  isFree: (axis: number) => boolean,
): void {
  const axis = shape.findIndex((length, at) => !isFree(at) && length !== existing.shape[at]);
  if (axis < 0) return;
  throw misfit(
    existing,
    `it has length ${existing.shape[axis]} along ${describeAxis(existing.dims, axis)}, and the new values ${shape[axis]}`,
  );
}

export const otherLabels = (existing: ExistingArray, difference?: string) =>
  misfit(
    existing,
    `the new values have other labels${difference ? `: ${difference}` : ""}. Align them, or drop the coordinate with dropCoords`,
  );

/** Throws, showing the first that differs, unless the stored labels from `start` on are the `given` ones. */
export async function checkSameLabels(
  existing: ExistingArray,
  given: Coordinate,
  start: number,
): Promise<void> {
  const all = await existing.labels();
  const stored =
    all.dims.length === 0 ? all : pickLabels(all, { start, step: 1, count: given.data.length });
  if (areInterchangeable(stored, given)) return;
  const at = firstDifference(stored, given);
  const reason =
    at < 0 ? "other units" : `${labelText(given, at)} in place of ${labelText(stored, at)}`;
  throw otherLabels(existing, reason);
}

/** Each position from which `stored` has all of `labels`, in their order. */
export function startsOf(labels: Coordinate, stored: Coordinate, where: string): number[] {
  const count = labels.data.length;
  const first = count > 0 ? wantedFrom(labels, stored, where).searchAt(0) : undefined;
  const matches = (start: number) =>
    start + count <= stored.data.length &&
    sameLabels(pickLabels(stored, { start, step: 1, count }), labels);
  return first ? [...new LabelIndex(stored, where).covered(first)].filter(matches) : [];
}
