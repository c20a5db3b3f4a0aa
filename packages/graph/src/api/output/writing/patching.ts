// Carries out the patches of an append or a region write.

import type { Coordinate, Shape } from "#kernels";
import {
  areInterchangeable,
  firstDifference,
  LazarrError,
  quote,
  sameLabels,
  sizeOf,
  suggest,
} from "#kernels";
import type { ExistingArray, ExistingTarget, Patch, StorageOptions } from "#zarr-io";
import { warnLeftOut } from "#zarr-io";
import type { Report } from "../../../exec/metrics.js";
import { joinReports } from "../../../exec/metrics.js";
import type { RunSettings } from "../../../exec/options.js";
import { SourceWatch } from "../../../exec/versions/watch.js";
import type { Node } from "../../../ir/node.js";
import { describeAxis } from "../../axes.js";
import { LabelIndex } from "../../coordinates/matching/label-index.js";
import { wantedFrom } from "../../coordinates/matching/wanted.js";
import { labelText } from "../../coordinates/merge.js";
import { pickLabels } from "../../coordinates/values.js";
import { planParts, runParts, whileClaimed } from "./claimed.js";
import type { Fitted, Member } from "./piece.js";
import { misfit } from "./piece.js";
import { explainingOverflow, inWholeObjects, surrounded } from "./stored-values.js";

/** A member's values, and where in its stored array they go. */
export interface Edit {
  readonly fitted: Fitted;
  readonly start: readonly number[];
  /** For an append: the array's shape afterwards, and what goes on record. */
  readonly growth?: { readonly shape: Shape; readonly appended: Patch["appended"] };
}

/** The patch of whole chunks that holds an edit, and the values of those chunks unless they are text. */
function patchFor({ fitted, start, growth }: Edit): { patch: Patch; node?: Node } {
  const { name, existing, numbers, labels } = fitted;
  const inner = { start, shape: fitted.shape };
  const shape = growth?.shape ?? existing.shape;
  const box = inWholeObjects(inner, existing.objectShape, shape);
  const patch = { name, box, shape, appended: growth?.appended };
  if (sizeOf(inner.shape) === 0) return { patch };
  if (numbers) return { patch, node: surrounded(numbers.values, inner, box, numbers.old) };
  const values = (labels as Coordinate).data as readonly string[];
  return { patch: { ...patch, texts: { start: start[0] ?? 0, values } } };
}

/** Gives undefined, having done nothing, if another writer has changed the target's metadata or labels meanwhile. */
export async function applyEdits(
  target: ExistingTarget,
  edits: readonly Edit[],
  given: RunSettings,
  storage: StorageOptions | undefined,
): Promise<Report | undefined> {
  const patches = edits.map(patchFor);
  const pending = target.prepare(patches.map(({ patch }) => patch));
  return whileClaimed(pending, given, async (settings) => {
    const parts = patches.flatMap(({ patch, node }) =>
      node ? { node, sink: pending.sinkFor(patch) } : [],
    );
    // The chunks at the edges are not watched, since the claim keeps other writers from them.
    const roots = edits.flatMap(({ fitted }) => fitted.numbers?.values ?? []);
    const sources = await SourceWatch.start([roots], {
      effort: "write",
      checksFirst: true,
      signal: settings.signal,
    });
    const run = async () =>
      parts.length > 0
        ? runParts(planParts(parts, settings), parts, settings, { storage })
        : joinReports([]);
    const report = await sources
      .during(run)
      .catch((error) => Promise.reject(explainingOverflow(target.label, error)));
    await pending.commit();
    return report;
  });
}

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
