// An array's labels as plain data, for a function that runs on another thread.
import { copyView, isStringCoordinate, mergeAttrs, type NDArray, removalOf } from "#kernels";
import type { PlainLabels } from "../../ops/function/routines/plain-labels.js";
import { allocateConstant } from "../../ops/source/memory.js";
import type { Labelled } from "../labelled.js";
import { attrsAfter } from "./attributes.js";
import { isLazy } from "./model.js";
import { viewOfLabels } from "./values.js";

/** Removes the attributes that describe the whole array, and so would be false of a block. */
const OF_THE_WHOLE = removalOf(["edges", "GeoTransform"]);

/** Copies labels into memory that threads can share. */
function sharedCopy(labels: NDArray) {
  const copy = allocateConstant(labels.dtype, labels.shape);
  copyView(viewOfLabels(labels), copy);
  return { dtype: labels.dtype, data: copy.data };
}

export function plainLabelsOf({ dims, coords, attrs }: Labelled): PlainLabels {
  const own = [...coords].flatMap(([name, { values }]) => {
    if (isLazy(values)) return [];
    const data = isStringCoordinate(values)
      ? { dtype: undefined, data: values.data }
      : sharedCopy(values);
    const kept = mergeAttrs(attrsAfter("within", values.attrs), OF_THE_WHOLE);
    return [{ name, dims: values.dims, attrs: kept, ...data }];
  });
  return { dims, attrs: attrsAfter("within", attrs), coords: own };
}
