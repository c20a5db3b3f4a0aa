// Finds a coordinate, or a field of one, by the name that the user gave.
import { checkOptions, checkString, invalid, quote, suggest } from "#kernels";
import { requireTimeScale } from "#kernels/time";
import type { Node } from "../../ir/node.js";
import { type Labelled, withNode } from "../labelled.js";
import { checkField, fieldNode, type TimeField } from "../time/fields.js";
import type { Labels, Values } from "./model.js";
import { asLazy } from "./values.js";
import { asArray } from "./view.js";

/** The error for a call that needs the labels of a coordinate that has not been read. */
export const notInMemory = (name: string) =>
  invalid(
    `the coordinate ${quote(name)} is lazy. Read it first: x = x.assignCoords({ ${quote(name)}: await x.coord(${quote(name)}).compute() })`,
  );

function valuesNamed({ coords }: Labels, name: string): Values | undefined {
  const ofBounds = () => [...coords.values()].find(({ bounds }) => bounds?.name === name)?.bounds;
  return (coords.get(name) ?? ofBounds())?.values;
}

/**
 * Finds a coordinate by name. "time.month" gives the coordinate "time" and the field "month", unless something has
 * that whole name.
 */
export function lookUp(x: Labels, given: string, purpose: string) {
  const dot = valuesNamed(x, given) || x.dims.includes(given) ? -1 : given.lastIndexOf(".");
  const name = dot < 0 ? given : given.slice(0, dot);
  const values = valuesNamed(x, name);
  if (values)
    return { name, values, field: dot < 0 ? undefined : checkField(given.slice(dot + 1)) };
  if (x.dims.includes(name))
    throw invalid(`the dimension ${quote(name)} has no coordinate ${purpose}`);
  const known = [...new Set([...x.coords.keys(), ...x.dims.filter((dim) => dim !== null)])];
  throw invalid(
    `there is no dimension ${quote(name)}, nor such a coordinate. ${suggest(name, known)}`,
  );
}

/** A field of the dates that `x` holds. `what` names them in an error. */
export function fieldOf(
  x: Pick<Labelled, "node" | "attrs">,
  field: TimeField | "season",
  what: string,
  timeZone?: string,
): Node {
  if (field === "season") {
    throw invalid('a season is text, so it serves only for groupBy, as in groupBy("time.season")');
  }
  return fieldNode(x.node, requireTimeScale(x.attrs, what, x.node.dtype), field, timeZone);
}

export function dateField(x: Labelled, field: unknown, options: { timeZone?: string }): Labelled {
  checkOptions(options, ["timeZone"], "dt");
  return withNode(x, fieldOf(x, checkField(field), "the array", options.timeZone), "other");
}

/** A coordinate, its bounds or one of its fields, as an array with labels of its own. */
export function coordinateArray(x: Labels, given: unknown): Labelled {
  const { name, values, field } = lookUp(x, checkString(given, "a coordinate's name"), "to take");
  const what = `the coordinate ${quote(name)}`;
  const lazy = asLazy(values);
  if (lazy === undefined) {
    throw invalid(
      `${what} holds text, which a lazy array cannot. Read it from coords or auxCoords`,
    );
  }
  const array = asArray(lazy, x);
  return field === undefined ? array : withNode(array, fieldOf(array, field, what), "other");
}
