// What a method acts on: one array, or each variable of a dataset. The methods are written once,
// against this, so that a dataset's are the array's.
import { applyEdit, type LabelEdit } from "../coordinates/edit.js";
import type { Labelled } from "../labelled.js";

/** Narrows the arguments of a call to what concerns one variable. For an array it changes nothing. */
export interface Own {
  /** Of a dataset, the variable of the same name. */
  operand(value: unknown): unknown;
  /** With `axis` cut down to the variable's dimensions, and with its own `where` and `weights`. */
  options<Options extends object>(options: Options): Options;
  /** Of a list of names or of `{ name: entry }`, those that the variable has. */
  entries<Entries>(given: Entries): Entries;
}

/** The arrays that a call applies to, each with some state such as its groups. */
export interface Targets<Result, State = Labelled> {
  prepare<Next>(step: (state: State, own: Own) => Next): Targets<Result, Next>;
  /** A variable that one of `operands`, being a dataset, lacks is left out of the result. */
  map(step: (state: State, own: Own) => Labelled, operands?: readonly unknown[]): Result;
  /** The state of the array, or of the dataset as a whole. */
  readonly state: State;
}

/** The axes, or for a selection the coordinates, that a call is about. Undefined is all of them. */
export type Reach = (x: Labelled) => readonly unknown[] | undefined;

export interface Subject<Result> {
  /** For a step that leaves the coordinates as they are. It applies to every variable. */
  values(): Targets<Result>;
  /** The variables that have any of these axes. The others pass through. */
  over(reach: Reach): Targets<Result>;
  /** Changes labels alone. `variables` are the names of a dataset's. */
  edit(make: (x: Labelled, variables: readonly string[]) => LabelEdit): Result;
}

/** The reach of the option `axis`, which a statistic may leave out to mean all axes. */
export const statedAxes =
  (options: unknown): Reach =>
  () => {
    const { axis } = Object(options);
    return axis === undefined || axis === null ? undefined : [axis].flat();
  };

/** The same for an operation along one axis, which goes without saying where there is only one. */
export const statedAxis =
  (options: unknown): Reach =>
  (x) =>
    statedAxes(options)(x) ?? x.dims;

/** The reach of a setting such as `{ time: 3 }`. A list, which goes by position, gives an index. */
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
