// Turns what users group by into keys: numbered groups, and a code for each element.
import {
  type ArrayInput,
  type Attrs,
  type Dims,
  formatShape,
  invalid,
  isRecord,
  isStringCoordinate,
  type Lazy,
  mergeAttrs,
  NDArray,
  quote,
  type Shape,
  type StringCoordinate,
  sameShape,
} from "#kernels";
import { axesOf, pick } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { spreadOver } from "../../ops/view/build.js";
import { axisIn } from "../axes.js";
import { remadeAttrs } from "../coordinates/attributes.js";
import { labelsOfResult } from "../coordinates/input.js";
import { fieldOf, lookUp, notInMemory } from "../coordinates/lookup.js";
import { mergeCoords } from "../coordinates/merge.js";
import { isLazy, type Values } from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import { labelsOfView, viewOfLabels, withDims } from "../coordinates/values.js";
import { asArray } from "../coordinates/view.js";
import { borrowedNode, canEvaluate, evaluate } from "../evaluate.js";
import { type Labelled, lazyOperand } from "../labelled.js";
import type { NamedKey } from "../statistics/grouping.js";
import type { TimeField } from "../time/fields.js";
import { withNaN } from "../time/missing.js";

import { type Coded, type CodeOptions, coded, countOf, type LabelSource } from "./codes.js";

/** Numbers or strings in memory. NaN and null belong to no group. */
export type LabelList = ArrayInput | readonly (string | null)[] | StringCoordinate;

/** Labels, a coordinate's name, or a field of a time coordinate such as "time.month". */
export type GroupKey = LabelList | Lazy | string;

export interface KeyOptions extends CodeOptions {
  /** The axes that labels without names run along, in their order. */
  readonly axes: readonly number[] | undefined;
  /** The zone in which a field of dates is taken. */
  readonly timeZone: string | undefined;
}

/** What the user groups by. */
interface Key {
  /** The same for equal labels, so that the variables of a dataset share their codes. */
  readonly identity: readonly unknown[];
  source(): LabelSource;
  readonly name: string;
  readonly dims: Dims;
  /** If the labels are a coordinate, its attributes. */
  readonly attrs?: Attrs;
}

const SEASONS = ["DJF", "MAM", "JJA", "SON"];

/** Labels that need no reading are worked out now, so that their groups need not be given. */
const knownIfPossible = (node: Node, dims: Dims, attrs: Attrs): LabelSource =>
  canEvaluate(node)
    ? { form: "list", labels: labelsOfView(evaluate(node), dims, attrs) }
    : { form: "lazy", node: withNaN({ node, attrs }), attrs };

function fieldSource(
  x: Labelled,
  name: string,
  values: Values,
  field: TimeField | "season",
  timeZone: string | undefined,
): LabelSource {
  const what = `the coordinate ${quote(name)}`;
  if (!isLazy(values) && isStringCoordinate(values))
    throw invalid(`${what} holds strings, not times`);
  const { attrs, dims } = values;
  const dates = {
    node: isLazy(values) ? asArray(values, x).node : borrowedNode(viewOfLabels(values)),
    attrs,
  };
  if (!canEvaluate(dates.node) || field === "decimalYear")
    return knownIfPossible(fieldOf(dates, field, what, timeZone), dims, {});
  if (field !== "season") return { form: "field", node: fieldOf(dates, field, what, timeZone) };
  return {
    form: "field",
    node: fieldOf(dates, "month", what, timeZone),
    labelOf: (month) => SEASONS[Math.floor((month % 12) / 3)],
  };
}

function keyNamed(x: Labelled, by: string, { groups, bins, timeZone }: KeyOptions): Key {
  const { name, values, field } = lookUp(x, by, "to group by");
  const { dims, attrs } = values;
  const identity = [values, field, timeZone];
  const needsValues = groups === undefined && bins === undefined;
  if (needsValues && isLazy(values) && !canEvaluate(values.nodes[0])) throw notInMemory(name);
  if (dims.length === 0)
    throw invalid(`the coordinate ${quote(name)} is a scalar, so it makes no groups`);
  if (field)
    return {
      identity,
      source: () => fieldSource(x, name, values, field, timeZone),
      name: field,
      dims,
    };
  const source = (): LabelSource =>
    isLazy(values)
      ? knownIfPossible(asArray(values, x).node, dims, attrs)
      : { form: "list", labels: values };
  return { identity, source, name, dims, attrs: remadeAttrs(attrs) };
}

function keyGiven(x: Labelled, by: unknown): Key {
  const lazy = lazyOperand(by);
  const named =
    lazy ?? (by instanceof NDArray ? shared(["labels", by], () => labelsOfResult(by)) : undefined);
  if (named) mergeCoords([x, named], named.dims, "the array and its labels");
  const source = (): LabelSource =>
    lazy ? { form: "lazy", node: withNaN(lazy), attrs: lazy.attrs } : { form: "list", labels: by };
  return { identity: [by], source, name: "group", dims: dimsOfKey(x, by) };
}

/** The names of the dimensions that a key runs along, if it says them. */
export function dimsOfKey(x: Labelled, by: unknown): Dims {
  if (typeof by === "string") return lookUp(x, by, "to group by").values.dims;
  return lazyOperand(by)?.dims ?? (isRecord(by) && Array.isArray(by.dims) ? by.dims : []);
}

/** Whether a key names a field of dates, such as "time.hour". */
export const isTimeField = (x: Labelled, by: unknown) =>
  typeof by === "string" && lookUp(x, by, "to group by").field !== undefined;

/**
 * The axes of `x` that the labels run along: by name if the labels have names, and else the last of the `given`
 * axes, or of all axes.
 */
function axesFor(
  x: Labelled,
  shape: Shape,
  dims: Dims,
  given: readonly number[] | undefined,
): number[] {
  const names = dims.filter((name) => name !== null);
  const isKnown = names.length === shape.length && names.every((name) => x.dims.includes(name));
  const isNamed = isKnown || (!given && names.length > 0 && x.dims.some((name) => name !== null));
  if (isNamed && names.length < shape.length)
    throw invalid("name all of the labels' axes, or give the option axis");
  const axes = isNamed
    ? names.map((name) => axisIn(x, name))
    : (given ?? axesOf(x.dims.length)).slice(-shape.length);
  if (shape.length > 0 && sameShape(pick(x.node.shape, axes), shape)) return axes;
  const hint = given || isNamed ? "" : "; the option axis says which axes they run along";
  throw invalid(
    `the labels have shape ${formatShape(shape)}, but the axes that they label ${formatShape(pick(x.node.shape, axes))}${hint}`,
  );
}

/** The key for codes that run along `axes` of `x`. */
export function namedKey(x: Labelled, axes: readonly number[], name: string, own: Coded): NamedKey {
  const { codes, groups, runs, isComplete } = own;
  return {
    key: { axes: axes.toSorted((a, b) => a - b), count: countOf(groups), runs },
    codes: spreadOver(codes, axes, x.node.shape),
    name,
    coord: groups,
    isComplete,
  };
}

export function keyOf(
  x: Labelled,
  by: unknown,
  given: string | undefined,
  options: KeyOptions,
): NamedKey {
  const key = typeof by === "string" ? keyNamed(x, by, options) : keyGiven(x, by);
  const name = given ?? key.name;
  const { groups, bins, closed } = options;
  const own = shared(["key", ...key.identity, name, groups, bins, closed], () => {
    const found = coded(key.source(), options);
    const { values } = found.groups;
    return {
      ...found,
      groups: { values: withDims(values, [name], mergeAttrs(key.attrs ?? {}, values.attrs)) },
    };
  });
  return namedKey(x, axesFor(x, own.codes.shape, key.dims, options.axes), name, own);
}
