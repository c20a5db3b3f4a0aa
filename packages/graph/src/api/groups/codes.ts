// Numbers the groups that labels make, and gives each label the number of its group as a code.
import {
  type Attrs,
  type Coordinate,
  contiguousView,
  edgesFor,
  factorize,
  invalid,
  isStringCoordinate,
  NDArray,
  toView,
} from "#kernels";
import { NOT_A_TIME, timeUnitsOf } from "#kernels/time";
import type { Node } from "../../ir/node.js";
import type { Partition } from "../../ir/partition.js";
import { runsOf } from "../../ops/groups/keys.js";
import { apply, castNode, mapNode } from "../../ops/map/index.js";
import { allocateConstant, memoryNode, ownedMemoryNode } from "../../ops/source/memory.js";
import type { Coord } from "../coordinates/model.js";
import { pickLabels } from "../coordinates/values.js";
import { borrowedNode, evaluate } from "../evaluate.js";
import { withNaN } from "../time/missing.js";
import { binEdges, binLabels } from "./bins.js";

export interface CodeOptions {
  readonly groups: unknown;
  readonly bins: unknown;
  readonly closed: "left" | "right";
}

/** Labels in one of three forms. */
export type LabelSource =
  | { readonly form: "list"; readonly labels: unknown }
  | { readonly form: "lazy"; readonly node: Node; readonly attrs: Attrs }
  | {
      /** A field of dates in memory. It takes few whole values, each of which `labelOf` may name. */
      readonly form: "field";
      readonly node: Node;
      readonly labelOf?: (value: number) => string;
    };

/** Codes in the labels' own shape, and the groups that they number. */
export interface Coded {
  readonly codes: Node;
  readonly groups: Coord;
  /** The run of positions that each group takes. Set only if the codes are known and never decrease. */
  readonly runs?: Partition;
  /** Whether every label is known to belong to a group. */
  readonly isComplete: boolean;
}

export const countOf = ({ values }: Coord) => (values as Coordinate).data.length;

/** Makes a `Coded` of codes that are known. `codes` must be the whole of an int32 array in memory. */
export function codedInMemory(codes: Node, groups: Coord): Coded {
  const data = evaluate(codes).data as Int32Array;
  const runs = codes.shape.length === 1 ? runsOf(data, countOf(groups)) : undefined;
  return { codes, groups, runs, isComplete: !data.includes(-1) };
}

function attrsOf(source: LabelSource): Attrs {
  if (source.form === "lazy") return source.attrs;
  return source.form === "list" && source.labels instanceof NDArray ? source.labels.attrs : {};
}

function binned(source: LabelSource, { bins, closed }: CodeOptions): Coded {
  const attrs = attrsOf(source);
  const given = binEdges(bins, attrs, "bins");
  const groups = { values: binLabels("group", given, closed) };
  if (source.form === "field" && source.labelOf) throw invalid("labels for bins must be numbers");
  const values =
    source.form === "list"
      ? withNaN({ node: borrowedNode(toView(source.labels, "labels for bins")), attrs })
      : source.node;
  const codes = mapNode({ name: "bin", edges: edgesFor(given, values.dtype), closed }, values);
  if (source.form === "lazy") return { codes, groups, isComplete: false };
  return codedInMemory(ownedMemoryNode(evaluate(codes, allocateConstant)), groups);
}

function factorized(labels: unknown, listed: unknown): Coded {
  let { codes, shape, groups } = factorize(labels, listed);
  const isTime = labels instanceof NDArray && timeUnitsOf(labels) !== undefined;
  if (isTime && listed === undefined && groups.data[0] === NOT_A_TIME) {
    codes = codes.map((code) => code - 1);
    groups = pickLabels(groups, { start: 1, step: 1, count: groups.data.length - 1 });
  }
  return codedInMemory(memoryNode(contiguousView(codes, "int32", shape)), { values: groups });
}

/** Stands for a missing date among the values of a field. */
const NO_FIELD = -(2 ** 31);

/** Codes a field of dates. Its values are overwritten by their codes, so only one array of that length is made. */
function ofField(
  node: Node,
  labelOf: ((value: number) => string) | undefined,
  listed: unknown,
): Coded {
  const view = evaluate(
    castNode(apply("where", apply("isNaN", node), NO_FIELD, node), "int32"),
    allocateConstant,
  );
  const data = view.data as Int32Array;
  const seen = new Set<number>();
  for (let at = 0; at < data.length; at++) if (data[at] !== data[at - 1]) seen.add(data[at]);
  seen.delete(NO_FIELD);
  const { codes, groups } = factorize(
    labelOf ? [...seen].map(labelOf) : Float64Array.from(seen),
    listed,
  );
  const codeOf = new Map([...seen].map((value, index) => [value, codes[index]]));
  for (let at = 0, value = NO_FIELD, code = -1; at < data.length; at++) {
    if (data[at] !== value) [value, code] = [data[at], codeOf.get(data[at]) ?? -1];
    data[at] = code;
  }
  return codedInMemory(ownedMemoryNode(view), { values: groups });
}

export function coded(source: LabelSource, options: CodeOptions): Coded {
  if (options.bins !== undefined && options.groups !== undefined)
    throw invalid("give groups or bins for a key, not both");
  if (options.bins !== undefined) return binned(source, options);
  if (source.form === "list") return factorized(source.labels, options.groups);
  if (source.form === "field") return ofField(source.node, source.labelOf, options.groups);
  if (options.groups === undefined) {
    throw invalid(
      "lazy labels need the option groups or bins; await labels.unique() finds the groups",
    );
  }
  const { groups } = factorize([], options.groups);
  if (isStringCoordinate(groups)) throw invalid("lazy labels are numbers, so groups must be too");
  const codes = mapNode({ name: "lookUp", table: groups.data }, source.node);
  return { codes, groups: { values: groups }, isComplete: false };
}
