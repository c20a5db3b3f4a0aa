// Groups by labels.

import {
  type ArrayInput,
  type Axis,
  checkChoice,
  checkInteger,
  checkOptions,
  invalid,
  isRecord,
  isTypedArray,
  quote,
  resolveAxes,
  type Scalar,
  sizeOf,
  suggest,
} from "#kernels";
import type { GroupMethod } from "../../ops/reduce/reduction.js";
import { axisIn, describeAxis } from "../axes.js";
import { type Labelled, lazyOperand } from "../labelled.js";
import {
  checkGroupCount,
  type Grouping,
  type NamedKey,
  resultFrame,
} from "../statistics/grouping.js";
import { checkFillValue } from "../statistics/reductions.js";
import { clippedTo, type Extent, extentOf, lengthOf } from "../windows/extent.js";
import { dimsOfKey, isTimeField, keyOf, type LabelList } from "./keys.js";

/** The options that `groupBy`, `resample` and `coarsen` share. */
export interface GroupOptions {
  /** The result for a group without valid values. By default the statistic of no values. */
  fillValue?: Scalar;
  /** How the partial results of the chunks are combined. By default the planner chooses. */
  method?: GroupMethod;
}

/** The options of `groupBy`. */
export interface GroupByOptions extends GroupOptions {
  /** The axes that the labels run along, unless they have names. By default the last. */
  axis?: Axis | readonly Axis[];
  /** The groups, in the order wanted; by name if there are several keys. By default every distinct label, sorted. */
  groups?: LabelList | Readonly<Record<string, LabelList>>;
  /** The edges of bins; by name if there are several keys. */
  bins?: ArrayInput | Readonly<Record<string, ArrayInput>>;
  /** Which edge a bin includes. "right" by default. */
  closed?: "left" | "right";
  /** A value also belongs to the groups of its neighbours, in a centred window of this many steps. */
  window?: number;
  /** The zone of fields such as "time.hour": a name such as "Europe/Oslo", or an offset such as "+05:30". UTC by default. */
  timeZone?: string;
}

const METHODS = ["auto", "map-reduce", "cohorts", "blockwise"] as const;

export function makeGrouping(
  x: Labelled,
  keys: NamedKey[],
  axes: number[],
  places: number[],
  options: GroupOptions,
): Grouping {
  const method = checkChoice(options.method ?? "auto", METHODS, "method");
  const result = { x, axes, keys, places, method, fillValue: checkFillValue(options.fillValue) };
  resultFrame(result, []);
  return result;
}

/** Whether `given` is `{ name: entry }`, rather than one list of labels. */
const isByName = (given: unknown): given is Record<string, unknown> =>
  isRecord(given) &&
  !lazyOperand(given) &&
  !isTypedArray(given.data) &&
  !(Array.isArray(given.data) && "dims" in given);

/** The dimensions that the groups lie over, as far as the keys and the option `axis` name them. */
export function groupedDims(x: Labelled, by: unknown, { axis = [] }: GroupByOptions): unknown[] {
  const keys = isByName(by) ? Object.values(by) : [by];
  return [
    ...keys.flatMap((key) => dimsOfKey(x, key)).filter((name) => name !== null),
    ...[axis].flat(),
  ];
}

export function groupBy(x: Labelled, by: unknown, options: GroupByOptions): Grouping {
  checkOptions(
    options,
    ["axis", "groups", "bins", "closed", "window", "timeZone", "fillValue", "method"],
    "groupBy",
  );
  const closed = checkChoice(options.closed ?? "right", ["right", "left"], "value of closed");
  const given =
    options.axis === undefined ? undefined : [options.axis].flat().map((axis) => axisIn(x, axis));
  resolveAxes(given, x.dims.length);
  if ([by, options.groups, options.bins].some((given) => given instanceof Promise)) {
    throw invalid("groupBy was given a promise; await it first");
  }
  const entries: [string | undefined, unknown][] = isByName(by)
    ? Object.entries(by)
    : [[undefined, by]];
  if (entries.length === 0) throw invalid("groupBy needs something to group by");
  const { timeZone } = options;
  if (timeZone !== undefined && !entries.some(([, key]) => isTimeField(x, key)))
    throw invalid('timeZone applies to a field of time, such as "time.hour", but no key is one');

  const names = entries.flatMap(([name]) => name ?? []);
  const settingFor = (option: "groups" | "bins", name: string | undefined) => {
    const setting = options[option];
    if (setting === undefined || (entries.length === 1 && !isByName(setting))) return setting;
    if (!isByName(setting) || name === undefined)
      throw invalid(`${option} must be keyed by name exactly when there are named keys`);
    const stranger = Object.keys(setting).find((key) => !names.includes(key));
    if (stranger !== undefined)
      throw invalid(
        `${option} has an entry for ${quote(stranger)}, which is no key. ${suggest(stranger, names)}`,
      );
    return Object.hasOwn(setting, name) ? setting[name] : undefined;
  };
  const keys = entries.map(([name, labels]) =>
    keyOf(x, labels, name, {
      axes: given,
      closed,
      timeZone,
      groups: settingFor("groups", name),
      bins: settingFor("bins", name),
    }),
  );
  checkGroupCount(sizeOf(keys.map(({ key }) => key.count)));

  const axes = resolveAxes(
    [...new Set([...keys.flatMap(({ key }) => key.axes), ...(given ?? [])])],
    x.dims.length,
  );
  const unlisted = given && axes.find((axis) => !given.includes(axis));
  if (unlisted !== undefined)
    throw invalid(
      `the labels run along ${describeAxis(x.dims, unlisted)}, which the option axis leaves out`,
    );
  const places = keys.map((_, index) => axes[0] + index);
  return {
    ...makeGrouping(x, keys, axes, places, options),
    neighbours: neighboursOf(x, keys, options.window),
  };
}

function neighboursOf(
  x: Labelled,
  keys: readonly NamedKey[],
  window: unknown = 1,
): Extent | undefined {
  const length = checkInteger(window, "window", 1);
  const axes = new Set(keys.flatMap(({ key }) => key.axes));
  if (length > 1 && axes.size > 1)
    throw invalid(`the option window needs labels along one axis, but they lie over ${axes.size}`);
  const extent = clippedTo(x.node.shape, extentOf([...axes][0], length, true));
  return lengthOf(extent) > 1 ? extent : undefined;
}
