import {
  type Axis,
  checkBoolean,
  checkInteger,
  checkMethod,
  checkOptions,
  checkQuantiles,
  invalid,
  type QuantileMethod,
  quote,
  REDUCTIONS,
  type ReductionName,
  resolveAxes,
  type Scalar,
  type Settings,
} from "#kernels";
import { NOT_A_TIME } from "#kernels/time";
import { listRoles, type Roles } from "../../ir/along.js";
import { axesOf } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import type { Node, Operation } from "../../ir/node.js";
import { apply } from "../../ops/map/index.js";
import { positionsNode } from "../../ops/source/positions.js";
import { spreadOver } from "../../ops/view/build.js";
import { numberCoordinate } from "../coordinates/values.js";
import { type Labelled, withLabels, withNode } from "../labelled.js";
import { isScalar, type Operand } from "../operands.js";
import { insertAxis } from "../shape/shaping.js";
import { hasNotATime, isNotATime } from "../time/missing.js";
import { withNeighbours } from "../windows/box.js";
import { type Depth, type Grouping, resultFrame, ungrouped } from "./grouping.js";
import { MEANINGS } from "./meanings.js";
import {
  type CountOption,
  type DdofOption,
  rolesOf,
  type SampleOptions,
  settingsOf,
  weightsFor,
  withGapsAsNaN,
  withoutNotATime,
} from "./samples.js";

/** Which axes a statistic of a whole array is taken over. */
export interface AxesOptions {
  /** One axis or several. All by default. */
  axis?: Axis | readonly Axis[];
  /** Keeps those axes, with length 1. */
  keepDims?: boolean;
}

export interface StatisticOptions extends SampleOptions, CountOption {
  /** The result where there is no valid value, or there are fewer than `minCount`. */
  fillValue?: Scalar;
}

export interface WeightedOptions extends StatisticOptions {
  /** The weight of each value. None may be negative or NaN. */
  weights?: Operand;
}

export interface SpreadOptions extends WeightedOptions, DdofOption {}

export interface QuantileOptions extends StatisticOptions {
  /** "linear" by default. */
  method?: QuantileMethod;
}

export type AnyOptions = AxesOptions & SpreadOptions & QuantileOptions;

/** A statistic, with its positional argument worked out. */
export interface Statistic {
  readonly name: ReductionName;
  readonly caller?: string;
  readonly settings?: Settings;
  readonly depth?: Depth;
  readonly other?: Node;
}

export function quantileStatistic(q: unknown, whole: 1 | 100): Statistic {
  const quantiles = checkQuantiles(q, whole);
  const coord = { values: numberCoordinate("quantile", quantiles) };
  const depth =
    typeof q === "number" ? undefined : { name: "quantile", length: quantiles.length, coord };
  return {
    name: "quantile",
    caller: whole === 1 ? "quantile" : "percentile",
    settings: { quantiles },
    depth,
  };
}

export function topkStatistic(given: unknown): Statistic {
  const k = checkInteger(given, "k");
  if (k === 0) throw invalid("k must not be 0");
  return { name: "topk", settings: { k }, depth: { name: "k", length: Math.abs(k) } };
}

export function reductionOptionNames(name: ReductionName): (keyof AnyOptions)[] {
  const names: (keyof AnyOptions)[] = ["skipNaN", "minCount", "where", "fillValue"];
  if (REDUCTIONS[name].takesWeights) names.push("weights");
  if (["var", "std", "cov", "corr"].includes(name)) names.push("ddof");
  if (name === "quantile") names.push("method");
  return names;
}

export function checkFillValue(fillValue: unknown): Scalar | undefined {
  if (fillValue === undefined || isScalar(fillValue)) return fillValue;
  throw invalid(`fillValue must be a number, not ${quote(fillValue)}`);
}

/** These give one of their values, or a sum, which for int64 times is an int64 too. */
const KEEPS_INTEGERS: readonly ReductionName[] = [
  "min",
  "max",
  "first",
  "last",
  "mode",
  "topk",
  "sum",
];

type Reduce = (name: ReductionName, samples: Roles, settings: Settings) => Node;

/** A statistic of int64 times that stays exact, and is missing where one of floats would be NaN. */
function reduceTimes(
  reduce: Reduce,
  name: ReductionName,
  samples: Roles,
  settings: Settings,
): Node {
  const isSum = name === "sum" && !settings.minCount;
  const own = { ...settings, fillValue: settings.fillValue ?? (isSum ? undefined : NOT_A_TIME) };
  if (settings.skipNaN !== false) return reduce(name, withoutNotATime(samples), own);
  if (name === "first" || name === "last") return reduce(name, samples, own);
  const hasGap = reduce("any", { ...samples, x: isNotATime(samples.x as Node) }, {});
  return apply("where", hasGap, NOT_A_TIME, reduce(name, withoutNotATime(samples), own));
}

/** The reduction `op`, of samples that have one more axis than it and its codes expect. */
function overFirstAxisToo(
  op: Operation<"reduce">,
  samples: readonly Node[],
  codes: readonly Node[],
): Node {
  const [{ shape }] = samples;
  const moved = (axes: readonly number[]) => axes.map((axis) => axis + 1);
  const keys = op.keys.map(({ axes, count }) => ({ axes: moved(axes), count }));
  const spread = codes.map((own) => spreadOver(own, axesOf(shape.length).slice(1), shape));
  return makeNode({ ...op, axes: [0, ...moved(op.axes)], keys }, [...samples, ...spread]);
}

export function reduceGroups(
  grouping: Grouping,
  { name, settings: own, depth, other }: Statistic,
  options: AnyOptions,
): Labelled {
  const { x, axes, method } = grouping;
  const { skipNaN = true, where } = options;
  const weights =
    options.weights === undefined
      ? undefined
      : weightsFor(x, axes, options.weights, where !== undefined);
  const settings = {
    ...settingsOf(options),
    ...own,
    quantileMethod: name === "quantile" ? checkMethod(options.method) : undefined,
    fillValue: checkFillValue(options.fillValue ?? grouping.fillValue),
  };
  const { layout, dims, coords, codes } = resultFrame(grouping, depth ? [depth] : []);
  const reduce: Reduce = (statistic, samples, settled) => {
    const position = REDUCTIONS[statistic].positional
      ? positionsNode(x.node.shape, axes)
      : undefined;
    const all = { ...samples, weights, position };
    const { neighbours } = grouping;
    const { roles, nodes } = listRoles(neighbours ? withNeighbours(all, neighbours, settled) : all);
    const op = {
      kind: "reduce",
      name: statistic,
      settings: settled,
      method,
      roles,
      ...layout,
    } as const;
    return neighbours ? overFirstAxisToo(op, nodes, codes) : makeNode(op, [...nodes, ...codes]);
  };

  const samples = rolesOf(x, options, other);
  let node: Node;
  if (hasNotATime(x) && KEEPS_INTEGERS.includes(name) && !weights && (skipNaN || !depth)) {
    node = reduceTimes(reduce, name, samples, settings);
  } else if (hasNotATime(x) && skipNaN && REDUCTIONS[name].positional) {
    node = reduce(name, withoutNotATime(samples), settings);
  } else {
    node = reduce(name, { ...samples, x: withGapsAsNaN(x).node }, settings);
  }
  const isFilled = settings.fillValue !== undefined && MEANINGS[name] === "within";
  return withLabels(withNode(x, node, isFilled ? "units" : MEANINGS[name]), node, dims, coords);
}

/** Calls `reduceOver` for the axes that the options name. With `keepDims`, it puts them back with length 1. */
export function overAxes(
  x: Labelled,
  { axis, keepDims = false }: AxesOptions,
  reduceOver: (grouping: Grouping) => Labelled,
) {
  const axes = resolveAxes(axis, x.dims.length, x.dims);
  const result = reduceOver(ungrouped(x, axes));
  if (!checkBoolean(keepDims, "keepDims")) return result;
  const added = result.dims.length + axes.length - x.dims.length;
  return axes.reduce((kept, own) => insertAxis(kept, x.dims[own], own + added), result);
}

export function reduceArray(x: Labelled, statistic: Statistic, options: AnyOptions): Labelled {
  checkOptions(
    options,
    ["axis", "keepDims", ...reductionOptionNames(statistic.name)],
    statistic.caller ?? statistic.name,
  );
  return overAxes(x, options, (grouping) => reduceGroups(grouping, statistic, options));
}
