import { type Axis, checkOptions, type FilterStage } from "#kernels";
import type { ModuleFunction } from "../../ir/user-code.js";
import type { BlockFn } from "../../ops/function/routines/map-chunk.js";
import type { Reducer } from "../../ops/function/routines/reduce.js";
import type { Scanner } from "../../ops/function/routines/scan.js";
import { type AxisOption, oneAxis } from "../axes.js";
import { type Chunks, rechunk } from "../chunks.js";
import { assigning, dropping, swapping } from "../coordinates/edit.js";
import type { AuxiliaryInput, CoordinateInput } from "../coordinates/input.js";
import { timeAxis } from "../coordinates/places.js";
import { coarsen } from "../groups/coarsen.js";
import {
  type GroupByOptions,
  type GroupOptions,
  groupBy,
  groupedDims,
} from "../groups/group-by.js";
import type { GroupKey } from "../groups/keys.js";
import { type ResampleOptions, resample } from "../groups/resample.js";
import type { Labelled } from "../labelled.js";
import type { Operand } from "../operands.js";
import type { Label } from "../shape/selection.js";
import {
  diff,
  expandDims,
  type ShiftOptions,
  shift,
  squeeze,
  transpose,
} from "../shape/shaping.js";
import { type Grouping, ungrouped } from "../statistics/grouping.js";
import {
  type MapBlocksOptions,
  type MapOverlapOptions,
  mapBlocks,
  mapOverlap,
} from "../statistics/map-blocks.js";
import { rank } from "../statistics/rank.js";
import {
  type AnyOptions,
  type AxesOptions,
  overAxes,
  reduceArray,
  type Statistic,
  type StatisticOptions,
} from "../statistics/reductions.js";
import { type DdofOption, paired, type SampleOptions } from "../statistics/samples.js";
import { type MethodOption, quantileFilter } from "../statistics/scans.js";
import { reduceByUser, scanByUser } from "../statistics/user-defined.js";
import type { RollingOptions, WindowSize } from "../windows/window.js";
import { Ewm, type EwmOptions } from "./ewm.js";
import { refuseExtraArguments, warnOfExtraArguments } from "./extra-arguments.js";
import { Groups } from "./groups.js";
import { Numeric } from "./numeric.js";
import { Rolling } from "./rolling.js";
import type { GroupedCall } from "./statistics.js";
import { namedIn, type Own, type Reach, statedAxes } from "./subject.js";

/** A function that gives the new value of one label. Annotate its parameter with the type that the labels have. */
type LabelFunction =
  { map(label: number | bigint | string): Label | null }["map"] | ((label: number) => Label | null);

/**
 * The methods that arrays and datasets share. On a dataset each applies to the variables that have
 * its axes, which must be given by name, and the other variables pass through.
 */
export abstract class Methods<Self> extends Numeric<Self> {
  /**
   * Adds or replaces coordinates. In place of new labels, you can give a function, which is called with each old
   * label that is not missing.
   */
  assignCoords(
    coords: Readonly<Record<string, CoordinateInput | AuxiliaryInput | LabelFunction>>,
  ): Self {
    return this.subject.edit((x) => assigning(x, coords));
  }

  /** Removes these coordinates or bounds. */
  dropCoords(names: string | readonly string[]): Self {
    return this.subject.edit((x) => dropping(x, names));
  }

  /**
   * For each `{ dim: coord }`, renames the dimension to `coord` and labels it with that coordinate, which must lie
   * along it. The dimension's old labels become an auxiliary coordinate.
   */
  swapDims(names: Readonly<Record<string, string>>): Self {
    return this.subject.edit((x) => swapping(x, names));
  }

  /** Puts the axes in this order. By default it reverses them. */
  transpose(order?: readonly Axis[]): Self {
    return this.subject
      .over(statedAxes({ axis: order }))
      .map((x, own) => transpose(x, own.entries(order)));
  }

  /** Adds a dimension of length 1, by default as the first. A scalar coordinate of that name becomes its label. */
  expandDims(name: string | null, options: { axis?: number } = {}): Self {
    return this.subject.over(() => undefined).map((x) => expandDims(x, name, options));
  }

  /** Removes dimensions of length 1. Their labels become scalar coordinates. */
  squeeze(options: Pick<AxesOptions, "axis"> = {}): Self {
    return this.#over(options, squeeze);
  }

  /** Moves the values `steps` positions towards the end of an axis, or back if negative. The coordinates stay. */
  shift(steps: number, options: ShiftOptions = {}): Self {
    return this.along(options, (x, own) => shift(x, steps, own));
  }

  /** Each value minus the one before it along an axis. Dates give durations. */
  diff(options: AxisOption = {}): Self {
    return this.along(options, diff);
  }

  /** Sets the chunks that `toZarr`, `blocks` and your own functions will see. */
  rechunk(chunks: Chunks): Self {
    return this.subject.over(namedIn(chunks)).map((x, own) => rechunk(x, own.entries(chunks)));
  }

  /** Applies `fn` to each chunk. */
  mapBlocks(fn: BlockFn | ModuleFunction, options: MapBlocksOptions = {}): Self {
    return this.subject.values().map((x) => mapBlocks(x, fn, options));
  }

  /** Applies `fn` to each chunk with a halo, and trims the result. */
  mapOverlap(fn: BlockFn | ModuleFunction, options: MapOverlapOptions): Self {
    checkOptions(options, ["depth", "boundary", "dtype"], "mapOverlap");
    return this.subject
      .over(namedIn(options.depth))
      .map((x, own) => mapOverlap(x, fn, { ...options, depth: own.entries(options.depth) }));
  }

  /** Reduces along axes with your own `reducer`. */
  reduce<State>(reducer: Reducer<State> | ModuleFunction, options: AxesOptions = {}): Self {
    checkOptions(options, ["axis", "keepDims"], "reduce");
    return this.#over(options, (x, own) =>
      overAxes(x, own, (grouping) => reduceByUser(grouping, reducer)),
    );
  }

  /** Scans along an axis with your own `scanner`. */
  scan<State>(
    scanner: Scanner<State> | ModuleFunction,
    options: AxisOption & MethodOption = {},
  ): Self {
    return this.along(options, (x, own) => scanByUser(x, scanner, own));
  }

  /** The covariance with `other`, over the positions where both are valid. */
  cov(other: Self | Operand, options: StatisticOptions & DdofOption & AxesOptions = {}): Self {
    return this.#ofPair("cov", other, options);
  }

  /** The correlation with `other`, over the positions where both are valid. */
  corr(other: Self | Operand, options: StatisticOptions & DdofOption & AxesOptions = {}): Self {
    return this.#ofPair("corr", other, options);
  }

  /** Each value's rank from 1, as float64. Ties are averaged, and NaN stays NaN. */
  rank(options: Pick<AxesOptions, "axis"> & SampleOptions = {}): Self {
    return this.#over(options, rank);
  }

  /** A moving window. `window` is a number of values, a duration such as "15min", or a box such as `{ y: 3, x: 3 }`. */
  rolling(window: WindowSize, options: RollingOptions = {}): Rolling<Self> {
    return new Rolling(this.subject, window, options);
  }

  /** Exponentially weighted moving statistics along an axis. */
  ewm(options: EwmOptions): Ewm<Self> {
    return new Ewm(this.subject, options);
  }

  /** Groups by one key, or by several as `{ name: key }`. */
  groupBy(
    by: GroupKey | Readonly<Record<string, GroupKey>>,
    options: GroupByOptions = {},
  ): Groups<Self> {
    const reach: Reach = (x) => {
      const names = groupedDims(x, by, Object(options));
      // Labels that name no axis go by position, which a dataset refuses.
      return names.length > 0 ? names : x.dims.length === 1 ? x.dims : [0];
    };
    return this.#groups(reach, (x, own) => groupBy(x, by, own.options(options)));
  }

  /** Groups by period of time, such as "6h", "1D", "1W", "MS" or "QS-DEC". Empty periods are kept. */
  resample(period: string, options: ResampleOptions = {}): Groups<Self> {
    let stated = options;
    const reach: Reach = (x) => {
      stated = {
        ...options,
        axis: options?.axis ?? x.dims[timeAxis(x, undefined, "resample")] ?? undefined,
      };
      return [stated.axis];
    };
    return this.#groups(reach, (x) => resample(x, period, stated));
  }

  /** Groups into blocks of these lengths. A short last block is kept. */
  coarsen(lengths: Readonly<Record<string, number>>, options: GroupOptions = {}): Groups<Self> {
    return this.#groups(namedIn(lengths), (x, own) => coarsen(x, own.entries(lengths), options));
  }

  /** Runs a cascade of `lowPass` and `highPass` stages along an axis. */
  quantileFilter(stages: readonly FilterStage[], options: AxisOption = {}): Self {
    return this.along(options, (x, own) => quantileFilter(x, stages, own));
  }

  /** @internal */
  protected reduceBy(statistic: Statistic, options: AnyOptions): Self {
    return this.#over(options, (x, own) => reduceArray(x, statistic, own));
  }

  /** @internal */
  protected onGroups<Options extends object>(
    { name, known, takesAxes, step }: GroupedCall<Options>,
    options: Options & AxesOptions,
  ): Self {
    checkOptions(options, ["axis", ...known], name);
    if (takesAxes)
      return this.#over(options, (x, own) => overAxes(x, own, (grouping) => step(grouping, own)));
    return this.along(options, (x, own) =>
      step(ungrouped(x, [oneAxis(x, own.axis as Axis | undefined, name)]), own),
    );
  }

  #over<Options extends object>(
    options: Options,
    step: (x: Labelled, options: Options) => Labelled,
  ): Self {
    return this.subject.over(statedAxes(options)).map((x, own) => step(x, own.options(options)));
  }

  #groups(reach: Reach, make: (x: Labelled, own: Own) => Grouping): Groups<Self> {
    return new Groups(this.subject.over(reach).prepare(make), String(this));
  }

  #ofPair(name: "cov" | "corr", operand: unknown, options: AnyOptions): Self {
    return this.subject.over(statedAxes(options)).map(
      (given, own) => {
        const [x, other] = paired(given, own.operand(operand));
        return reduceArray(x, { name, other }, own.options(options));
      },
      [operand],
    );
  }
}

refuseExtraArguments(Methods.prototype, ["assignCoords", "dropCoords", "swapDims"]);
warnOfExtraArguments(Methods.prototype, ["transpose", "rechunk"]);
