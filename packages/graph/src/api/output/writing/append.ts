// Extends stored arrays along a dimension.

import { hash } from "node:crypto";
import type { Coordinate } from "#kernels";
import { isStringCoordinate, orderOf, quote, rawReader, sameShape, warnOnce } from "#kernels";
import { timeUnitsOf } from "#kernels/time";
import type { ExistingArray, ExistingTarget } from "#zarr-io";
import { formatJson, inLanes, STORE_LANES } from "#zarr-io";
import type { RunSettings } from "../../../exec/options.js";
import { axesOf } from "../../../ir/boxes.js";
import { wholeRange } from "../../../ir/ranges.js";
import { slicedAlong } from "../../../ops/view/build.js";
import { labelText } from "../../coordinates/merge.js";
import { isLazy, shapeOf } from "../../coordinates/model.js";
import { pickLabels } from "../../coordinates/values.js";
import { resumeFingerprint } from "../resume.js";
import { checkOtherLengths, checkSameLabels, counterpartOf, startsOf } from "./matching.js";
import type { Edit } from "./patching.js";
import type { Fitted, Member } from "./piece.js";
import { fit, isStoredAt, labelsIn, misfit } from "./piece.js";

interface Appending {
  readonly target: ExistingTarget;
  readonly members: ReadonlyMap<string, Member>;
  readonly dim: string;
  /** A hash of the new values, by which a repeated append is recognised where there are no labels. */
  readonly piece: string;
  readonly isDataset: boolean;
  readonly settings: RunSettings;
}

const lengthAlong = ({ dims, shape }: Pick<ExistingArray, "dims" | "shape">, dim: string) =>
  shape[dims.indexOf(dim)];

const startAt = ({ dims }: ExistingArray, dim: string, start: number) =>
  dims.map((own) => (own === dim ? start : 0));

export function pieceName(members: ReadonlyMap<string, Member>, dim: string, key: unknown): string {
  const variables = [...members.values()].flatMap(({ values, isLabel }) =>
    !isLabel && isLazy(values) ? values.nodes[0] : [],
  );
  return hash(
    "sha256",
    formatJson([
      variables.map((node) => resumeFingerprint(node, key)),
      labelsIn(members, dim)?.data,
    ]),
  );
}

/** Throws unless the new values include every stored array that must grow along `dim` with them. */
function checkComplete({ target, members, dim, isDataset }: Appending): void {
  const named = new Set([dim]);
  for (const name of [...members.keys(), dim])
    for (const label of target.arrays.get(name)?.labelNames ?? []) named.add(label);
  for (const [name, existing] of target.arrays) {
    if (members.has(name) || !existing.dims.includes(dim) || !(isDataset || named.has(name)))
      continue;
    const what = name === dim ? `labels along ${quote(dim)}` : quote(name);
    throw misfit(target, `the new values lack ${what}, which would then be shorter than the rest`);
  }
  if (target.isInGroup && labelsIn(members, dim) && !target.arrays.has(dim)) {
    throw misfit(
      target,
      `its group has no labels along ${quote(dim)}, so the new ones would be lost. Drop them with dropCoords`,
    );
  }
}

/** Fits the members that grow, and checks that the others are stored already. */
async function growingMembers({ target, members, dim, settings }: Appending): Promise<Fitted[]> {
  const growing: Fitted[] = [];
  for (const member of members.values()) {
    const existing = counterpartOf(member, target);
    if (existing === undefined) continue;
    const { values } = member;
    const grows = existing.dims.includes(dim);
    if (
      !grows &&
      !isLazy(values) &&
      values.dims.join() === existing.dims.join() &&
      sameShape(shapeOf(values), existing.shape)
    ) {
      await checkSameLabels(existing, values, 0);
      continue;
    }
    const isStep = members.get(dim)?.values.dims.length === 0;
    const fitted = await fit(member, existing, (axis) => isStep && existing.dims[axis] === dim);
    checkOtherLengths(fitted, (axis) => existing.dims[axis] === dim);
    if (grows) growing.push(fitted);
    else if (!(await isStoredAt(fitted, startAt(existing, dim, 0), settings))) {
      throw misfit(
        existing,
        `it has no dimension ${quote(dim)}, and the new values differ from it. Leave it out, or write it by itself`,
      );
    }
  }
  return growing;
}

/** Throws unless `added` may come after the first `count` of `stored`: in their order if they have one, and else without a repeat. */
function checkFollows(
  existing: ExistingArray,
  stored: Coordinate,
  count: number,
  added: Coordinate,
): void {
  const earlier = pickLabels(stored, wholeRange(count));
  const refuse = (at: number, reason: string) =>
    misfit(
      existing,
      `the new label ${labelText(added, at)} ${reason}. Append only the later labels. None can be inserted, but region: "auto" changes the values of stored ones`,
    );
  const [before, own] = [rawReader(earlier), rawReader(added)];
  const isTime = timeUnitsOf(stored)?.kind === "date";
  const direction = isStringCoordinate(stored)
    ? 0
    : count > 1
      ? orderOf(earlier).direction
      : Number(isTime);
  const seen = new Set(direction === 0 ? axesOf(count).map((at) => String(before(at))) : []);
  for (
    let at = 0, last = count > 0 ? before(count - 1) : undefined;
    at < added.data.length;
    last = own(at++)
  ) {
    const label = own(at);
    if (label === undefined) throw misfit(existing, "a new label is missing");
    if (seen.has(String(label))) throw refuse(at, "is there already");
    if (direction === 0) seen.add(String(label));
    if (direction === 0 || last === undefined) continue;
    const [low, high] = direction > 0 ? [last, label] : [label, last];
    if (at > 0 ? low > high : low >= high) {
      throw refuse(
        at,
        `does not follow ${at > 0 ? labelText(added, at - 1) : `the last one, ${labelText(earlier, count - 1)}`}`,
      );
    }
  }
}

/** The position at which an earlier, finished append stored this piece of the variable, if one did. */
async function earlierStart(
  fitted: Fitted,
  labelledStart: number | undefined,
  { dim, piece, settings }: Appending,
  hasLabels: boolean,
) {
  const { existing } = fitted;
  const [length, count] = [
    lengthAlong(existing, dim),
    lengthAlong({ ...existing, shape: fitted.shape }, dim),
  ];
  const start = hasLabels
    ? labelledStart
    : (await existing.lastPiece()) === piece
      ? length - count
      : undefined;
  if (start === undefined || start < 0 || start + count > length) return undefined;
  if (await isStoredAt(fitted, startAt(existing, dim, start), settings)) return start;
  if (!hasLabels) return undefined;
  throw misfit(
    existing,
    'it has these labels already, with other values. To replace those, pass region: "auto"',
  );
}

function editFrom(fitted: Fitted, start: number, { dim, piece }: Appending, from = start): Edit {
  const axis = fitted.existing.dims.indexOf(dim);
  const shape = fitted.shape.with(axis, start + fitted.shape[axis]);
  return {
    fitted,
    start: startAt(fitted.existing, dim, start),
    growth: { shape, appended: { axis, from, piece } },
  };
}

/**
 * The edits for a coordinate or bounds, which may already be longer than the variables that are appended to. Other
 * variables of the group may have grown first, or a killed append may have left labels that no variable has.
 */
async function labelEdit(
  fitted: Fitted,
  start: number,
  usedLength: number,
  appending: Appending,
): Promise<Edit[]> {
  const { existing } = fitted;
  const { dim, piece, settings } = appending;
  const axis = existing.dims.indexOf(dim);
  const [length, end] = [existing.shape[axis], start + fitted.shape[axis]];
  if (length < start)
    throw misfit(
      existing,
      `it has length ${length} along ${quote(dim)}, and its variables ${start}`,
    );
  const shared = Math.min(usedLength, end) - start;
  if (shared <= 0) return [editFrom(fitted, start, appending)];
  if (!(await isStoredAt(leading(fitted, axis, shared), startAt(existing, dim, start), settings))) {
    throw misfit(existing, "another array of the group has grown with other labels");
  }
  if (usedLength < end) return [editFrom(fitted, start, appending, usedLength)];
  if (length === end) return [];
  // The coordinate keeps its shape. The append is still recorded, to tell a reader that its first labels are those
  // of the shorter arrays.
  const growth = { shape: existing.shape, appended: { axis, from: end, piece } };
  return [{ fitted: leading(fitted, axis, 0), start: startAt(existing, dim, length), growth }];
}

function leading(fitted: Fitted, axis: number, count: number): Fitted {
  const { shape, numbers, labels } = fitted;
  return {
    ...fitted,
    shape: shape.with(axis, count),
    numbers: numbers && {
      ...numbers,
      values: slicedAlong(numbers.values, axis, wholeRange(count)),
    },
    labels: labels && pickLabels(labels, wholeRange(count)),
  };
}

/** The edits that append the piece, or none if it is there already. Throws if it does not fit. */
export async function appendEdits(appending: Appending): Promise<Edit[]> {
  const { target, members, dim } = appending;
  checkComplete(appending);
  const growing = await growingMembers(appending);
  const variables = growing.filter(({ name }) => !members.get(name)?.isLabel);
  if (variables.length === 0)
    throw misfit(target, `none of its variables that are written has the dimension ${quote(dim)}`);
  const coordinate = growing.find(({ name, labels }) => name === dim && labels);
  const stored = await coordinate?.existing.labels();
  const [labelledStart] =
    coordinate && stored
      ? startsOf(coordinate.labels as Coordinate, stored, coordinate.existing.label).slice(-1)
      : [];
  const pending: Fitted[] = [];
  for (const fitted of variables) {
    if (
      (await earlierStart(fitted, labelledStart, appending, coordinate !== undefined)) === undefined
    )
      pending.push(fitted);
  }
  if (pending.length === 0 || variables[0].shape[variables[0].existing.dims.indexOf(dim)] === 0)
    return [];

  const start = lengthAlong(pending[0].existing, dim);
  const other = pending.find(({ existing }) => lengthAlong(existing, dim) !== start);
  if (other)
    throw misfit(
      other.existing,
      `it has length ${lengthAlong(other.existing, dim)} along ${quote(dim)}, and ${quote(pending[0].name)} ${start}. If an append was interrupted, repeat that one first`,
    );
  if (coordinate && stored && stored.data.length >= start)
    checkFollows(coordinate.existing, stored, start, coordinate.labels as Coordinate);
  const edits = pending.map((fitted) => editFrom(fitted, start, appending));
  for (const fitted of growing.filter((own) => !variables.includes(own))) {
    const users = [...target.arrays.values()].filter(
      ({ isLabel, dims }) => !isLabel && dims.includes(dim),
    );
    const usedLength = Math.min(
      Math.max(...users.map((user) => lengthAlong(user, dim))),
      lengthAlong(fitted.existing, dim),
    );
    edits.push(...(await labelEdit(fitted, start, usedLength, appending)));
  }
  warnOfShorter(
    appending,
    edits[0].growth?.shape[edits[0].fitted.existing.dims.indexOf(dim)] as number,
  );
  return edits;
}

/**
 * An append that was killed after it had published has left its staged chunks behind. Its repeat
 * claims none of the arrays that have grown, and so must look for those chunks by itself.
 */
export async function sweepRepeated(
  target: ExistingTarget,
  members: ReadonlyMap<string, Member>,
  dim: string,
  edits: readonly Edit[],
  signal: AbortSignal | undefined,
): Promise<void> {
  const edited = new Set(edits.map(({ fitted }) => fitted.name));
  const repeated = [...target.arrays].filter(
    ([name, { dims }]) => members.has(name) && !edited.has(name) && dims.includes(dim),
  );
  await inLanes(repeated, STORE_LANES, ([, array]) => array.sweep(signal));
}

function warnOfShorter({ target, members, dim }: Appending, length: number): void {
  const shorter = [...target.arrays].filter(
    ([name, own]) => !members.has(name) && !own.isLabel && lengthAlong(own, dim) < length,
  );
  if (shorter.length === 0) return;
  warnOnce(
    "LAZARR_CONFLICTING_SIZES",
    `${target.label}: xarray will not open the group until ${quote(shorter.map(([name]) => name))} have grown along ${quote(dim)} too. Append a dataset to extend all at once`,
  );
}
