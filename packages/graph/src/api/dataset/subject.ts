// Maps an array's method over the variables of a dataset.
import { invalid, isPlainObject, quote, within } from "#kernels";
import { applyEdit } from "../coordinates/edit.js";
import { mergeCoords } from "../coordinates/merge.js";
import { type CoordMap, filterCoords } from "../coordinates/model.js";
import { sharingLabels } from "../coordinates/sharing.js";
import { datasetOperand, LABELLED, type Labelled, type Variables } from "../labelled.js";
import type { Own, Subject, Targets } from "../methods/subject.js";
import { assemble, noSuchVariable } from "./variables.js";

/** Whether `name` is one of the array's dimensions, or a coordinate along them. */
const has = (x: Labelled, name: unknown) =>
  x.dims.includes(name as string) || (x.coords.get(name as string)?.values.dims.length ?? 0) > 0;

function ownOf(name: string, x: Labelled): Own {
  const operand = (value: unknown) => {
    const dataset = datasetOperand(value);
    if (dataset === undefined) return value;
    const variable = dataset.vars.get(name);
    if (variable === undefined) throw noSuchVariable(dataset, name);
    return { [LABELLED]: variable };
  };
  const entries = <Entries>(given: Entries) => {
    if (Array.isArray(given)) return given.filter((key) => has(x, key)) as Entries;
    if (!isPlainObject(given)) return given;
    return Object.fromEntries(Object.entries(given).filter(([key]) => has(x, key))) as Entries;
  };
  const narrowed = ([key, value]: [string, unknown]) => [
    key,
    key === "axis" ? entries(value) : operand(value),
  ];
  return {
    operand,
    entries,
    options: (options) =>
      isPlainObject(options) ? Object.fromEntries(Object.entries(options).map(narrowed)) : options,
  };
}

/** The `Own` of a dataset's frame. The frame has no values, so it needs no operand, mask or weights. */
const FRAME: Own = {
  operand: () => 0,
  entries: (given) => given,
  options(options) {
    if (!isPlainObject(options)) return options;
    const entries = Object.entries(options).filter(([key]) => key !== "where" && key !== "weights");
    return Object.fromEntries(entries) as typeof options;
  },
};

export function inVariable<Result>(name: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw within(`the variable ${quote(name)}`, error);
  }
}

/**
 * Returns a dataset's coordinates after an operation. `frame` shows what the operation itself did to them. The
 * variables in `results` show what its operands did, which may have brought new ones or disagreed on some.
 */
function coordsAfter(
  before: Variables,
  frame: Labelled,
  results: ReadonlyMap<string, Labelled>,
): CoordMap {
  const isRemade = (name: string) =>
    frame.coords.has(name) && frame.coords.get(name) !== before.frame.coords.get(name);
  const changed = [...results.values()];
  const own = changed.map(({ coords }) => ({
    coords: filterCoords(coords, (_, name) => !isRemade(name)),
  }));
  const coords = new Map([
    ...frame.coords,
    ...mergeCoords(
      own,
      changed.flatMap(({ dims }) => dims),
      "the variables",
    ),
  ]);
  for (const [variable, after] of results) {
    for (const [name, { values }] of before.vars.get(variable)?.coords ?? []) {
      const isDisputed =
        !after.coords.has(name) && values.dims.every((dim) => after.dims.includes(dim));
      if (isDisputed && !isRemade(name)) coords.delete(name);
    }
  }
  return coords;
}

interface Member<State> {
  readonly name: string;
  readonly own: Own;
  readonly state: State;
}

interface Mapping<Result> {
  readonly before: Variables;
  readonly changesLabels: boolean;
  readonly wrap: (variables: Variables) => Result;
}

function targets<Result, State>(
  mapping: Mapping<Result>,
  whole: State,
  members: readonly Member<State>[],
): Targets<Result, State> {
  const { before, changesLabels, wrap } = mapping;
  return {
    state: whole,
    prepare: (step) =>
      sharingLabels(() => {
        const next = step(whole, FRAME);
        const own = members.map((member) => ({
          ...member,
          state: inVariable(member.name, () => step(member.state, member.own)),
        }));
        return targets(mapping, next, own);
      }),
    map: (step, operands = []) =>
      sharingLabels(() => {
        const frame = changesLabels ? step(whole, FRAME) : before.frame;
        const others = operands.flatMap((operand) => datasetOperand(operand) ?? []);
        const isInAll = (name: string) => others.every(({ vars }) => vars.has(name));
        const results = new Map(
          members
            .filter(({ name }) => isInAll(name))
            .map(({ name, own, state }) => [name, inVariable(name, () => step(state, own))]),
        );
        if (results.size === 0 && members.length > 0) {
          throw invalid(
            "the datasets have no variable in common, and are paired by name. Use rename, or take arrays with get",
          );
        }
        const passes = (name: string) =>
          results.has(name) || !members.some((member) => member.name === name);
        const names = [...before.vars.keys()].filter(passes);
        const vars = new Map(
          names.map((name) => [name, results.get(name) ?? (before.vars.get(name) as Labelled)]),
        );
        return wrap(assemble(vars, coordsAfter(before, frame, results), before.attrs));
      }),
  };
}

export function datasetSubject<Result>(
  before: Variables,
  wrap: (variables: Variables) => Result,
): Subject<Result> {
  const { vars, frame, attrs } = before;
  const those = (applies: (x: Labelled) => boolean, changesLabels: boolean) => {
    const members = [...vars]
      .filter(([, x]) => applies(x))
      .map(([name, x]) => ({ name, own: ownOf(name, x), state: x }));
    return targets({ before, changesLabels, wrap }, frame, members);
  };
  return {
    values: () => those(() => true, false),
    over(reach) {
      const names = reach(frame);
      if (names?.some((name) => typeof name === "number")) {
        throw invalid(
          "a dataset's variables have different axes, so give each by its dimension's name",
        );
      }
      return those((x) => names === undefined || names.some((name) => has(x, name)), true);
    },
    edit: (make) =>
      sharingLabels(() => {
        const edit = make(frame, [...vars.keys()]);
        const edited = [...vars].map(
          ([name, x]) => [edit.variables?.get(name) ?? name, applyEdit(x, edit)] as const,
        );
        return wrap(assemble(new Map(edited), edit.coords, attrs));
      }),
  };
}
