import { inspect } from "node:util";

import {
  type Attrs,
  type Coords,
  checkString,
  invalid,
  isPlainObject,
  mergeAttrs,
  NDArray,
  quote,
  type AuxCoords as ResultAuxCoords,
} from "#kernels";
import {
  type InspectOptions,
  JUPYTER_DISPLAY,
  type MediaBundle,
  wantsOneLine,
} from "#kernels/display";
import type { Source } from "#zarr-io";
import type { Report } from "../../exec/metrics.js";
import type { RunOptions } from "../../exec/options.js";
import { datasetBundle, datasetHeadline, datasetText } from "../../explain/dataset.js";
import type { Plan } from "../../explain/plan.js";
import { oneAxis } from "../axes.js";
import { checkAttrs } from "../coordinates/attributes.js";
import { checkNames, dropping, renaming } from "../coordinates/edit.js";
import { coordinateArray } from "../coordinates/lookup.js";
import { coordsWithin } from "../coordinates/model.js";
import { sharingLabels } from "../coordinates/sharing.js";
import { annotationsOf, auxCoordsOf, coordsOf } from "../coordinates/view.js";
import { Watch } from "../coordinates/watch.js";
import { type Labelled, requireLazy, VARIABLES, type Variables } from "../labelled.js";
import { type AuxCoords, type LazyArray, wrap } from "../lazy-array.js";
import { refuseExtraArguments } from "../methods/extra-arguments.js";
import { Methods } from "../methods/methods.js";
import { type Subject, statedAxis } from "../methods/subject.js";
import { computeValues, resultOf, withLoadedCoords } from "../output/compute.js";
import { checkDropOptions, type DropNaNOptions, keptPositions } from "../output/drop-nan.js";
import { explainDataset } from "../output/explain.js";
import { persistAll } from "../output/persist.js";
import { writeDataset } from "../output/to-zarr.js";
import type { DatasetToZarrOptions } from "../output/writing/options.js";
import { fromInput } from "../sources/create.js";
import type { ArrowBatch, ToArrowOptions, ToParquetOptions } from "../tables/writing/options.js";
import { toArrow } from "../tables/writing/to-arrow.js";
import { datasetSubject } from "./subject.js";
import { assemble, gather, noSuchVariable } from "./variables.js";

/** The values and labels of a dataset, in memory. */
export interface DatasetResult {
  /** The data variables by name, each with its own labels. They share their coordinates with each other. */
  vars: Record<string, NDArray>;
  /** The labels along each dimension that has them. */
  coords: Coords;
  /** The scalar and auxiliary coordinates. Those of several dimensions are lazy. */
  auxCoords: ResultAuxCoords;
  /** The dataset's own metadata. */
  attrs: Attrs;
}

const toVariable = (given: unknown, name: string): Labelled =>
  given instanceof NDArray
    ? fromInput(given, {})
    : requireLazy(given, `the variable ${quote(name)}`);

export function checkVariables(given: unknown, caller: string): Map<string, Labelled> {
  if (!isPlainObject(given))
    throw invalid(`${caller} takes its variables as { name: array }, not ${quote(given)}`);
  return new Map(Object.entries(given).map(([name, array]) => [name, toVariable(array, name)]));
}

const checkList = (given: unknown, caller: string) =>
  [given].flat().map((name) => checkString(name, `each name for ${caller}`));

export const wrapDataset = (variables: Variables) => new Dataset(variables);

/** Lazy arrays by name that share their dimensions and coordinates. It is immutable, as they are. */
export class Dataset extends Methods<Dataset> {
  readonly #variables: Variables;
  readonly #watch = new Watch();
  #vars: Readonly<Record<string, LazyArray>> | undefined;
  #coords: Coords | undefined;
  #auxCoords: AuxCoords | undefined;

  /** @internal */
  constructor(variables: Variables) {
    super();
    this.#variables = variables;
  }

  /** @internal */
  get [VARIABLES](): Variables {
    this.#watch.check();
    return this.#variables;
  }

  /** The data variables by name, without coordinates, bounds and grid mappings. To change them, use `assign`. */
  get vars(): Readonly<Record<string, LazyArray>> {
    this.#vars ??= Object.freeze(
      Object.fromEntries([...this.#variables.vars].map(([name, x]) => [name, wrap(x)])),
    );
    return this.#vars;
  }

  /** The length of each dimension. */
  get sizes(): Record<string, number> {
    const { dims, node } = this.#variables.frame;
    return Object.fromEntries(dims.map((name, axis) => [name, node.shape[axis]]));
  }

  /** The labels along each dimension that has them. To change them, use `assignCoords`. */
  get coords(): Coords {
    this.#coords ??= this.#watch.coords("coords", coordsOf(this.#variables.frame));
    this.#watch.check();
    return this.#coords;
  }

  /** The scalar and auxiliary coordinates. Those of several dimensions are lazy. */
  get auxCoords(): AuxCoords {
    this.#auxCoords ??= this.#watch.coords(
      "auxCoords",
      auxCoordsOf(this.#variables.frame, wrap) as AuxCoords,
    );
    this.#watch.check();
    return this.#auxCoords;
  }

  /** The dataset's own metadata, which every operation keeps. To change it, use `assignAttrs`. */
  get attrs(): Attrs {
    return this.#watch.attrs(this.#variables.attrs);
  }

  /** Returns the variable of this name or, if there is none, the coordinate as `coord` gives it. */
  get(name: string): LazyArray {
    const { vars, frame } = this[VARIABLES];
    if (vars.has(checkString(name, "a variable's name"))) return this.vars[name];
    const isLabel = [...frame.coords].some(
      ([own, { bounds }]) => own === name || bounds?.name === name || name.startsWith(`${own}.`),
    );
    if (isLabel) return this.coord(name);
    throw noSuchVariable(this.#variables, name);
  }

  /** A numeric coordinate, its bounds, or a field such as "time.month", as an array with labels of its own. */
  coord(name: string): LazyArray {
    return wrap(coordinateArray(this[VARIABLES].frame, name));
  }

  /** Keeps only these variables, in this order, with their coordinates and any other coordinates that are named. */
  pick(names: string | readonly string[]): Dataset {
    const { vars, frame, attrs } = this[VARIABLES];
    const wanted = checkList(names, "pick");
    const stranger = wanted.find((name) => !vars.has(name) && !frame.coords.has(name));
    if (stranger !== undefined) throw noSuchVariable(this.#variables, stranger);
    const picked = wanted.flatMap((name) =>
      vars.has(name) ? [[name, vars.get(name) as Labelled] as const] : [],
    );
    const named = wanted.flatMap((name) => frame.coords.get(name) ?? []);
    const labels = named.map(({ values: { dims } }) => ({
      dims,
      coords: coordsWithin(frame.coords, dims),
    }));
    return new Dataset(gather(new Map(picked), attrs, labels));
  }

  /** Removes these variables or coordinates. The other coordinates stay. */
  drop(names: string | readonly string[]): Dataset {
    const { vars, frame, attrs } = this[VARIABLES];
    const gone = new Set(checkList(names, "drop"));
    const labels = new Set([...frame.coords].flatMap(([name, { bounds }]) => [name, bounds?.name]));
    const stranger = [...gone].find((name) => !vars.has(name) && !labels.has(name));
    if (stranger !== undefined) throw noSuchVariable(this.#variables, stranger);
    const { coords } = dropping(
      frame,
      [...gone].filter((name) => !vars.has(name)),
    );
    return new Dataset(
      assemble(new Map([...vars].filter(([name]) => !gone.has(name))), coords, attrs),
    );
  }

  /** Adds or replaces variables. Their coordinates must agree with the dataset's. */
  assign(variables: Readonly<Record<string, LazyArray | NDArray>>): Dataset {
    const { vars, frame, attrs } = this[VARIABLES];
    return new Dataset(
      gather(new Map([...vars, ...checkVariables(variables, "assign")]), attrs, [frame]),
    );
  }

  /** Calls `fn` with each variable, and returns a dataset of the results under the same names. */
  map(fn: (x: LazyArray, name: string) => LazyArray): Dataset {
    if (typeof fn !== "function")
      throw invalid(`map takes a function of a variable, not ${quote(fn)}`);
    const { vars, attrs } = this[VARIABLES];
    const mapped = [...vars.keys()].map(
      (name) => [name, toVariable(fn(this.vars[name], name), name)] as const,
    );
    return new Dataset(gather(new Map(mapped), attrs));
  }

  /** Merges these attributes into the dataset's own. A value of `undefined` removes one. */
  assignAttrs(attrs: Attrs): Dataset {
    const own = this[VARIABLES];
    return new Dataset({ ...own, attrs: mergeAttrs(own.attrs, checkAttrs(attrs, "attrs")) });
  }

  /** Renames variables, dimensions and coordinates, given as `{ old: "new" }`. */
  rename(names: Readonly<Record<string, string>>): Dataset {
    return this.subject.edit((x, variables) =>
      renaming(x, checkNames(names, "rename of a dataset"), variables),
    );
  }

  /** Removes the positions along a dimension at which the variables hold NaN. It reads them once to find those. */
  async dropNaN(options: DropNaNOptions = {}): Promise<Dataset> {
    checkDropOptions(options);
    const { vars, frame } = this[VARIABLES];
    // This refuses an axis that is given by its index.
    this.subject.over(statedAxis(options));
    const axis = oneAxis(frame, options.axis, "dropNaN");
    const dim = frame.dims[axis] as string;
    const arrays = [...vars.values()].flatMap((x) =>
      x.dims.includes(dim) ? [{ x, axis: x.dims.indexOf(dim) }] : [],
    );
    return this.slice({ [dim]: await keptPositions(arrays, frame.node.shape[axis], options) });
  }

  /** Runs all of its variables together, and gives their values. */
  async compute(options: RunOptions = {}): Promise<DatasetResult> {
    const { vars, frame, attrs } = this[VARIABLES];
    const views = await computeValues([...vars.values()], options);
    const [whole, ...arrays] = await withLoadedCoords(
      [{ ...frame, attrs }, ...vars.values()],
      options,
    );
    return sharingLabels(() => {
      const { dims: _, ...labels } = annotationsOf(whole, wrap);
      const results = [...vars.keys()].map((name, index) => [
        name,
        resultOf(views[index], arrays[index], wrap),
      ]);
      return { vars: Object.fromEntries(results), ...labels };
    });
  }

  /** Runs all of its variables together into memory, and gives a dataset of them with the same labels. */
  async persist(options: RunOptions = {}): Promise<Dataset> {
    const before = this[VARIABLES];
    const held = await persistAll([...before.vars.values()], options);
    const vars = new Map([...before.vars.keys()].map((name, index) => [name, held[index]]));
    return wrapDataset({ ...before, vars });
  }

  /** Runs all of its variables together into a Zarr group, with the coordinates and attributes. */
  toZarr(target: Source, options: DatasetToZarrOptions = {}): Promise<Report> {
    return writeDataset(this[VARIABLES], target, options);
  }

  /** Runs all of its variables into Arrow tables, with a row for each position in C order. It runs only as fast as you take them. */
  toArrow<Table = ArrowBatch>(
    options: Omit<ToArrowOptions, "name"> = {},
  ): AsyncGenerator<Table, void> {
    return toArrow(this[VARIABLES], options) as AsyncGenerator<Table, void>;
  }

  /** Runs all of its variables into a Parquet file, with the rows and columns of `toArrow`. */
  async toParquet(target: Source, options: Omit<ToParquetOptions, "name"> = {}): Promise<Report> {
    const { toParquet } = await import("../tables/writing/to-parquet.js");
    return toParquet(this[VARIABLES], target, options);
  }

  /** How `toZarr` to a folder would run with these options. It reads no chunk. */
  explain(options: DatasetToZarrOptions = {}): Plan {
    return explainDataset(this[VARIABLES], options);
  }

  /** The lengths of its dimensions, and how many variables it has. */
  override toString(): string {
    const { frame, vars } = this.#variables;
    return datasetHeadline(frame.dims, frame.node.shape, vars.size);
  }

  /** @internal */
  [inspect.custom](depthLeft: number | null, options: InspectOptions): string {
    return wantsOneLine(depthLeft, options, 1) ? this.toString() : datasetText(this.#shown());
  }

  /** @internal */
  [JUPYTER_DISPLAY](): MediaBundle {
    return datasetBundle(this.#shown());
  }

  /** @internal */
  protected get subject(): Subject<Dataset> {
    return datasetSubject(this[VARIABLES], wrapDataset);
  }

  #shown() {
    const { frame, vars, attrs } = this.#variables;
    return {
      ...annotationsOf({ ...frame, attrs }, wrap, (labels) => labels),
      shape: frame.node.shape,
      vars,
    };
  }
}

refuseExtraArguments(
  Dataset.prototype,
  "get coord pick drop assign map assignAttrs rename".split(" "),
);
