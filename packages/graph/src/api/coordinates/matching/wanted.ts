// A list of labels that the user asks for, in terms that compare with those of a coordinate.
import {
  type Coordinate,
  haveUnknownEpochs,
  invalid,
  isRecord,
  isTypedArray,
  quote,
  rawReader,
  shareInstants,
} from "#kernels";
import { isMissingTime, type TimeUnits, timeUnitsOf } from "#kernels/time";
import { lazyOperand } from "../../labelled.js";
import { dimensionCoord } from "../input.js";
import { labelText } from "../merge.js";
import { instantReader, type Search, searcherFor } from "./search.js";

export interface Wanted {
  readonly length: number;
  /** Undefined for a missing label, which matches nothing. */
  searchAt(entry: number): Search | undefined;
  /** The label as text, for error messages. */
  textAt(entry: number): string;
}

/** Whether a selection's entry is a list, rather than one value or a range. */
export const isListed = (entry: unknown) =>
  Array.isArray(entry) ||
  isTypedArray(entry) ||
  lazyOperand(entry) !== undefined ||
  (isRecord(entry) && "data" in entry);

function byInstants(
  given: Coordinate,
  theirs: TimeUnits,
  labels: Coordinate,
  own: TimeUnits,
  where: string,
) {
  const refuse = () => {
    const [a, b] = [own, theirs].map(({ calendar }) =>
      calendar ? `dates of the ${calendar} calendar` : "durations",
    );
    const advice = own.kind === theirs.kind ? ". Use convertCalendar on one of the arrays" : "";
    return invalid(`${where} holds ${a}, and the labels that are asked of it are ${b}${advice}`);
  };
  if (!shareInstants(own, theirs)) throw refuse();
  const [at, wantedAt] = [instantReader(labels, own), instantReader(given, theirs)];
  const scales = own.calendar === theirs.calendar ? [] : [own, theirs];
  return (entry: number): Search | undefined => {
    const instant = wantedAt(entry) as bigint | undefined;
    if (instant === undefined) return undefined;
    if (scales.some((scale) => scale.kind === "date" && !scale.hasDateAt(instant))) throw refuse();
    return { at, first: instant, last: instant, isByTime: true };
  };
}

/**
 * Makes a `Wanted` of the labels `given`, to be searched for in `labels`. Times match whatever their units. With
 * `exactly`, no number is rounded to match a float32 label.
 */
export function wantedFrom(
  given: Coordinate,
  labels: Coordinate,
  where: string,
  exactly = false,
): Wanted {
  const [own, theirs] = [timeUnitsOf(labels), timeUnitsOf(given)];
  if (haveUnknownEpochs(labels, given) || (theirs?.kind === "date" && !own)) {
    throw invalid(
      `${where} has the units ${quote(labels.attrs.units)}, and the labels that are asked of it ${quote(given.attrs.units)}, which cannot be converted`,
    );
  }
  const [search, raw] = [searcherFor(labels, where), rawReader(given)];
  const plain = (entry: number) => {
    const label = raw(entry);
    if (label === undefined) return undefined;
    const found = search(label);
    return exactly && !found.isByTime ? { ...found, first: label, last: label } : found;
  };
  return {
    length: given.data.length,
    searchAt: own && theirs ? byInstants(given, theirs, labels, own, where) : plain,
    textAt: (entry) => labelText(given, entry),
  };
}

/** As `wantedFrom`, for a list, a typed array, a coordinate, or a lazy array of labels that are in memory. */
export function wantedOf(given: unknown, labels: Coordinate, where: string): Wanted {
  if (!Array.isArray(given) && !isTypedArray(given)) {
    const { values } = dimensionCoord(String(labels.dims[0]), given);
    return wantedFrom(values as Coordinate, labels, where);
  }
  const search = searcherFor(labels, where);
  return {
    length: given.length,
    searchAt: (entry) =>
      given[entry] === null || isMissingTime(given[entry]) ? undefined : search(given[entry]),
    textAt: (entry) => quote(given[entry]),
  };
}
