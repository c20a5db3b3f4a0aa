// Selection by coordinate.

import { type Coordinate, checkBoolean, invalid, isPlainObject, quote } from "#kernels";
import { wholeRange } from "../../ir/ranges.js";
import { describeAxis } from "../axes.js";
import { notInMemory } from "../coordinates/lookup.js";
import { LabelIndex } from "../coordinates/matching/label-index.js";
import { type Found, findLabel, findRange, searcherFor } from "../coordinates/matching/search.js";
import {
  type Tolerance,
  type Tolerances,
  toleranceOf,
  tolerancesFor,
  withinTolerance,
} from "../coordinates/matching/tolerance.js";
import { isListed, wantedOf } from "../coordinates/matching/wanted.js";
import { type Coord, dimensionLabels, isLazy } from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import { asPick } from "../coordinates/values.js";
import type { Labelled } from "../labelled.js";
import { indicesOf, isMask } from "./index-lists.js";
import { joinAlong } from "./joining.js";
import { entriesOf, isSlice, select, selectAlong } from "./selection.js";

/** What is asked of one axis, and the labels that it is asked of. */
export interface Request {
  readonly entry: unknown;
  /** The name of the coordinate that is searched. */
  readonly name: string | null;
  readonly values: Coordinate | undefined;
  readonly where: string;
}

/** Splits a selection into a request for each axis. The name of an auxiliary coordinate stands for its dimension. */
export function requestsOf(x: Labelled, selection: unknown): Request[] {
  const named = isPlainObject(selection) && !isSlice(selection) ? Object.entries(selection) : [];
  const auxiliary = named.filter(([name]) => !x.dims.includes(name) && x.coords.has(name));
  const rest =
    auxiliary.length > 0
      ? Object.fromEntries(named.filter((own) => !auxiliary.includes(own)))
      : selection;
  const requests: Request[] = entriesOf(rest, x).map((entry, axis) => ({
    entry,
    name: x.dims[axis],
    values: dimensionLabels(x, x.dims[axis]),
    where: describeAxis(x.dims, axis),
  }));
  for (const [name, entry] of auxiliary) {
    if (entry === null || entry === undefined) continue;
    const { values } = x.coords.get(name) as Coord;
    const where = `the coordinate ${quote(name)}`;
    if (values.dims.length !== 1) {
      const way =
        values.dims.length === 0
          ? "It is a scalar, so there is nothing left to select"
          : `Use where, with x.coord(${quote(name)})`;
      throw invalid(
        `sel needs labels along one dimension, but ${where} has ${values.dims.length}. ${way}`,
      );
    }
    if (isLazy(values)) throw notInMemory(name);
    const axis = x.dims.indexOf(values.dims[0]);
    if ((requests[axis].entry ?? null) !== null) {
      throw invalid(
        `${where} and ${requests[axis].where} select along the same dimension. Call sel for each in turn or, for the nearest of scattered points, take the argmin of a distance made with coord`,
      );
    }
    requests[axis] = { entry, name, values, where };
  }
  return requests;
}

/** The options of `sel`. */
export interface SelOptions {
  /** Takes the nearest label to each that is asked for. */
  nearest?: boolean;
  /**
   * With `nearest`: the greatest distance allowed, in the labels' units or as a duration such as "6h". It may be
   * given for each coordinate by name.
   */
  tolerance?: Tolerance | Tolerances;
}

/** The options of `sel`, once they have been checked against the whole array or dataset. */
export interface Nearness {
  readonly nearest: boolean;
  readonly tolerances: Tolerances | undefined;
}

/** The tolerance for each coordinate that a selection names. */
export const tolerancesIn = (
  whole: Labelled,
  selection: unknown,
  given: SelOptions["tolerance"],
) =>
  given === undefined
    ? undefined
    : tolerancesFor(
        given,
        requestsOf(whole, selection).flatMap(({ entry, name, values }) =>
          (entry ?? null) !== null && name !== null && values ? [[name, values] as const] : [],
        ),
      );

export function nearnessIn(
  whole: Labelled,
  selection: unknown,
  { nearest, tolerance }: SelOptions,
): Nearness {
  if (!checkBoolean(nearest ?? false, "nearest") && tolerance !== undefined)
    throw invalid("tolerance is for the nearest label, so it needs { nearest: true }");
  return { nearest: nearest ?? false, tolerances: tolerancesIn(whole, selection, tolerance) };
}

function requireLabels({ values, where }: Request): Coordinate {
  if (values) return values;
  throw invalid(`${where} has no coordinate to select by; use slice`);
}

/** The positions of each label of a list, in turn. With `isOneEach`, a label may not have several. */
export function findList(request: Request, { nearest, tolerances }: Nearness, isOneEach = false) {
  const tolerance = toleranceOf(tolerances, request.name);
  const { entry: list, where } = request;
  const labels = requireLabels(request);
  return shared(["list", labels, list, nearest, tolerance, isOneEach], () => {
    const [index, wanted] = [new LabelIndex(labels, where), wantedOf(list, labels, where)];
    const isNear = withinTolerance(tolerance, labels, where);
    const positions: number[] = [];
    const nameOf = (entry: number) => `${wanted.textAt(entry)}, entry ${entry} of the list`;
    for (let entry = 0; entry < wanted.length; entry++) {
      const search = wanted.searchAt(entry);
      const before = positions.length;
      if (search && nearest) {
        const position = index.match(search, "nearest");
        if (position >= 0 && isNear(search, position)) positions.push(position);
      } else if (search) {
        for (const position of index.covered(search)) positions.push(position);
      }
      if (positions.length === before) {
        const near = tolerance === undefined ? "" : `within ${quote(tolerance)} of `;
        const mayBeNear = !nearest && search && typeof search.first !== "string";
        const advice = mayBeNear ? "; try { nearest: true }" : "";
        throw invalid(`${where} has no label ${near}${nameOf(entry)}${advice}`);
      }
      if (isOneEach && positions.length > before + 1)
        throw invalid(`${where} has several positions for ${nameOf(entry)}, and a point takes one`);
    }
    return Float64Array.from(positions);
  });
}

function find(request: Request, { nearest, tolerances }: Nearness): Found {
  const tolerance = toleranceOf(tolerances, request.name);
  const { entry, where } = request;
  const values = requireLabels(request);
  if (nearest && isSlice(entry)) throw invalid("nearest is for single labels, not for ranges");
  const found = shared(["find", values, entry, nearest], () =>
    isSlice(entry) ? findRange(entry, values, where) : findLabel(entry, values, nearest, where),
  );
  if (tolerance === undefined) return found;
  const isNear = withinTolerance(tolerance, values, where);
  if (isNear(searcherFor(values, where)(entry), found as number)) return found;
  throw invalid(`${where} has no label within ${quote(tolerance)} of ${quote(entry)}`);
}

export function byLabel(x: Labelled, selection: unknown, options: Nearness): Labelled {
  const requests = requestsOf(x, selection);
  const lists = requests.map((request, axis) => {
    if (!isListed(request.entry)) return undefined;
    const { entry } = request;
    return asPick(isMask(entry) ? indicesOf(entry, x, axis) : findList(request, options));
  });
  const found = requests.map((request, axis) =>
    (request.entry ?? null) === null || lists[axis] !== undefined
      ? [wholeRange(x.node.shape[axis])]
      : find(request, options),
  );
  // Positions that are not neighbours are taken stretch by stretch, and joined.
  const gathered = found.reduce<Labelled>((own, runs, axis) => {
    if (typeof runs === "number" || runs.length === 1) return own;
    const parts = runs.map((run) => selectAlong(own, axis, run));
    return joinAlong(parts, axis, "sel");
  }, x);
  const picks = found.map((runs, axis) => {
    if (typeof runs === "number") return runs;
    return lists[axis] ?? (runs.length === 1 ? runs[0] : wholeRange(gathered.node.shape[axis]));
  });
  return select(gathered, picks);
}
