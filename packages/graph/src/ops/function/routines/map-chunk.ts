// Calls the user's function on one chunk with its halo, and stores the result without the halo.

import { type Annotations, type ArrayInput, type Box, cloneView, NDArray, subview } from "#kernels";
import { relativeTo } from "../../../ir/boxes.js";
import { annotationsFrom, type PlainLabels } from "./plain-labels.js";
import { convertInto, returnedView } from "./results.js";
import type { MaybePromise, Routine } from "./routine.js";

/** Maps a block, which starts at `offset` in the array, to one of the same shape. */
export type BlockFn = (block: NDArray, info: { offset: number[] }) => MaybePromise<ArrayInput>;

/** Its views are the values of `given`, and the target for `chunk`. */
export interface MapCall {
  readonly chunk: Box;
  /** The chunk with its halo. */
  readonly given: Box;
  readonly labels: Annotations | PlainLabels;
}

export const mapping: Routine<BlockFn, MapCall> = {
  methods: [],
  keepsState: false,
  start:
    (fn, pause) =>
    async ({ chunk, given, labels }, [values, target]) => {
      await pause();
      const { data, dtype, shape } = cloneView(values);
      const annotations = "auxCoords" in labels ? labels : annotationsFrom(labels);
      const returned = await fn(new NDArray(data, dtype, shape, annotations), {
        offset: given.start.slice(),
      });
      const result = returnedView(returned, given.shape, target.dtype);
      await pause();
      convertInto(subview(result, relativeTo(given, chunk)), target);
    },
};
