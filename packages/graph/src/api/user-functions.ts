// The functions of `lazarr` that run the user's own code.
import { checkOptions, invalid, quote, type TypedArray } from "#kernels";
import type { ModuleFunction } from "../ir/user-code.js";
import type { LaneFunction } from "../ops/function/routines/apply.js";
import { sharingLabels } from "./coordinates/sharing.js";
import { type Dataset, wrapDataset } from "./dataset/dataset.js";
import { datasetSubject } from "./dataset/subject.js";
import { datasetOperand } from "./labelled.js";
import { type LazyArray, type Operand, wrap } from "./lazy-array.js";
import { statedAxis } from "./methods/subject.js";
import { toLabelled } from "./operands.js";
import {
  type ApplyOptions,
  type ApplyOutput,
  applyToLanes,
  checkOutputs,
  type LaneFn,
  type LaneValue,
  type Output,
} from "./statistics/apply.js";
import { checkCode, moduleFunction } from "./statistics/user-code.js";

/**
 * Refers to an export of a module, to give to `apply`, `mapBlocks`, `mapOverlap`, `reduce` or `scan`. The export
 * runs on worker threads, and gets `args`, which must be JSON, as its last argument. The module is loaded once by
 * this call, to check it.
 */
export function fn(module: URL | string, name = "default", args: unknown = {}): ModuleFunction {
  return moduleFunction(module, name, args);
}

type Outputs<Name extends string> = { outputs: Readonly<Record<Name, ApplyOutput>> };
type AnyLanes = readonly TypedArray[];
type Several<Name extends string, Lanes extends AnyLanes> =
  LaneFn<Lanes, Readonly<Record<NoInfer<Name>, LaneValue>>> | ModuleFunction;
type Single<Lanes extends AnyLanes> = LaneFn<Lanes, number | bigint | boolean> | ModuleFunction;

/**
 * Calls `fn` once for each whole lane of the inputs, whose other axes broadcast. Gives an array for each of
 * `outputs`.
 */
export function apply<Name extends string, Lanes extends AnyLanes = Float64Array[]>(
  fn: Several<Name, Lanes>,
  inputs: readonly Operand[],
  options: ApplyOptions & Outputs<Name>,
): Record<Name, LazyArray>;
/** Calls `fn` once for each whole lane of the inputs, whose other axes broadcast. Gives one float64 for each lane. */
export function apply<Lanes extends AnyLanes = Float64Array[]>(
  fn: Single<Lanes>,
  inputs: readonly Operand[],
  options?: ApplyOptions,
): LazyArray;
/** Calls `fn` for each lane of each variable that has the axis. Gives a dataset for each of `outputs`. */
export function apply<Name extends string, Lanes extends AnyLanes = Float64Array[]>(
  fn: Several<Name, Lanes>,
  inputs: readonly (Dataset | Operand)[],
  options: ApplyOptions & Outputs<Name>,
): Record<Name, Dataset>;
/** Calls `fn` for each lane of each variable that has the axis. Gives a dataset with one float64 for each lane. */
export function apply<Lanes extends AnyLanes = Float64Array[]>(
  fn: Single<Lanes>,
  inputs: readonly (Dataset | Operand)[],
  options?: ApplyOptions,
): Dataset;
export function apply(
  code: unknown,
  inputs: readonly unknown[],
  options: ApplyOptions & Partial<Outputs<string>> = {},
): unknown {
  checkOptions(options, ["axis", "outputs"], "apply");
  checkCode("apply", code);
  if (!Array.isArray(inputs) || inputs.length === 0)
    throw invalid(`apply needs a list of at least one array, not ${quote(inputs)}`);
  const outputs = checkOutputs(options.outputs);
  const lead = inputs.find(datasetOperand);
  const of = (operands: readonly unknown[], own: ApplyOptions, output: Output) =>
    applyToLanes(
      code as LaneFunction,
      operands.map((operand) => toLabelled(operand, "each input of apply")),
      own,
      output,
    );

  function resultFor(output: Output): LazyArray | Dataset {
    const variables = datasetOperand(lead);
    if (variables === undefined) return wrap(of(inputs, options, output));
    return datasetSubject(variables, wrapDataset)
      .over(statedAxis(options))
      .map((x, own) => {
        const operands = inputs.map((input) => (input === lead ? wrap(x) : own.operand(input)));
        return of(operands, own.options(options), output);
      }, inputs);
  }

  // An input in memory must become one node for all outputs, or the function would run for each.
  const results = sharingLabels(() => outputs.map(resultFor));
  if (options.outputs === undefined) return results[0];
  return Object.fromEntries(outputs.map(({ name }, index) => [name, results[index]]));
}
