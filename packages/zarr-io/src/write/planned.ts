import { LazarrError, within } from "#kernels";
import type { ArraySink } from "../contract/sinks.js";
import type { ArrayToWrite, WriteOptions } from "../contract/writes.js";
import { keyEncodingOf } from "../metadata/chunk-keys.js";
import type { Source } from "../options.js";
import { labelOf } from "../stores/paths.js";
import { arrayNode, specOf } from "./array-spec.js";
import { sinkOf } from "./chunks/sink.js";
import { checkTarget } from "./target.js";

type PlannedArray = Pick<
  ArrayToWrite,
  "shape" | "dtype" | "dims" | "attrs" | "chunks" | "shards" | "encoding"
>;

/** Stands for a target that was not named. Nothing is looked for or written there. */
const SOME_FOLDER = "target";

/**
 * The sink that `prepareWrite` would give, for planning a write that is not carried out. It touches
 * no store, so it takes the format from the options even where an existing group's would win.
 */
export function plannedSink(
  array: PlannedArray,
  options: WriteOptions,
  target?: Source,
): ArraySink {
  const { place, asked = 3 } = checkTarget(target ?? SOME_FOLDER, options);
  const label = labelOf(place);
  try {
    const spec = specOf(array, asked, { ...options, encoding: array.encoding ?? options.encoding });
    const keys = keyEncodingOf(arrayNode(spec));
    // With every chunk finished, a thread that opens this sink writes nothing either.
    const sink = sinkOf({ label, chunkPlace: place, keys, finished: "all" }, spec.shape, spec);
    return {
      ...sink,
      isWritten: () => false,
      write() {
        throw new LazarrError("UNSUPPORTED", `${label}: this write was only planned`);
      },
    };
  } catch (error) {
    throw target === undefined ? error : within(label, error);
  }
}
