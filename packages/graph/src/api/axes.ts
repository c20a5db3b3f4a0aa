// How users name axes.
import { type Axis, type Dims, invalid, isPlainObject, quote, resolveAxis } from "#kernels";
import type { Labelled } from "./labelled.js";

export interface AxisOption {
  /** An index, negative to count from the end, or a dimension's name. */
  axis?: Axis;
}

export const axisIn = (x: Labelled, axis: unknown) => resolveAxis(axis, x.dims.length, x.dims);

/** Resolves the axis of an operation that needs exactly one. Only a one-dimensional array may omit it. */
export function oneAxis(x: Labelled, axis: Axis | undefined, caller: string): number {
  if (axis !== undefined || x.dims.length === 1) return axisIn(x, axis ?? 0);
  throw invalid(`${caller} needs the option axis, since the array has ${x.dims.length} dimensions`);
}

export const describeAxis = (dims: Dims, axis: number) =>
  dims[axis] === null ? `axis ${axis}` : `dimension ${quote(dims[axis])}`;

/**
 * A setting for each axis, from a list with an entry for each or from an object keyed by
 * dimension. Axes that are not mentioned get undefined.
 */
export function perAxis(setting: unknown, dims: Dims, what: string): unknown[] {
  if (Array.isArray(setting)) {
    if (setting.length <= dims.length) return dims.map((_, axis) => setting[axis]);
    throw invalid(
      `${what} has ${setting.length} entries, but the array has ${dims.length} dimensions`,
    );
  }
  if (!isPlainObject(setting)) {
    throw invalid(
      `${what} must be a list with an entry for each axis, or { name: … }, not ${quote(setting)}`,
    );
  }
  const entries: unknown[] = dims.map(() => undefined);
  for (const [key, entry] of Object.entries(setting)) {
    const axis = !dims.includes(key) && /^-?\d+$/.test(key) ? Number(key) : key;
    entries[resolveAxis(axis, dims.length, dims)] = entry;
  }
  return entries;
}
