import type { Dims } from "../../array/axes.js";
import { type Axis, resolveAxes } from "../../array/axes.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { formatShape, type Shape, type View } from "../../array/view.js";
import { invalid, quote } from "../../check/errors.js";
import { checkChoice, checkInteger, checkNumber, checkOptions } from "../../check/values.js";
import type { Coordinate, NDArray } from "../../ndarray/ndarray.js";
import { REDUCTIONS, reduction } from "../../operations/reductions.js";
import type { Settings } from "../../operations/samples.js";
import { input, position } from "../../program/term.js";
import { KernelCache } from "../calls/cache.js";
import { annotationsAfter, annotationsOf, checkAlignment } from "../calls/operands.js";
import { type OutOption, produce } from "../calls/result.js";
import {
  checkMethod,
  checkQuantiles,
  type MethodOption,
  type NumberList,
} from "../order/quantiles.js";
import { runFold, SLOTS, withoutAxes } from "../reductions/fold.js";
import { factorize, type LabelInput } from "./factorize.js";
import { GROUP_REDUCTIONS, type GroupReductionName } from "./group-names.js";

/** The options of `groupReduce`. */
export interface GroupReduceOptions extends OutOption, MethodOption {
  /** The axes that the labels run along. By default the last, as many as the labels have. */
  axis?: Axis | readonly Axis[];
  /** The groups, in the order wanted. By default the distinct labels, sorted. */
  groups?: LabelInput;
  /** The result for a group without valid values, or with fewer than `minCount`. */
  fillValue?: number | bigint | boolean;
  /** A group with fewer valid values gives NaN, or `fillValue`. */
  minCount?: number;
  /** Variances divide by the count less this. 0 by default. */
  ddof?: number;
  /** For quantiles. A list adds a leading axis. */
  q?: number | NumberList;
  /** For "topk": how many of the largest values, or of the smallest if negative. */
  k?: number;
}

/** What `groupReduce` gives. */
export interface GroupedResult {
  /** The groups' axis takes the place of the first grouped axis. */
  values: NDArray;
  /** The label of each group, in `groups.data`. */
  groups: Coordinate;
}

const OPTIONS = [
  "axis",
  "groups",
  "fillValue",
  "minCount",
  "ddof",
  "q",
  "k",
  "method",
  "out",
] as const;
const REDUCTION_NAMES = Object.keys(GROUP_REDUCTIONS) as GroupReductionName[];

const reducers = new KernelCache("results");

function groupedAxes(axis: unknown, x: View, labels: Shape, dims?: Dims): number[] {
  if (labels.length === 0 || labels.length > x.shape.length) {
    throw invalid(`labels of shape ${formatShape(labels)} cannot group ${formatShape(x.shape)}`);
  }
  const last = labels.map((_, index) => index - labels.length);
  const given = axis ?? last;
  resolveAxes(given, x.shape.length, dims);
  // In the order given, since that is the order of the labels' own axes.
  const axes = [given].flat().map((one) => resolveAxes([one], x.shape.length, dims)[0]);
  checkAlignment(labels, x, axes);
  return axes;
}

function settingsOf(name: GroupReductionName, options: GroupReduceOptions): Settings {
  const [statistic, skipNaN] = GROUP_REDUCTIONS[name];
  const { fillValue, q, k } = options;
  if (!["undefined", "number", "bigint", "boolean"].includes(typeof fillValue)) {
    throw invalid(`fillValue must be a number, not ${quote(fillValue)}`);
  }
  if ((statistic === "quantile") !== (q !== undefined)) {
    throw invalid(`${name} ${q === undefined ? "needs" : "does not take"} the option q`);
  }
  if ((statistic === "topk") !== (k !== undefined)) {
    throw invalid(`${name} ${k === undefined ? "needs" : "does not take"} the option k`);
  }
  if (k !== undefined && checkInteger(k, "k") === 0) throw invalid("k must not be 0");
  return {
    grouped: true,
    skipNaN,
    fillValue,
    k,
    minCount: checkInteger(options.minCount ?? 0, "minCount", 0),
    ddof: checkNumber(options.ddof ?? 0, "ddof", 0),
    quantileMethod: checkMethod(options.method),
    quantiles: q === undefined ? undefined : checkQuantiles(q),
  };
}

/** The axis that comes before all others when a group has several results. */
function leadingAxis({ q, k }: GroupReduceOptions): { names: string[]; shape: number[] } {
  if (k !== undefined) return { names: ["k"], shape: [Math.abs(k)] };
  return typeof q === "object"
    ? { names: ["quantile"], shape: [q.length] }
    : { names: [], shape: [] };
}

/** Reduces the values of each group. `name` is flox's: those that begin with "nan" skip NaN. */
export function groupReduce(
  a: ArrayInput,
  labels: LabelInput,
  name: GroupReductionName,
  options: GroupReduceOptions = {},
): GroupedResult {
  checkOptions(options, OPTIONS, "groupReduce");
  const [statistic] = GROUP_REDUCTIONS[checkChoice(name, REDUCTION_NAMES, "reduction")];
  const settings = settingsOf(name, options);
  const x = toView(a, "the array");
  const named = annotationsOf(a);
  const { shape: labelShape, codes, groups } = factorize(labels, options.groups);
  const axes = groupedAxes(options.axis, x, labelShape, named?.dims);

  const { positional } = REDUCTIONS[statistic];
  const { program, dtype } = reducers.get(
    [name, x.dtype, ...Object.values(settings).flat()],
    () => {
      const at = positional ? position(SLOTS.position) : undefined;
      return reduction(statistic, { x: input(SLOTS.x, x.dtype), position: at }, settings);
    },
  );

  const leading = leadingAxis(options);
  const place = Math.min(...axes);
  const count = groups.data.length;
  const shape = [...leading.shape, ...withoutAxes(x.shape, axes).toSpliced(place, 0, count)];
  const dims = named && [
    ...leading.names,
    ...withoutAxes(named.dims, axes).toSpliced(place, 0, "group"),
  ];
  const kept = named && dims && annotationsAfter(named, axes, dims);
  const type = {
    dtype,
    shape,
    annotations: kept && { ...kept, coords: { ...kept.coords, group: groups } },
  };
  const values = produce(
    type,
    options.out,
    [x, toView(codes, "labels")],
    ({ data, offset, stride }) => {
      const reordered = [...stride];
      reordered.splice(
        leading.shape.length,
        0,
        ...reordered.splice(leading.shape.length + place, 1),
      );
      const fold = { x, axes, positional, labels: codes, groups: count };
      runFold(program, fold, { data, offset, stride: reordered }, [...leading.shape, count]);
    },
  );
  return { values, groups };
}
