import { allocateData } from "../../array/allocate.js";
import type { Axis } from "../../array/axes.js";
import type { DType } from "../../array/dtype.js";
import { toView } from "../../array/input.js";
import { constantView, sizeOf, subview, type View } from "../../array/view.js";
import { invalid } from "../../check/errors.js";
import { checkBoolean, checkInteger, checkNumber } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import type { QuantileMethod } from "../../operations/quantile-methods.js";
import { movingWindow, WINDOWS, type WindowName } from "../../operations/windows.js";
import type { Program } from "../../program/program.js";
import { input } from "../../program/term.js";
import { type Kernel, KernelCache } from "../calls/cache.js";
import { LastCall } from "../calls/last-call.js";
import { annotationsOf, axisOf, broadcastOperand } from "../calls/operands.js";
import { type OutOption, produce } from "../calls/result.js";
import { checkMinCount } from "../calls/windows.js";
import { type ReachOptions, reachOf } from "./reach.js";

/** The options of the moving windows. */
export interface MoveOptions extends OutOption, ReachOptions {
  /** The last by default. */
  axis?: Axis;
  /** Windows with fewer valid values give NaN. The window's length by default. */
  minCount?: number;
  /** Variances and covariances divide by the count less this. 0 by default. */
  ddof?: number;
}

/** The arguments that only some statistics take: a second array, or a quantile and its method. */
export interface Extras {
  readonly other?: unknown;
  readonly q?: number;
  readonly method?: QuantileMethod;
}

/** One statistic's moving window, over arrays in memory. */
export class Slider {
  readonly #caller: string;
  readonly #name: WindowName;
  readonly #cache = new KernelCache("outputs");
  readonly #last = new LastCall();

  constructor(caller: string, name: WindowName) {
    this.#caller = caller;
    this.#name = name;
  }

  run(a: unknown, window: number, options: MoveOptions, extras?: Extras): NDArray {
    const { axis, minCount, center, ddof, out, by, weights } = options;
    const settings = [window, axis, minCount, center, ddof, by, weights, extras?.q, extras?.method];
    return this.#last.repeat(a, out, settings) ?? this.#slide(a, window, options, extras, settings);
  }

  #slide(
    a: unknown,
    window: number,
    options: MoveOptions,
    extras: Extras | undefined,
    settings: unknown[],
  ): NDArray {
    const x = toView(a, "the array");
    const { shape } = x;
    const isPair = extras !== undefined && "other" in extras;
    const series = isPair ? [x, broadcastOperand(extras.other, shape, "the second array")] : [x];
    const axis = axisOf(a, x, options.axis);
    const minCount =
      options.by === undefined
        ? checkMinCount(options.minCount, checkInteger(window, "the window", 1))
        : checkInteger(options.minCount ?? 1, "minCount", 0);
    if (options.weights !== undefined && this.#name !== "sum" && this.#name !== "mean") {
      throw invalid(`${this.#caller} takes no weights; moveSum and moveMean do`);
    }
    const ddof = checkNumber(options.ddof ?? 0, "ddof", 0);
    const center = checkBoolean(options.center ?? false, "center");
    const { trailsOnly = false } = WINDOWS[this.#name];
    if (center && trailsOnly) {
      throw invalid(`${this.#caller} is about the window's newest value, so it cannot be centred`);
    }

    const {
      before,
      after: ahead,
      spans,
      taps,
    } = reachOf(shape[axis], window, options, center, trailsOnly);
    const length = before + 1 + ahead;
    const spread = spans && {
      ...spans,
      shape: shape.with(axis, spans.shape[0]),
      stride: shape.map((_, at) => Number(at === axis)),
    };

    const kernelFor = (first: DType, second?: DType): Kernel =>
      this.#cache.get(
        [first, second, length, minCount, ddof, extras?.q, extras?.method, !spans, ...(taps ?? [])],
        () => {
          const samples = {
            x: input(0, first),
            other: second && input(1, second),
            spans: spans && input(series.length, "int64"),
          };
          const quantiles = extras?.q === undefined ? undefined : [extras.q];
          const quantileMethod = extras?.method;
          return movingWindow(this.#name, samples, {
            window: length,
            minCount,
            ddof,
            quantiles,
            quantileMethod,
            taps,
          });
        },
      );

    const { program, dtype } = kernelFor(x.dtype, isPair ? series[1].dtype : undefined);
    const moved = produce(
      { dtype, shape, annotations: annotationsOf(a) },
      options.out,
      series,
      (result) => {
        if (ahead === 0) {
          program.run({ shape, axes: [axis], inputs: [...series, spread], outputs: [result] });
        } else {
          const onFloats = kernelFor(dtype, isPair ? dtype : undefined).program;
          runAhead(program, onFloats, series, spread, result, axis, ahead);
        }
      },
    );
    if (isPair || ahead > 0 || options.by !== undefined || taps) return moved;
    return this.#last.remember(a, options.out, settings, { program, dtype }, moved);
  }
}

/** The positions from `start` to `end` along one axis. */
export const stretchOf = (view: View, axis: number, start: number, end: number): View =>
  subview(view, {
    start: view.shape.map((_, at) => (at === axis ? start : 0)),
    shape: view.shape.with(axis, end - start),
  });

/**
 * Gives each position the trailing window that ends `ahead` steps later. Past the end of the axis,
 * `onFloats` carries on from the same state with NaN, which the series' own dtype may lack.
 */
function runAhead(
  program: Program,
  onFloats: Program,
  series: readonly View[],
  spans: View | undefined,
  result: View,
  axis: number,
  ahead: number,
): void {
  const length = result.shape[axis];
  const extent = { groups: 1, lanes: sizeOf(result.shape) / length };
  const carried = program.states.map((_, state) =>
    allocateData("float64", program.stateLength(state, extent)),
  );
  let done = 0;
  const run = (part: Program, values: View[], output?: View) => {
    const rows = values[0].shape[axis];
    const inputs = spans ? [...values, stretchOf(spans, axis, done, done + rows)] : values;
    done += rows;
    const states = carried.map((data) => ({ data, fresh: output === undefined }));
    part.run({ shape: inputs[0].shape, axes: [axis], inputs, outputs: [output], states });
  };
  const from = (start: number, end: number) =>
    series.map((one) => stretchOf(one, axis, start, end));
  const tail = stretchOf(result, axis, length - ahead, length);
  const gaps = series.map(() => constantView(Number.NaN, result.dtype, tail.shape));

  run(program, from(0, ahead));
  run(program, from(ahead, length), stretchOf(result, axis, 0, length - ahead));
  run(onFloats, gaps, tail);
}
