// Writes into a part of stored arrays.

import { hasCode, invalid, isRecord, quote, sameLabels, sameShape, sizeOf } from "#kernels";
import type { ExistingArray, ExistingTarget } from "#zarr-io";
import type { RunSettings } from "../../../exec/options.js";
import { axesOf } from "../../../ir/boxes.js";
import type { Range } from "../../../ir/ranges.js";
import { wholeRange } from "../../../ir/ranges.js";
import { constantNode } from "../../../ops/source/constant.js";
import { describeAxis } from "../../axes.js";
import { labelText } from "../../coordinates/merge.js";
import { isLazy } from "../../coordinates/model.js";
import { isList, pickLabels } from "../../coordinates/values.js";
import type { Labelled } from "../../labelled.js";
import { unlabelled } from "../../labelled.js";
import { entriesOf, isSlice, pickByIndex } from "../../shape/selection.js";
import { checkSameLabels, counterpartOf, otherLabels, startsOf } from "./matching.js";
import type { Placement } from "./options.js";
import type { Edit } from "./patching.js";
import type { Member } from "./piece.js";
import { fit, isStoredAt, labelsIn, misfit } from "./piece.js";

interface Placing {
  readonly target: ExistingTarget;
  readonly members: ReadonlyMap<string, Member>;
  readonly region: Placement;
  readonly settings: RunSettings;
}

/** Where the piece's labels lie in the target's, or undefined unless both have some along `dim`. */
async function rangeByLabels(
  { target, members }: Placing,
  dim: string | null,
): Promise<Range | undefined> {
  const [labels, existing] = [labelsIn(members, dim), target.arrays.get(dim ?? "")];
  if (!labels || existing?.dims.join() !== dim) return undefined;
  const count = labels.data.length;
  const stored = await existing.labels();
  const starts =
    count === 0 || sameLabels(stored, labels) ? [0] : startsOf(labels, stored, existing.label);
  if (starts.length === 1) return { start: starts[0], step: 1, count };
  if (starts.length > 1)
    throw misfit(existing, "it has the new labels in several places. Give the region by index");
  const absent = axesOf(count).find(
    (at) =>
      startsOf(pickLabels(labels, { start: at, step: 1, count: 1 }), stored, existing.label)
        .length === 0,
  );
  throw misfit(
    existing,
    absent === undefined
      ? "the new labels are not neighbours in it, in their order. Sort them as it does, or write each stretch by itself"
      : `it lacks the label ${labelText(labels, absent)}. Only append adds labels, and only at the end`,
  );
}

/** The entry of `region` for each axis of a stored variable. Dimensions that only other members have are skipped. */
function entriesFor({ target, members, region }: Placing, x: Labelled): unknown[] {
  if (region === "auto") return x.dims.map(() => region);
  if (!isRecord(region) && !Array.isArray(region))
    throw invalid(`region must be "auto" or a selection by index, not ${quote(region)}`);
  const isOthers = (dim: string) =>
    !x.dims.includes(dim) &&
    [...members.keys()].some((name) => target.arrays.get(name)?.dims.includes(dim));
  const isByName = !Array.isArray(region) && !isSlice(region);
  return entriesOf(
    isByName
      ? Object.fromEntries(Object.entries(region).filter(([dim]) => !isOthers(dim)))
      : region,
    x,
  );
}

/** The range that the piece takes along each axis. Those of named axes are recorded in `found`, for its coordinates. */
async function rangesFor(
  placing: Placing,
  existing: ExistingArray,
  found: Map<string | null, Range>,
): Promise<Range[]> {
  const x = { ...unlabelled(constantNode(0, "uint8", existing.shape)), dims: existing.dims };
  const ranges: Range[] = [];
  for (const [axis, entry] of entriesFor(placing, x).entries()) {
    const dim = existing.dims[axis];
    const byLabels = entry === "auto" && (found.get(dim) ?? (await rangeByLabels(placing, dim)));
    const pick = byLabels || pickByIndex(entry === "auto" ? null : entry, x, axis);
    const range = typeof pick === "number" ? { start: pick, step: 1, count: 1 } : pick;
    if (isList(range) || (range.step !== 1 && range.count > 1)) {
      throw invalid(
        `a region must be one stretch of ${describeAxis(existing.dims, axis)}, without a step`,
      );
    }
    if (dim !== null) found.set(dim, range);
    ranges.push(range);
  }
  return ranges;
}

async function editFor(
  member: Member,
  existing: ExistingArray,
  ranges: readonly Range[],
): Promise<Edit> {
  const fitted = await fit(member, existing, (axis) => ranges[axis].count === 1);
  const axis = ranges.findIndex(({ count }, at) => count !== fitted.shape[at]);
  if (axis < 0) return { fitted, start: ranges.map(({ start }) => start) };
  const lengths = `the region has length ${ranges[axis].count} along ${describeAxis(existing.dims, axis)}, and the new values ${fitted.shape[axis]}`;
  const isClipped = ranges[axis].count < fitted.shape[axis];
  throw misfit(
    existing,
    isClipped
      ? `${lengths}. A region must lie within the array, which has length ${existing.shape[axis]} there`
      : `${lengths}. Where either has no labels, give the region by index`,
  );
}

/**
 * Handles a member, such as a mask, that has none of the dimensions that the region cuts, and so comes with every
 * piece. The first writer stores it in a template, and after that it must not differ.
 */
async function editOfShared(edit: Edit, settings: RunSettings): Promise<Edit[]> {
  const { fitted, start } = edit;
  // Another writer may be storing it just now.
  const isStored = await isStoredAt(fitted, start, settings).catch((error) => {
    if (hasCode(error, "CONFLICT")) return false;
    throw error;
  });
  async function isStillDue() {
    if (await fitted.existing.isUnwritten()) return true;
    if (await isStoredAt(fitted, start, settings)) return false;
    throw misfit(
      fitted.existing,
      "it does not lie along the region, and the new values differ from it. Leave it out, or write it by itself",
    );
  }
  return isStored ? [] : [{ ...edit, isStillDue }];
}

const isWhole = ({ fitted }: Edit) => sameShape(fitted.shape, fitted.existing.shape);

/**
 * The edits that put the piece into its region, in batches. Members that all writers share get a batch of their
 * own, so that the writers need not wait for each other. Throws if the piece does not fit.
 */
export async function regionEdits(placing: Placing): Promise<Edit[][]> {
  const { target, members, settings } = placing;
  const found = new Map<string | null, Range>();
  const edits: Edit[] = [];
  for (const member of [...members.values()].sort(
    (a, b) => Number(a.isLabel) - Number(b.isLabel),
  )) {
    const existing = counterpartOf(member, target);
    if (existing === undefined) continue;
    const { name, values, isLabel } = member;
    const ranges = isLabel
      ? existing.dims.map((dim, axis) => found.get(dim) ?? wholeRange(existing.shape[axis]))
      : await rangesFor(placing, existing, found);
    // The labels of a dimension, and scalar ones, say where the piece belongs. They are never changed.
    const placesIt = isLabel && (existing.dims.length === 0 || existing.dims.join() === name);
    if (placesIt && !isLazy(values) && values.data.length === (ranges[0]?.count ?? 1)) {
      await checkSameLabels(existing, values, ranges[0]?.start ?? 0);
      continue;
    }
    const edit = await editFor(member, existing, ranges);
    if (sizeOf(edit.fitted.shape) === 0) continue;
    // A template has the other coordinates already, and writers would only queue up to store them again.
    if (isLabel && (await isStoredAt(edit.fitted, edit.start, settings))) continue;
    if (placesIt) throw otherLabels(existing);
    edits.push(edit);
  }
  if (edits.every(isWhole)) return [edits];
  const shared: Edit[] = [];
  for (const edit of edits.filter(isWhole)) shared.push(...(await editOfShared(edit, settings)));
  const own = edits.filter((edit) => !isWhole(edit));
  return shared.length > 0 ? [shared, own] : [own];
}
