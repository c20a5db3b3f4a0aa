// A moving window, from what the user gave.

import {
  type ArrayInput,
  checkBoolean,
  checkChoice,
  checkInteger,
  checkMinCount,
  cloneView,
  formatShape,
  invalid,
  isPlainObject,
  NDArray,
  permuted,
  resolveAxes,
  type Scalar,
  sameShape,
  sizeOf,
  toView,
} from "#kernels";
import type { Method } from "../../ir/along.js";
import { axesOf } from "../../ir/boxes.js";
import { type AxisOption, oneAxis, perAxis } from "../axes.js";
import { timeAxis } from "../coordinates/places.js";
import type { Labelled } from "../labelled.js";
import { isScalar } from "../operands.js";
import { BOUNDARIES, type Boundary } from "../shape/padding.js";
import { checkCrossing, type MethodOption } from "../statistics/scans.js";
import { type Extent, extentOf, lengthOf } from "./extent.js";
import { type TimedWindow, timedWindow } from "./timed.js";

/** A count of values, a duration such as "15min", or counts by dimension for a box. */
export type WindowSize = number | string | Readonly<Record<string, number | string>>;

/** The options of `rolling`. */
export interface RollingOptions extends AxisOption, MethodOption {
  /** With fewer valid values in a window, its result is NaN. By default all of them, or 1 for a duration. */
  minCount?: number;
  /** Covers `[i - floor(w / 2), i + ceil(w / 2) - 1]` rather than the `w` values up to `i`. */
  center?: boolean;
  /** The weights for `sum` and `mean`. They have the window's shape, oldest first, and may be negative. */
  weights?: ArrayInput;
  /** What lies past the ends. With "none", the default, the window is clipped there. */
  boundary?: "none" | Boundary | number | bigint;
}

export interface Window {
  /** One for each axis, in the order of the axes. That of a window by time gives only its axis. */
  readonly extents: readonly Extent[];
  /** How many values it can hold. */
  readonly size: number;
  readonly minCount: number;
  readonly center: boolean;
  readonly method: Method;
  readonly boundary?: Boundary | Scalar;
  /** The weights, in C order. */
  readonly taps?: readonly number[];
  readonly timed?: TimedWindow;
}

/** Whether even a mean or an extremum of the window may lie outside the range of the array's values. */
export const mayLeaveRange = ({ boundary, taps = [] }: Window) =>
  (isScalar(boundary) && !Number.isNaN(boundary)) || taps.some((tap) => tap < 0);

/** The axes and their sizes, in the order given. */
function sizesOf(x: Labelled, given: unknown, { axis }: RollingOptions): [number, unknown][] {
  if (typeof given === "string") return [[timeAxis(x, axis, "rolling"), given]];
  if (!isPlainObject(given)) {
    const length = checkInteger(given, "the window", 1);
    return [[oneAxis(x, axis, "rolling"), length]];
  }
  if (axis !== undefined) throw invalid("a window that names its dimensions takes no option axis");
  const sizes = Object.entries(given).map(([name, size]): [number, unknown] => [
    perAxis({ [name]: true }, x.dims, "the window").indexOf(true),
    size,
  ]);
  if (sizes.length === 0) throw invalid("the window needs a length along at least one dimension");
  resolveAxes(
    sizes.map(([own]) => own),
    x.dims.length,
    x.dims,
  );
  return sizes;
}

/**
 * Checks the weights, and lists them in C order of the array's axes. The axes of `given` are in the order of
 * `extents`, unless they have names.
 */
function tapsOf(x: Labelled, given: unknown, extents: readonly Extent[]): number[] {
  const view = toView(given, "weights");
  const names = extents.map(({ axis }) => x.dims[axis]);
  const dims = given instanceof NDArray && given.dims.length === names.length ? given.dims : [];
  const isNamed = names.every((name) => name !== null && dims.includes(name));
  const own = isNamed
    ? permuted(
        view,
        names.map((name) => dims.indexOf(name)),
      )
    : view;
  const shape = extents.map(lengthOf);
  if (!sameShape(own.shape, shape)) {
    throw invalid(
      `the weights have shape ${formatShape(own.shape)}, but the window ${formatShape(shape)}`,
    );
  }
  const order = axesOf(shape.length).sort((a, b) => extents[a].axis - extents[b].axis);
  const taps = Array.from<number | bigint, number>(cloneView(permuted(own, order)).data, Number);
  if (taps.every(Number.isFinite)) return taps;
  throw invalid("a weight of the window is NaN or infinite");
}

export function windowOf(x: Labelled, given: unknown, options: RollingOptions): Window {
  const { weights, boundary = "none" } = options;
  const sizes = sizesOf(x, given, options);
  const center = checkBoolean(options.center ?? false, "center");
  const method = checkCrossing(options.method);
  const [[axis, first]] = sizes;
  if (sizes.some(([, size]) => typeof size === "string")) {
    if (sizes.length > 1)
      throw invalid("a box is measured in positions, so none of its lengths can be a duration");
    if (weights !== undefined || boundary !== "none") {
      throw invalid(
        "a window by time holds any number of values, so it takes no weights and no boundary",
      );
    }
    const timed = timedWindow(x, axis, first as string, center);
    const minCount = checkMinCount(options.minCount ?? 1, Infinity);
    return {
      extents: [extentOf(axis, 1, center)],
      size: Infinity,
      minCount,
      center,
      method,
      timed,
    };
  }
  const extents = sizes.map(([own, size]) =>
    extentOf(own, checkInteger(size, "the window", 1), center),
  );
  const size = sizeOf(extents.map(lengthOf));
  const edge = isScalar(boundary)
    ? boundary
    : checkChoice(boundary, ["none", ...BOUNDARIES], "boundary");
  return {
    extents: extents.toSorted((a, b) => a.axis - b.axis),
    size,
    minCount: checkMinCount(options.minCount ?? size, size),
    center,
    method,
    boundary: edge === "none" ? undefined : edge,
    taps: weights === undefined ? undefined : tapsOf(x, weights, extents),
  };
}
