// The functions of `lazarr` that make, join and run lazy arrays and datasets.

import {
  type ArrayInput,
  type Attrs,
  type Axis,
  checkOptions,
  invalid,
  isRecord,
  type NDArray,
  quote,
  type Scalar,
  type Shape,
} from "#kernels";
import type { Source } from "#zarr-io";
import type { Report } from "../exec/metrics.js";
import type { RunOptions } from "../exec/options.js";
import type { AxisOption } from "./axes.js";
import { checkAttrs } from "./coordinates/attributes.js";
import { sharingLabels } from "./coordinates/sharing.js";
import { concatDatasets, mergeDatasets, stackDatasets } from "./dataset/combine.js";
import { checkVariables, Dataset, wrapDataset } from "./dataset/dataset.js";
import { datasetSubject } from "./dataset/subject.js";
import { gather } from "./dataset/variables.js";
import { chooseBetween } from "./elementwise/masking.js";
import {
  datasetOperand,
  LABELLED,
  type Labelled,
  lazyOperand,
  requireLazy,
  type Variables,
} from "./labelled.js";
import { LazyArray, type Operand, wrap } from "./lazy-array.js";
import { statedAxis } from "./methods/subject.js";
import { alongCurves } from "./numeric/curves.js";
import { evaluatePolynomials } from "./numeric/fits.js";
import { type TimeOperand, toLabelled } from "./operands.js";
import { computeAll } from "./output/compute.js";
import { writeArrays, writeTemplate } from "./output/to-zarr.js";
import type { DatasetToZarrOptions, ToZarrOptions } from "./output/writing/options.js";
import { type Alignment, type AlignOptions, alignmentsOf } from "./shape/aligning.js";
import { concatenate, type StackOptions, stackUp } from "./shape/joining.js";
import {
  type CreateOptions,
  constantArray,
  countingArray,
  type FromArrayOptions,
  fromInput,
} from "./sources/create.js";
import { type RandomOptions, uniformRandom } from "./sources/random.js";

/** A lazy array of a copy of `input`. A list of `Date`s, with null for a missing one, gives dates. */
export function fromArray(
  input: ArrayInput | readonly (Date | null)[],
  options: FromArrayOptions = {},
): LazyArray {
  return new LazyArray(fromInput(input, options));
}

/** A lazy array that has `value` at every position. It takes no memory. */
export function full(shape: Shape | number, value: Scalar, options: CreateOptions = {}): LazyArray {
  return new LazyArray(constantArray(shape, value, options));
}

/** A lazy array of 0, 1, … up to `length` - 1. It is float64 by default. */
export function arange(length: number, options: CreateOptions = {}): LazyArray {
  return new LazyArray(countingArray(length, options));
}

/** A lazy array of random numbers, uniform on [0, 1). A value depends only on the seed and its position. */
export function random(shape: Shape | number, options: RandomOptions = {}): LazyArray {
  return new LazyArray(uniformRandom(shape, options));
}

/** Takes `a` where `condition` is true, and `b` elsewhere. */
export function where(
  condition: Operand,
  a: Operand | TimeOperand,
  b: Operand | TimeOperand,
): LazyArray;
/** Takes `a` where `condition` is true, and `b` elsewhere, for each variable that the datasets have in common. */
export function where(
  condition: Dataset | Operand,
  a: Dataset | Operand,
  b: Dataset | Operand,
): Dataset;
export function where(condition: unknown, a: unknown, b: unknown): LazyArray | Dataset {
  const operands = [condition, a, b];
  const variables = datasetOperand(a) ?? datasetOperand(b) ?? datasetOperand(condition);
  if (variables === undefined) return new LazyArray(chooseBetween(condition, a, b));
  return datasetSubject(variables, wrapDataset)
    .values()
    .map(
      (_, own) => chooseBetween(own.operand(condition), own.operand(a), own.operand(b)),
      operands,
    );
}

/**
 * Evaluates polynomials at `x`, as float64. The coefficients lie along the dimension `degree`, as `polyfit` gives
 * them, or are a list with the highest power first.
 */
export function polyval(x: Operand, coefficients: Operand): LazyArray;
/** Evaluates polynomials at `x`, for each variable of `coefficients` that has the dimension `degree`. */
export function polyval(x: Operand, coefficients: Dataset): Dataset;
export function polyval(x: unknown, coefficients: unknown): LazyArray | Dataset {
  return eachAlong(coefficients, "degree", (own) => evaluatePolynomials(x, own));
}

/**
 * NumPy's `interp`, lane by lane: the value at `x` of the curve through `xp` and `fp`, which lie along
 * `axis`. All other axes broadcast. `xp` may rise or fall, and a point is left out where it is NaN.
 */
export function interp(
  x: Operand | TimeOperand,
  xp: Operand,
  fp: Operand,
  options?: AxisOption,
): LazyArray;
/** Interpolates at `x` along the curve through `xp` and `fp`, for each variable of `fp` that has the axis. */
export function interp(
  x: Operand | TimeOperand,
  xp: Operand,
  fp: Dataset,
  options: AxisOption,
): Dataset;
export function interp(
  x: unknown,
  xp: unknown,
  fp: unknown,
  options: AxisOption = {},
): LazyArray | Dataset {
  checkOptions(options, ["axis"], "interp");
  return eachAlong(fp, options.axis, (own) => alongCurves(x, xp, own, options));
}

/** Applies `step` to an operand or, if that is a dataset, to each of its variables that has the axis. */
function eachAlong(
  operand: unknown,
  axis: Axis | undefined,
  step: (own: unknown) => Labelled,
): LazyArray | Dataset {
  const variables = datasetOperand(operand);
  if (variables === undefined) return new LazyArray(step(operand));
  return datasetSubject(variables, wrapDataset)
    .over(statedAxis({ axis }))
    .map((own) => step({ [LABELLED]: own }));
}

function checkList(given: unknown, caller: string, what: string): unknown[] {
  if (Array.isArray(given) && given.length > 0) return Array.from(given);
  throw invalid(`${caller} needs a list of at least one ${what}, not ${quote(given)}`);
}

function checkDatasets(given: unknown, caller: string): Variables[] {
  return checkList(given, caller, "dataset").map((each) => {
    const variables = datasetOperand(each);
    if (variables) return variables;
    const hint =
      each instanceof Promise
        ? "await it first"
        : "make one of an array with lz.dataset({ name: x })";
    throw invalid(`each item for ${caller} must be a dataset, not ${quote(each)}; ${hint}`);
  });
}

function joined(
  given: unknown,
  caller: string,
  ofArrays: (arrays: Labelled[]) => Labelled,
  ofDatasets: (datasets: Variables[]) => Variables,
) {
  const list = checkList(given, caller, "array");
  if (list.some(datasetOperand)) return new Dataset(ofDatasets(checkDatasets(list, caller)));
  return new LazyArray(
    ofArrays(list.map((array) => toLabelled(array, `each array for ${caller}`))),
  );
}

/** Joins arrays along an axis that they have, the first by default, or along a scalar coordinate. */
export function concat(
  arrays: readonly (LazyArray | ArrayInput)[],
  options?: AxisOption,
): LazyArray;
/** Joins datasets along an axis. Variables that lack the axis are taken from the first dataset. */
export function concat(datasets: readonly Dataset[], options?: AxisOption): Dataset;
export function concat(given: unknown, options: AxisOption = {}): LazyArray | Dataset {
  checkOptions(options, ["axis"], "concat");
  return joined(
    given,
    "concat",
    (arrays) => concatenate(arrays, options),
    (datasets) => concatDatasets(datasets, options),
  );
}

/** Joins arrays of one shape along a new first dimension. */
export function stack(
  arrays: readonly (LazyArray | ArrayInput)[],
  options?: StackOptions,
): LazyArray;
/** Joins each variable along a new first dimension, which needs a name. */
export function stack(datasets: readonly Dataset[], options: StackOptions): Dataset;
export function stack(given: unknown, options: StackOptions = {}): LazyArray | Dataset {
  checkOptions(options, ["name", "labels"], "stack");
  return joined(
    given,
    "stack",
    (arrays) => stackUp(arrays, options),
    (datasets) => stackDatasets(datasets, options),
  );
}

/** Returns the arrays or datasets reindexed to the same labels along each dimension that they share. */
export function align<const Operands extends readonly (LazyArray | Dataset)[]>(
  operands: Operands,
  options: AlignOptions = {},
): { -readonly [Index in keyof Operands]: Operands[Index] } {
  const list = checkList(operands, "align", "array");
  const wholes = list.map(
    (each) => datasetOperand(each)?.frame ?? requireLazy(each, "each item for align"),
  );
  const results = sharingLabels(() =>
    alignmentsOf(wholes, options).map((steps, index) => {
      const variables = datasetOperand(list[index]);
      if (!variables) return wrap(steps.reduce((x, { apply }) => apply(x), wholes[index]));
      const along = (own: Variables, { dim, apply }: Alignment) =>
        datasetSubject(own, (result) => result)
          .over(() => [dim])
          .map(apply);
      return wrapDataset(steps.reduce(along, variables));
    }),
  );
  return results as { -readonly [Index in keyof Operands]: Operands[Index] };
}

/** A dataset of these variables, whose coordinates must agree. */
export function dataset(
  variables: Readonly<Record<string, LazyArray | NDArray>>,
  options: { attrs?: Attrs } = {},
): Dataset {
  checkOptions(options, ["attrs"], "dataset");
  return new Dataset(
    gather(checkVariables(variables, "dataset"), checkAttrs(options.attrs ?? {}, "attrs")),
  );
}

/** Returns one dataset with the variables of all the datasets, whose coordinates must agree. */
export function merge(datasets: readonly Dataset[]): Dataset {
  return new Dataset(mergeDatasets(checkDatasets(datasets, "merge")));
}

/** Runs several expressions together, so that they share their reads and common steps. */
export async function compute<const Arrays extends readonly LazyArray[]>(
  arrays: Arrays,
  options: RunOptions = {},
): Promise<{ -readonly [Index in keyof Arrays]: NDArray }> {
  if (!Array.isArray(arrays))
    throw invalid(`compute takes a list of lazy arrays, not ${quote(arrays)}`);
  const results = await computeAll(
    Array.from(arrays, (array) => requireLazy(array, "each array to compute")),
    options,
    wrap,
  );
  return results as { -readonly [Index in keyof Arrays]: NDArray };
}

/** Writes several arrays into one group, by name, in one pass. */
export async function toZarr(
  arrays: Readonly<Record<string, LazyArray>>,
  target: Source,
  options: ToZarrOptions = {},
): Promise<Report> {
  if (datasetOperand(arrays))
    throw invalid("a dataset is written by its own method: dataset.toZarr(target)");
  if (!isRecord(arrays) || lazyOperand(arrays))
    throw invalid("toZarr takes its arrays as { name: array }");
  const named = Object.entries(arrays).map(([name, array]) => ({
    name,
    array: requireLazy(array, quote(name)),
  }));
  return writeArrays(named, target, options);
}

/** Stores the metadata and the coordinates of an array or a dataset, and no chunks. Region writes then fill it. */
export function create(
  target: Source,
  template: LazyArray | Dataset,
  options: Omit<DatasetToZarrOptions, "append" | "region" | "resumeKey"> = {},
): Promise<void> {
  return writeTemplate(template, target, options);
}
