import { type Box, positionsIn, type Shape, sameShape } from "#kernels";
import { countsOf, type Grid } from "./partition.js";

export const endOf = (box: Box, axis: number) => box.start[axis] + box.shape[axis];

export const sameBox = (a: Box, b: Box) =>
  sameShape(a.start, b.start) && sameShape(a.shape, b.shape);

/** `box`, but from `low` to `high` along one axis. */
export const withRange = (box: Box, axis: number, low: number, high: number): Box => ({
  start: box.start.with(axis, low),
  shape: box.shape.with(axis, high - low),
});

export const contains = (outer: Box, inner: Box) =>
  inner.start.every(
    (start, axis) => start >= outer.start[axis] && endOf(inner, axis) <= endOf(outer, axis),
  );

/** `inner` in the coordinates of a block that holds `outer`. */
export const relativeTo = (outer: Box, inner: Box): Box => ({
  start: inner.start.map((start, axis) => start - outer.start[axis]),
  shape: inner.shape,
});

export function intersection(a: Box, b: Box): Box {
  const start = a.start.map((own, axis) => Math.max(own, b.start[axis]));
  const shape = start.map((low, axis) =>
    Math.max(0, Math.min(endOf(a, axis), endOf(b, axis)) - low),
  );
  return { start, shape };
}

export const pick = <T>(perAxis: readonly T[], axes: readonly number[]) =>
  axes.map((axis) => perAxis[axis]);

export const omit = <T>(perAxis: readonly T[], axes: readonly number[]) =>
  perAxis.filter((_, axis) => !axes.includes(axis));

/** The inverse of `pick` and `omit`: `picked` at `axes`, and `others` in order around them. */
export function interleave<T>(
  others: readonly T[],
  axes: readonly number[],
  picked: readonly T[],
): T[] {
  let next = 0;
  return Array.from({ length: others.length + picked.length }, (_, axis) =>
    axes.includes(axis) ? picked[axes.indexOf(axis)] : others[next++],
  );
}

export const boxWithout = (box: Box, axes: readonly number[]): Box => ({
  start: omit(box.start, axes),
  shape: omit(box.shape, axes),
});

/** `box` with its ranges along `axes` replaced by those of `part`, which has only those axes. */
export const withRanges = (box: Box, axes: readonly number[], part: Box): Box => ({
  start: interleave(omit(box.start, axes), axes, part.start),
  shape: interleave(omit(box.shape, axes), axes, part.shape),
});

export const joinBoxes = (...boxes: Box[]): Box => ({
  start: boxes.flatMap((box) => box.start),
  shape: boxes.flatMap((box) => box.shape),
});

export const axesOf = (rank: number) => Array.from({ length: rank }, (_, axis) => axis);

/** The position that is number `flat` in C order. */
export function unravel(flat: number, counts: Shape): number[] {
  const position = counts.slice();
  for (let axis = counts.length - 1, rest = flat; axis >= 0; axis--) {
    position[axis] = rest % counts[axis];
    rest = Math.floor(rest / counts[axis]);
  }
  return position;
}

export const ravel = (position: readonly number[], counts: Shape) =>
  position.reduce((flat, index, axis) => flat * counts[axis] + index, 0);

export const cellBox = (grid: Grid, cell: readonly number[]): Box => ({
  start: grid.map((axis, index) => axis.start(cell[index])),
  shape: grid.map((axis, index) => axis.lengthOf(cell[index])),
});

/** The box of the cell that is number `index` in C order. */
export const nthCell = (grid: Grid, index: number) => cellBox(grid, unravel(index, countsOf(grid)));

/** The cells of `grid` that hold a part of `box`, in C order. */
export function* cellsIn(grid: Grid, box: Box): Generator<{ cell: number[]; box: Box }> {
  if (box.shape.includes(0)) return;
  const first = grid.map((axis, index) => axis.cellAt(box.start[index]));
  const counts = grid.map((axis, index) => axis.cellAt(endOf(box, index) - 1) + 1 - first[index]);
  for (const cell of positionsIn({ start: first, shape: counts })) {
    const whole = cellBox(grid, cell);
    if (!whole.shape.includes(0)) yield { cell, box: whole };
  }
}

export const formatBox = (box: Box) =>
  `[${box.start.map((start, axis) => `${start}:${endOf(box, axis)}`).join(", ")}]`;
