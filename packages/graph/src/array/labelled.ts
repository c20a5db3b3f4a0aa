import {
  type Axis,
  type Dims,
  invalid,
  isPlainObject,
  type Labels,
  quote,
  resolveAxis,
} from "#kernels";
import { coordinateOf, coordsFor } from "../expr/labels.js";
import type { Node } from "../expr/operations.js";

/** What a lazy array is: an expression, with names for its axes. */
export interface Labelled extends Labels {
  readonly node: Node;
}

/** The key under which a `LazyArray` holds its `Labelled`. */
export const LABELLED = Symbol("lazarr.labelled");

export const lazyOperand = (value: unknown): Labelled | undefined =>
  typeof value === "object" && value !== null ? Reflect.get(value, LABELLED) : undefined;

export function requireLazy(value: unknown, what: string): Labelled {
  const labelled = lazyOperand(value);
  if (labelled) return labelled;
  const hint = value instanceof Promise ? "; await it first" : "";
  throw invalid(`${what} must be a lazy array, not ${quote(value)}${hint}`);
}

export const unlabelled = (node: Node): Labelled => ({
  node,
  dims: node.shape.map(() => null),
  coords: {},
  attrs: {},
});

/** Other values on the same axes. The attributes stay only if the values mean the same. */
export const withNode = (x: Labelled, node: Node, keepsMeaning: boolean): Labelled => ({
  ...x,
  node,
  attrs: keepsMeaning ? x.attrs : {},
});

/** `node` under these names, with those of `x`'s coordinates that still have a dimension. */
export function withDims(x: Labelled, node: Node, dims: Dims): Labelled {
  checkDistinct(dims);
  return { node, dims, coords: coordsFor(dims, (name) => coordinateOf(x, name)), attrs: x.attrs };
}

export function checkDistinct(dims: Dims): void {
  const repeated = dims.find((name, axis) => name !== null && dims.indexOf(name) !== axis);
  if (repeated !== undefined) throw invalid(`two dimensions would be named ${quote(repeated)}`);
}

export const axisIn = (x: Labelled, axis: unknown) => resolveAxis(axis, x.dims.length, x.dims);

/** The axis of an operation that needs one, which goes without saying only in one dimension. */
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
