// Readers and checks for the settings that several kinds of operation have.

import {
  checkBoolean,
  type Fit,
  invalid,
  MAX_RANK,
  MOST_DEGREE,
  QUANTILE_METHODS,
  type Scalar,
  type Settings,
  sameShape,
} from "#kernels";
import type { AlongAxes, Key } from "../along.js";
import { type Chunking, Grain } from "../node.js";
import { Partition } from "../partition.js";
import { areAxes, type Described, need, needInputs, needOneShape, type Typed } from "./form.js";
import {
  float,
  integer,
  list,
  natural,
  numeric,
  oneOf,
  optional,
  type Reader,
  record,
} from "./readers.js";

const MOST_GROUPS = 2 ** 31 - 1;

export const listPerAxis = <T>(item: Reader<T>) => list(item, MAX_RANK);

export const shapeReader = listPerAxis(natural);

export const namesOf = <Name extends string>(rules: Readonly<Record<Name, unknown>>) =>
  oneOf(Object.keys(rules) as Name[]);

export const scalarReader: Reader<Scalar> = (value, what) =>
  typeof value === "boolean" ? value : numeric(value, what);

const regular = record({ length: natural, size: integer(1), phase: natural });

const partition: Reader<Partition> = (value, what) => {
  if (!Array.isArray(value)) {
    const { length, size, phase } = regular(value, what);
    if (phase < size) return Partition.regular(length, size, phase);
    throw invalid(`${what}.phase must be less than its size`);
  }
  const edges = list(natural)(value, what);
  if (edges[0] === 0 && edges.every((edge, at) => at === 0 || edge >= edges[at - 1])) {
    return Partition.fromEdges(edges);
  }
  throw invalid(`${what} must start at 0 and never fall`);
};

export const CHUNKING_FIELDS = {
  chunks: listPerAxis(partition),
  grain: listPerAxis(oneOf(Object.values(Grain))),
};

export const GROUPED_FIELDS = {
  axes: shapeReader,
  keys: listPerAxis(
    record<Key>({ axes: shapeReader, count: integer(0, MOST_GROUPS), runs: optional(partition) }),
  ),
};

export const ALONG_FIELDS = {
  ...GROUPED_FIELDS,
  roles: list(oneOf(["x", "other", "where", "weights", "position", "spans"])),
};

export const methodReader = oneOf(["auto", "overlap", "sequential", "blelloch"]);

export const settingsReader = record<Omit<Settings, "grouped" | "digit" | "totals">>({
  skipNaN: optional(checkBoolean),
  minCount: optional(natural),
  ddof: optional(float(-Infinity)),
  fillValue: optional(scalarReader),
  quantiles: optional(list(float(0, 1))),
  quantileMethod: optional(oneOf(QUANTILE_METHODS)),
  k: optional(integer()),
  limit: optional(natural),
  window: optional(integer(1)),
  alpha: optional(float(0, 1)),
  minWeight: optional(float(-Infinity)),
  taps: optional(list(float(-Infinity))),
  edges: optional(list(float(-Infinity))),
  even: optional(checkBoolean),
  longest: optional(float(0)),
  fit: optional(
    record<Fit>({
      degree: integer(0, MOST_DEGREE),
      centred: checkBoolean,
      origin: float(-Infinity),
      unit: float(-Infinity),
    }),
  ),
});

export function checkLeaf(
  { chunks, grain }: Chunking,
  { inputs, own: { shape } }: Described,
): void {
  needInputs(inputs, 0);
  const lengths = chunks.map(({ length }) => length);
  need(sameShape(lengths, shape) && grain.length === shape.length, "its chunks do not fit it");
}

export function checkKeys(
  keys: readonly Key[],
  axes: readonly number[],
  codes: readonly Typed[],
): void {
  keys.forEach(({ axes: own, count, runs }, index) => {
    const { shape, dtype } = codes[index];
    need(dtype === "int32", "a key's codes are not int32");
    const isWithin = areAxes(own, shape.length) && own.every((axis) => axes.includes(axis));
    need(isWithin, "a key's axes are not among its own");
    const isCovered = own.length === 1 && runs?.length === shape[own[0]] && runs.count === count;
    need(!runs || isCovered, "a key's runs do not cover its axis");
  });
}

export function checkAlong({ axes, roles, keys }: AlongAxes, { inputs }: Described): void {
  need(roles[0] === "x" && new Set(roles).size === roles.length, "its roles are out of order");
  needInputs(inputs, roles.length + keys.length);
  need(areAxes(axes, needOneShape(inputs).length), "its axes are not those of its input");
  checkKeys(keys, axes, inputs.slice(roles.length));
}

/** For an operation along exactly one axis, without groups. */
export function checkAlongOneAxis(op: AlongAxes, described: Described): void {
  checkAlong(op, described);
  need(op.axes.length === 1, "it goes along more or less than one axis");
  need(op.keys.length === 0, "it cannot be grouped");
}
