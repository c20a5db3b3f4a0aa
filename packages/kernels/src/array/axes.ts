import { invalid, quote } from "../check/errors.js";
import { suggest } from "../check/suggest.js";

/** A name for each axis; null where an axis has none. */
export type Dims = readonly (string | null)[];

/** An index, negative to count from the end, or a dimension's name. */
export type Axis = number | string;

export function resolveAxis(axis: unknown, rank: number, dims: Dims = []): number {
  if (typeof axis === "string") {
    if (dims.includes(axis)) return dims.indexOf(axis);
    const names = dims.filter((name) => name !== null);
    const hint = names.length > 0 ? suggest(axis, names) : "This array's axes have no names.";
    throw invalid(`there is no dimension ${quote(axis)}. ${hint}`);
  }
  if (typeof axis !== "number" || !Number.isInteger(axis)) {
    throw invalid(`an axis must be an integer or a dimension's name, not ${quote(axis)}`);
  }
  if (axis < -rank || axis >= rank) {
    throw invalid(`axis ${axis} is out of range for an array of ${rank} dimensions`);
  }
  return axis < 0 ? axis + rank : axis + 0;
}

/** One axis, several or (by default) all, as indices in ascending order. */
export function resolveAxes(axes: unknown, rank: number, dims: Dims = []): number[] {
  if (axes === undefined || axes === null) return Array.from({ length: rank }, (_, axis) => axis);
  if (!Array.isArray(axes)) return [resolveAxis(axes, rank, dims)];
  const indices = Array.from(axes, (axis) => resolveAxis(axis, rank, dims));
  if (new Set(indices).size < indices.length) throw invalid(`an axis repeats in ${quote(axes)}`);
  return indices.sort((a, b) => a - b);
}
