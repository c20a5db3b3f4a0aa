// Selection by coordinate.

import {
  type Coordinate,
  checkBoolean,
  checkOptions,
  invalid,
  isPlainObject,
  quote,
} from "#kernels";
import { wholeRange } from "../../ir/ranges.js";
import { describeAxis } from "../axes.js";
import { notInMemory } from "../coordinates/lookup.js";
import { type Coord, dimensionLabels, isLazy } from "../coordinates/model.js";
import { type Found, findLabel, findRange } from "../coordinates/search.js";
import { shared } from "../coordinates/sharing.js";
import type { Labelled } from "../labelled.js";
import { joinAlong } from "./joining.js";
import { entriesOf, isSlice, refuseList, select } from "./selection.js";

/** What is asked of one axis, and the labels that it is asked of. */
interface Request {
  readonly entry: unknown;
  readonly values: Coordinate | undefined;
  readonly where: string;
}

/** A name may be that of an auxiliary coordinate, which then stands for its one dimension. */
function requestsOf(x: Labelled, selection: unknown): Request[] {
  const named = isPlainObject(selection) && !isSlice(selection) ? Object.entries(selection) : [];
  const auxiliary = named.filter(([name]) => !x.dims.includes(name) && x.coords.has(name));
  const rest =
    auxiliary.length > 0
      ? Object.fromEntries(named.filter((own) => !auxiliary.includes(own)))
      : selection;
  const requests: Request[] = entriesOf(rest, x).map((entry, axis) => ({
    entry,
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
    requests[axis] = { entry, values, where };
  }
  return requests;
}

function find({ entry, values, where }: Request, nearest: boolean): Found {
  refuseList(entry, "sel", where);
  if (!values) throw invalid(`${where} has no coordinate to select by; use slice`);

  if (nearest && isSlice(entry)) throw invalid("nearest is for single labels, not for ranges");
  return shared(["find", values, entry, nearest], () =>
    isSlice(entry) ? findRange(entry, values, where) : findLabel(entry, values, nearest, where),
  );
}

export function byLabel(x: Labelled, selection: unknown, options: { nearest?: boolean }): Labelled {
  checkOptions(options, ["nearest"], "sel");
  const nearest = checkBoolean(options.nearest ?? false, "nearest");
  const whole = x.node.shape.map(wholeRange);
  const found = requestsOf(x, selection).map((request, axis) =>
    (request.entry ?? null) === null ? [whole[axis]] : find(request, nearest),
  );
  // Positions that are not neighbours are taken stretch by stretch, and joined.
  const gathered = found.reduce<Labelled>((own, runs, axis) => {
    if (typeof runs === "number" || runs.length === 1) return own;
    const parts = runs.map((run) => select(own, own.node.shape.map(wholeRange).with(axis, run)));
    return joinAlong(parts, axis, "sel");
  }, x);
  const picks = found.map((runs, axis) =>
    typeof runs === "number"
      ? runs
      : runs.length === 1
        ? runs[0]
        : wholeRange(gathered.node.shape[axis]),
  );
  return select(gathered, picks);
}
