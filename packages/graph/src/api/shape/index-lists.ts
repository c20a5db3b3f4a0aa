// Lists of indices, and masks, as users give them.
import {
  cloneView,
  type Dims,
  formatShape,
  invalid,
  NDArray,
  quote,
  toView,
  type View,
  warnOnce,
} from "#kernels";
import { describeAxis } from "../axes.js";
import { labelsOfResult } from "../coordinates/input.js";
import { mergeCoords } from "../coordinates/merge.js";
import type { Labels } from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import { canEvaluate, evaluate } from "../evaluate.js";
import { type Labelled, lazyOperand } from "../labelled.js";

type List = ArrayLike<unknown>;

export const isMask = (entry: unknown) =>
  Array.isArray(entry)
    ? typeof entry[0] === "boolean"
    : (lazyOperand(entry)?.node ?? Object(entry)).dtype === "bool";

function valuesOf(entry: unknown, what: string): List {
  if (Array.isArray(entry)) return entry;
  const lazy = lazyOperand(entry);
  if (lazy && !canEvaluate(lazy.node)) {
    throw invalid(
      `${what} is a lazy array that has yet to be read. Compute it first, or for indices that differ from lane to lane use takeAlong`,
    );
  }
  const view: View = lazy ? evaluate(lazy.node) : toView(entry, what);
  if (view.shape.length === 1) return cloneView(view).data;
  throw invalid(`${what} must have one dimension, not shape ${formatShape(view.shape)}`);
}

function whereTrue(mask: List, length: number, what: string): Float64Array {
  if (mask.length !== length)
    throw invalid(`${what} is a mask of ${mask.length} entries, but the axis has length ${length}`);
  const indices: number[] = [];
  for (let at = 0; at < length; at++) {
    if (Array.isArray(mask) && typeof mask[at] !== "boolean")
      throw invalid(`${what} is a mask, but its entry ${at} is ${quote(mask[at])}`);
    if (mask[at]) indices.push(at);
  }
  return Float64Array.from(indices);
}

/** Checks a list of indices, and resolves negative ones, which count from the end. */
function checkIndices(list: List, length: number, what: string): Float64Array {
  const indices = new Float64Array(list.length);
  for (let at = 0; at < list.length; at++) {
    const index = typeof list[at] === "bigint" ? Number(list[at]) : (list[at] as number);
    if (!Number.isInteger(index))
      throw invalid(`entry ${at} of ${what} must be a whole number, not ${quote(list[at])}`);
    if (index < -length || index >= length)
      throw invalid(
        `entry ${at} of ${what}, index ${list[at]}, is out of range for length ${length}`,
      );
    indices[at] = index < 0 ? index + length : index + 0;
  }
  return indices;
}

/** Throws if a mask has a dimension or labels of its own that differ from those of the axis. */
function checkLabelsOfMask(entry: unknown, x: Labelled, dims: Dims, what: string): void {
  const labels: Labels | undefined =
    lazyOperand(entry) ?? (entry instanceof NDArray ? labelsOfResult(entry) : undefined);
  const [own = null] = labels?.dims ?? [];
  if (!labels || own === null || dims[0] === null) return;
  if (own !== dims[0]) throw invalid(`${what} is a mask along ${quote(own)}`);
  mergeCoords([x, labels], dims, "the array and its mask");
}

/** The indices that a list or a mask names along an axis. */
export function indicesOf(entry: unknown, x: Labelled, axis: number): Float64Array {
  const length = x.node.shape[axis];
  const what = `the list for ${describeAxis(x.dims, axis)}`;
  return shared(["indices", entry, length, x.dims[axis]], () => {
    const values = valuesOf(entry, what);
    if (!isMask(entry)) {
      const indices = checkIndices(values, length, what);
      if (length > 2 && indices.length === length && indices.every((index) => index <= 1)) {
        warnOnce(
          "LAZARR_MASK_AS_INDICES",
          `${what} has a 0 or a 1 for each position, and is taken as indices. For a mask, give booleans, or the result itself rather than its data`,
        );
      }
      return indices;
    }
    checkLabelsOfMask(entry, x, [x.dims[axis]], what);
    return whereTrue(values, length, what);
  });
}
