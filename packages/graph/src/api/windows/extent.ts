import type { Shape } from "#kernels";

/** How far a window reaches from its own position along one axis. */
export interface Extent {
  readonly axis: number;
  readonly before: number;
  readonly after: number;
}

export const lengthOf = ({ before, after }: Extent) => before + 1 + after;

/** The extent of a window of `length` positions. Centred, an even length reaches one further back than ahead. */
export function extentOf(axis: number, length: number, center: boolean): Extent {
  const before = center ? Math.floor(length / 2) : length - 1;
  return { axis, before, after: length - 1 - before };
}

/** A window is clipped at the ends, so it need never reach further than the axis is long. */
export function clippedTo(shape: Shape, { axis, before, after }: Extent): Extent {
  const farthest = Math.max(shape[axis] - 1, 0);
  return { axis, before: Math.min(before, farthest), after: Math.min(after, farthest) };
}
