import type { Shape, View } from "../../array/view.js";
import type { Program, Strided } from "../../program/program.js";

/** The slots of a fold's inputs. */
export const SLOTS = { x: 0, where: 1, position: 2 } as const;

/** What a fold runs on. */
export interface FoldInput {
  readonly x: View;
  readonly where?: View;
  readonly axes: readonly number[];
  readonly positional?: boolean;
  readonly labels?: Int32Array;
  readonly groups?: number;
}

/** Runs a fold. `result` has a stride for each axis of `resultShape`, then for each lane axis. */
export function runFold(
  program: Program,
  { x, where, axes, positional, labels, groups }: FoldInput,
  result: Strided,
  resultShape?: Shape,
): void {
  const inputs = [x, where, positional ? positionsAlong(x.shape, axes) : undefined];
  program.run({ shape: x.shape, axes, inputs, results: [result], resultShape, labels, groups });
}

/** Counts through `axes` in C order. */
function positionsAlong(shape: Shape, axes: readonly number[]): Strided {
  const stride = shape.map(() => 0);
  for (let index = axes.length - 1, step = 1; index >= 0; index--) {
    stride[axes[index]] = step;
    step *= shape[axes[index]];
  }
  return { offset: 0, stride };
}

/** The entries for the axes that are not among `axes`. */
export function withoutAxes<T>(perAxis: readonly T[], axes: readonly number[]): T[] {
  const kept: T[] = [];
  for (let axis = 0; axis < perAxis.length; axis++) {
    if (!axes.includes(axis)) kept.push(perAxis[axis]);
  }
  return kept;
}
