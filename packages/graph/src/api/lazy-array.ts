import { inspect } from "node:util";

import {
  type ArrayInput,
  type Attrs,
  type Coordinate,
  type Coords,
  type Dims,
  type DType,
  LazarrError,
  type NDArray,
  type Scalar,
} from "#kernels";
import {
  type InspectOptions,
  JUPYTER_DISPLAY,
  type MediaBundle,
  wantsOneLine,
} from "#kernels/display";
import type { Figure, PlotOptions } from "#kernels/plot";
import type { Source } from "#zarr-io";
import type { Report } from "../exec/metrics.js";
import type { RunOptions } from "../exec/options.js";
import { arrayBundle, arrayHeadline, arrayText } from "../explain/lazy-array.js";
import type { Plan } from "../explain/plan.js";
import { oneAxis } from "./axes.js";
import { checkAttrs } from "./coordinates/attributes.js";
import { assignAttrs, checkNames, nameAxes, renaming } from "./coordinates/edit.js";
import { coordinateArray } from "./coordinates/lookup.js";
import { asPick } from "./coordinates/values.js";
import { annotationsOf, auxCoordsOf, coordsOf } from "./coordinates/view.js";
import { Watch } from "./coordinates/watch.js";
import { LABELLED, type Labelled } from "./labelled.js";
import type { Ewm as EwmOf } from "./methods/ewm.js";
import { refuseExtraArguments } from "./methods/extra-arguments.js";
import type { Groups as GroupsOf } from "./methods/groups.js";
import { Methods } from "./methods/methods.js";
import type { Rolling as RollingOf } from "./methods/rolling.js";
import { arraySubject, type Subject } from "./methods/subject.js";
import { blocksOf, type ResultBlock } from "./output/blocks.js";
import { computeAll } from "./output/compute.js";
import { checkDropOptions, type DropNaNOptions, keptPositions } from "./output/drop-nan.js";
import { explainArray } from "./output/explain.js";
import { persistAll } from "./output/persist.js";
import { plotArray } from "./output/plot.js";
import { writeArrays } from "./output/to-zarr.js";
import { unique } from "./output/unique.js";
import type { ToZarrOptions } from "./output/writing/options.js";
import { selectAlong } from "./shape/selection.js";
import { asVariables } from "./tables/writing/columns.js";
import type { ArrowBatch, ToArrowOptions, ToParquetOptions } from "./tables/writing/options.js";
import { toArrow } from "./tables/writing/to-arrow.js";

/** A lazy array, an array in memory, or one value. A number is a float; a bigint an integer. */
export type Operand = LazyArray | ArrayInput | Scalar;

/** An array split into groups, or with `Groups<Dataset>` a dataset. */
export type Groups<Result = LazyArray> = GroupsOf<Result>;

/** A moving window over an array, or with `Rolling<Dataset>` over a dataset. */
export type Rolling<Result = LazyArray> = RollingOf<Result>;

/** Exponentially falling weights over an array, or with `Ewm<Dataset>` over a dataset. */
export type Ewm<Result = LazyArray> = EwmOf<Result>;

/** Scalar and auxiliary coordinates by name. Those that have not been read are lazy arrays. */
export type AuxCoords = Readonly<Record<string, Coordinate | LazyArray>>;

/** More lengths than this would take gigabytes to list. */
const MOST_LISTED_CHUNKS = 2 ** 26;

export const wrap = (labelled: Labelled) => new LazyArray(labelled);

/** An immutable expression over chunked arrays. Nothing is read until it is run. */
export class LazyArray extends Methods<LazyArray> {
  readonly #labelled: Labelled;
  /** These are copies, so that nothing the user does to them can change the array. */
  #coords: Coords | undefined;
  #auxCoords: AuxCoords | undefined;
  #watch: Watch | undefined;

  /** @internal */
  constructor(labelled: Labelled) {
    super();
    this.#labelled = labelled;
  }

  /** @internal */
  get [LABELLED](): Labelled {
    this.#watch?.check();
    return this.#labelled;
  }

  /** The length of each axis. */
  get shape(): number[] {
    return [...this.#labelled.node.shape];
  }

  /** The type of the elements. */
  get dtype(): DType {
    return this.#labelled.node.dtype;
  }

  /** For each axis, the lengths of its chunks. */
  get chunks(): number[][] {
    return this.#labelled.node.chunks.map((own, axis) => {
      if (own.count <= MOST_LISTED_CHUNKS) return own.lengths();
      throw new LazarrError(
        "UNSUPPORTED",
        `axis ${axis} has ${own.count} chunks of up to ${own.longest}, which are too many to list`,
      );
    });
  }

  /** The name of each axis, or null. */
  get dims(): Dims {
    return [...this.#labelled.dims];
  }

  /** The labels along each dimension that has them. To change them, use `assignCoords`. */
  get coords(): Coords {
    this.#coords ??= this.#watching.coords("coords", coordsOf(this.#labelled));
    this.#watching.check();
    return this.#coords;
  }

  /** The scalar and auxiliary coordinates. Those of several dimensions are lazy. */
  get auxCoords(): AuxCoords {
    this.#auxCoords ??= this.#watching.coords(
      "auxCoords",
      auxCoordsOf(this.#labelled, wrap) as AuxCoords,
    );
    this.#watching.check();
    return this.#auxCoords;
  }

  /** Its metadata. Arithmetic drops it, since units and ranges would no longer hold. To change it, use `assignAttrs`. */
  get attrs(): Attrs {
    return this.#watching.attrs(this.#labelled.attrs);
  }

  /** With these attributes merged into its own. `undefined` removes one. */
  assignAttrs(attrs: Attrs): LazyArray {
    return wrap(assignAttrs(this[LABELLED], checkAttrs(attrs, "attrs")));
  }

  /** With other names for dimensions and coordinates. A list names every axis. */
  rename(names: Readonly<Record<string, string>> | Dims): LazyArray {
    if (Array.isArray(names)) return wrap(nameAxes(this[LABELLED], names));
    return this.subject.edit((x) => renaming(x, checkNames(names, "rename")));
  }

  /** A numeric coordinate, its bounds, or a field such as "time.month", as an array with labels of its own. */
  coord(name: string): LazyArray {
    return wrap(coordinateArray(this[LABELLED], name));
  }

  /** Its dtype and the lengths of its dimensions. */
  override toString(): string {
    return arrayHeadline(this.#labelled);
  }

  /** @internal */
  [inspect.custom](depthLeft: number | null, options: InspectOptions): string {
    return wantsOneLine(depthLeft, options, 1) ? this.toString() : arrayText(this.#shown());
  }

  /** @internal */
  [JUPYTER_DISPLAY](): MediaBundle {
    return arrayBundle(this.#shown());
  }

  /** The distinct values, NaN aside, in ascending order. */
  unique(options: RunOptions = {}): Promise<NDArray> {
    return unique(this[LABELLED], options);
  }

  /** Without the positions along an axis that hold NaN. It reads the array once, to learn which they are. */
  async dropNaN(options: DropNaNOptions = {}): Promise<LazyArray> {
    checkDropOptions(options);
    const x = this[LABELLED];
    const axis = oneAxis(x, options.axis, "dropNaN");
    const kept = await keptPositions([{ x, axis }], x.node.shape[axis], options);
    return wrap(selectAlong(x, axis, asPick(kept)));
  }

  /** Runs the expression, and gives all of its values. */
  async compute(options: RunOptions = {}): Promise<NDArray> {
    return (await computeAll([this[LABELLED]], options, wrap))[0];
  }

  /** Runs the expression into memory, and gives a lazy array of that with the same labels and chunks. */
  async persist(options: RunOptions = {}): Promise<LazyArray> {
    return wrap((await persistAll([this[LABELLED]], options))[0]);
  }

  /** Runs the expression, and gives each chunk as it is ready. It runs only as fast as you take them. */
  blocks(options: RunOptions = {}): AsyncGenerator<ResultBlock, void> {
    return blocksOf(this[LABELLED], options, wrap);
  }

  /** Runs the expression into a Zarr array, with its parent groups and coordinates. */
  toZarr(target: Source, options: ToZarrOptions = {}): Promise<Report> {
    return writeArrays([{ array: this[LABELLED] }], target, options);
  }

  /** Runs the expression into Arrow tables, with a row for each position in C order. It runs only as fast as you take them. */
  toArrow<Table = ArrowBatch>(options: ToArrowOptions = {}): AsyncGenerator<Table, void> {
    return toArrow(asVariables(this[LABELLED], options?.name), options, ["name"]) as AsyncGenerator<
      Table,
      void
    >;
  }

  /** Runs the expression into a Parquet file, with the rows and columns of `toArrow`. */
  async toParquet(target: Source, options: ToParquetOptions = {}): Promise<Report> {
    const { toParquet } = await import("./tables/writing/to-parquet.js");
    return toParquet(asVariables(this[LABELLED], options?.name), target, options, ["name"]);
  }

  /** Runs the expression into a picture, as a result's `plot` draws it. Only what the picture shows is held in memory. */
  plot(options: PlotOptions & RunOptions = {}): Promise<Figure> {
    return plotArray(this[LABELLED], options, wrap);
  }

  /** How `toZarr` to a folder would run with these options. It reads no chunk. */
  explain(options: ToZarrOptions = {}): Plan {
    return explainArray(this[LABELLED], options);
  }

  /** @internal */
  protected get subject(): Subject<LazyArray> {
    return arraySubject(this[LABELLED], wrap);
  }

  get #watching(): Watch {
    this.#watch ??= new Watch();
    return this.#watch;
  }

  #shown() {
    return {
      node: this.#labelled.node,
      ...annotationsOf(this.#labelled, wrap, (labels) => labels),
    };
  }
}

refuseExtraArguments(LazyArray.prototype, ["assignAttrs", "rename", "coord"]);
