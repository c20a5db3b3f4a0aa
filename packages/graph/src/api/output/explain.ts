// Plans a write without carrying it out.

import { LazarrError } from "#kernels";
import { type Encoding, plannedSink } from "#zarr-io";
import { runSettings } from "../../exec/options.js";
import { Plan } from "../../explain/plan.js";
import { streamedTo } from "../../ops/store/sink.js";
import type { Labelled, Variables } from "../labelled.js";
import { inOwnChunks, planFor } from "./planning.js";
import { storedShapes } from "./stored-shapes.js";
import {
  type DatasetToZarrOptions,
  encodingsOf,
  type ToZarrOptions,
  WRITE_OPTIONS,
  writingOf,
} from "./writing/options.js";

function explainWrite(
  arrays: readonly Labelled[],
  encodings: readonly (Encoding | undefined)[],
  options: DatasetToZarrOptions,
): Plan {
  const settings = runSettings(options, "explain", WRITE_OPTIONS);
  const own = { ...options, encoding: undefined };
  try {
    const outputs = arrays.map((array, index) => {
      const {
        node: { shape, dtype },
        dims,
        attrs,
      } = array;
      const planned = {
        shape,
        dtype,
        dims,
        attrs,
        ...storedShapes(array, arrays, own),
        encoding: encodings[index],
      };
      return streamedTo(array.node, plannedSink(planned, writingOf(own)));
    });
    return new Plan(planFor(outputs, settings));
  } catch (error) {
    // An array that cannot be written with the defaults may still be taken by `blocks`.
    const namesWrite = WRITE_OPTIONS.some((name) => options[name] !== undefined);
    if (namesWrite || !(error instanceof LazarrError)) throw error;
    return new Plan(
      planFor(
        arrays.map((array) => inOwnChunks(array)),
        settings,
      ),
      [
        `this is the plan of blocks(), since toZarr with these options would fail: ${error.message}`,
      ],
    );
  }
}

export const explainArray = (array: Labelled, options: ToZarrOptions) =>
  explainWrite([array], [options?.encoding], options);

export function explainDataset(dataset: Variables, options: DatasetToZarrOptions): Plan {
  const encodings = encodingsOf(dataset, options ?? {});
  return explainWrite(
    [...dataset.vars.values()],
    [...dataset.vars.keys()].map((name) => encodings.get(name)),
    options,
  );
}
