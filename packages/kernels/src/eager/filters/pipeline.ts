import { addon, type StreamHandle, type TypedArray } from "#native";
import { allocateView } from "../../array/allocate.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { formatShape, type View } from "../../array/view.js";
import { invalid } from "../../check/errors.js";
import { asFloat } from "../../operations/convert.js";
import { checkStages, type FilterStage, filterSteps, strideOf } from "../../operations/filters.js";
import { input } from "../../program/term.js";
import { KernelCache } from "../calls/cache.js";

const converters = new KernelCache("outputs");

/** A cascade of quantile filters over one series, which may be fed in pieces of any size. */
export class Pipeline {
  /** How many samples the output lags behind the input: half of each window, in input samples. */
  readonly lag: number;
  /** How many samples go in for each result. The other positions of the output are NaN. */
  readonly stride: number;
  readonly #stream: StreamHandle;

  /** Each stage, from `lowPass` or `highPass`, takes the results of the one before. */
  constructor(...stages: FilterStage[]) {
    const checked = checkStages(stages);
    const steps = filterSteps(checked);
    this.stride = strideOf(checked);
    this.lag = steps.reduce(
      (lag, { settings }) => lag + (settings.window / 2) * settings.stride,
      0,
    );
    // Each step is given one dummy input, since the stream itself passes the samples from step to step.
    const body = steps.map((step) => ({ ...step, inputs: [0] }));
    this.#stream = addon.createStream({ body, epilogue: [] });
  }

  /** Takes the next sample or samples, and gives a result for each. NaN is a missing sample. */
  feed(sample: number): number;
  feed(samples: ArrayInput): Float64Array;
  feed(samples: number | ArrayInput): number | Float64Array {
    if (typeof samples === "number") return addon.feedOne(this.#stream, samples);
    const x = toView(samples, "the samples");
    if (x.shape.length !== 1) {
      throw invalid(`feed takes a number or a list of them, not shape ${formatShape(x.shape)}`);
    }
    const results = allocateView("float64", x.shape);
    addon.feedMany(this.#stream, denseFloats(x, results), results.data);
    return results.data as Float64Array;
  }

  /** Forgets every sample so far. */
  reset(): void {
    addon.resetStream(this.#stream);
  }
}

/** The samples as contiguous float64: `x`'s own memory if it has that form, and otherwise a copy in `spare`. */
function denseFloats(x: View, spare: View): TypedArray {
  const { data, dtype, shape, stride, offset } = x;
  if (dtype === "float64" && stride[0] === 1) return data.subarray(offset, offset + shape[0]);
  const { program } = converters.get([dtype], () => asFloat(input(0, dtype)));
  program.run({ shape, axes: [0], inputs: [x], outputs: [spare] });
  return spare.data;
}
