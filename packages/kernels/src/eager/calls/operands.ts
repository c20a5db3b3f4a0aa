import type { Dims } from "../../array/axes.js";
import { resolveAxis } from "../../array/axes.js";
import { toView } from "../../array/input.js";
import { broadcastView, formatShape, type Shape, sameShape, type View } from "../../array/view.js";
import { invalid } from "../../check/errors.js";
import { type Annotations, NDArray } from "../../ndarray/ndarray.js";

type Labels = Omit<Annotations, "attrs">;

/**
 * An input's dimension names and coordinates, if it has any. Attributes are left out, as they may not suit the result.
 */
export function annotationsOf(input: unknown): Labels | undefined {
  if (!(input instanceof NDArray) || input.dims.every((name) => name === null)) return undefined;
  return { dims: input.dims, coords: input.coords, auxCoords: input.auxCoords };
}

/** The annotations of a result with these `dims`. It keeps the coordinates of all but `changed` axes. */
export function annotationsAfter(before: Labels, changed: readonly number[], dims: Dims): Labels {
  const lost = changed.map((axis) => before.dims[axis]);
  const kept = <Own extends { readonly dims: Dims }>(named: Readonly<Record<string, Own>>) =>
    Object.entries(named).filter(([, own]) => !own.dims.some((name) => lost.includes(name)));
  const auxiliary = kept(before.auxCoords).filter(([name]) => !dims.includes(name));
  return {
    dims,
    coords: Object.fromEntries(kept(before.coords)),
    auxCoords: Object.fromEntries(auxiliary),
  };
}

/** The one axis that a function works along: the last by default. */
export function axisOf(input: unknown, view: View, axis: unknown = -1): number {
  return resolveAxis(axis, view.shape.length, input instanceof NDArray ? input.dims : undefined);
}

/** A second operand, repeated over `shape` by NumPy's rule. */
export function broadcastOperand(input: unknown, shape: Shape, what: string): View {
  const view = toView(input, what);
  const added = shape.length - view.shape.length;
  if (added < 0 || view.shape.some((length, at) => length !== 1 && length !== shape[added + at])) {
    throw invalid(
      `${what} has shape ${formatShape(view.shape)}, which does not broadcast to ${formatShape(shape)}`,
    );
  }
  return broadcastView(view, shape);
}

/** Group labels must have the lengths of the axes that they run along. */
export function checkAlignment(labels: Shape, { shape }: View, axes: readonly number[]): void {
  const expected = axes.map((axis) => shape[axis]);
  if (sameShape(labels, expected)) return;
  throw invalid(
    `the labels have shape ${formatShape(labels)}, but the axes that they label ${formatShape(expected)}`,
  );
}
