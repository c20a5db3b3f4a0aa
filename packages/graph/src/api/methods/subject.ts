// A `Subject` is what a method acts on: one array, or each variable of a dataset. Each method is written once
// against this interface, and so serves both.
import { applyEdit, type LabelEdit } from "../coordinates/edit.js";
import type { Labelled } from "../labelled.js";

/** Narrows the arguments of a call to what concerns one variable. For an array it changes nothing. */
export interface Own {
  /** If `value` is a dataset, returns its variable of the same name. Any other value is returned as it is. */
  operand(value: unknown): unknown;
  /** Returns the options with `axis` cut down to the variable's dimensions, and with its own `where` and `weights`. */
  options<Options extends object>(options: Options): Options;
  /** Filters a list of names, or `{ name: entry }`, down to the names that the variable has. */
  entries<Entries>(given: Entries): Entries;
}

/** The arrays that a call applies to, each with some state such as its groups. */
export interface Targets<Result, State = Labelled> {
  prepare<Next>(step: (state: State, own: Own) => Next): Targets<Result, Next>;
  /**
   * Runs `step` for each array, and wraps the results. A variable is left out of the result if a dataset among
   * `operands` lacks it.
   */
  map(step: (state: State, own: Own) => Labelled, operands?: readonly unknown[]): Result;
  /** The state of the array, or of the dataset as a whole. */
  readonly state: State;
}

/** Gives the axes that a call applies to, or for a selection the coordinates. Undefined means all of them. */
export type Reach = (x: Labelled) => readonly unknown[] | undefined;

export interface Subject<Result> {
  /** Targets every variable, for a step that leaves the coordinates as they are. */
  values(): Targets<Result>;
  /** Targets the variables that have any of these axes. The others pass through unchanged. */
  over(reach: Reach): Targets<Result>;
  /** Changes only labels. `variables` are the names of a dataset's variables, and empty for an array. */
  edit(make: (x: Labelled, variables: readonly string[]) => LabelEdit): Result;
}

/** The reach of the option `axis`, which a statistic may leave out to mean all axes. */
export const statedAxes =
  (options: unknown): Reach =>
  () => {
    const { axis } = Object(options);
    return axis === undefined || axis === null ? undefined : [axis].flat();
  };

/** As `statedAxes`, for an operation along one axis. Without the option it reaches all of `x.dims`. */
export const statedAxis =
  (options: unknown): Reach =>
  (x) =>
    statedAxes(options)(x) ?? x.dims;

/**
 * The reach of a setting such as `{ time: 3 }`. A list goes by position, so it gives an index, which a dataset
 * refuses.
 */
export const namedIn =
  (setting: unknown): Reach =>
  (x) => {
    if (typeof setting === "number") return x.dims;
    return Array.isArray(setting) ? [0] : Object.keys(Object(setting));
  };

const asItIs = <Value>(value: Value) => value;

const WHOLE: Own = { operand: asItIs, options: asItIs, entries: asItIs };

function single<Result, State>(
  state: State,
  wrap: (x: Labelled) => Result,
): Targets<Result, State> {
  return {
    state,
    prepare: (step) => single(step(state, WHOLE), wrap),
    map: (step) => wrap(step(state, WHOLE)),
  };
}

export const arraySubject = <Result>(
  x: Labelled,
  wrap: (x: Labelled) => Result,
): Subject<Result> => ({
  values: () => single(x, wrap),
  over: () => single(x, wrap),
  edit: (make) => wrap(applyEdit(x, make(x, []))),
});
