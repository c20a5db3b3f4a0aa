// The node of a reduction, which the other files of this folder plan and run.

import {
  countDigits,
  REDUCTIONS,
  type ReductionName,
  reduction,
  type Settings,
  sizeOf,
  type Term,
} from "#kernels";
import { listRoles, type Reducing, type Roles, samplesOf } from "../../ir/along.js";
import { interleave, omit } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import { commonChunking, withGrain } from "../../ir/chunking.js";
import { type Chunking, Grain, type Node, type Operation } from "../../ir/node.js";
import type { Inferred } from "../../ir/operator.js";
import { Partition } from "../../ir/partition.js";
import { checksValues, termForDTypes } from "../../ir/traits.js";

/** How a grouped reduction puts its chunks together. */
export type GroupMethod = "auto" | "map-reduce" | "cohorts" | "blockwise";

export interface ReduceSettings extends Reducing {
  /** "digits" is one pass of a selection by radix. */
  readonly name: ReductionName | "digits";
  readonly settings: Settings;
  readonly method: GroupMethod;
  /** Set by the planner: the ranges of the first key's groups that are reduced together. */
  readonly cohorts?: Partition;
}

declare module "../../ir/node.js" {
  interface Operations {
    reduce: ReduceSettings;
  }
}

export type Reduction = Node & Node<"reduce">;

/** Whether it has no state to merge, and so needs the whole of each lane or group at once. */
export const isHolistic = ({ name }: ReduceSettings) =>
  name !== "digits" && REDUCTIONS[name].holistic === true;

/** A chunk of a result has no more groups than a chunk of the input has rows. */
export function reducedChunking({ chunks, grain }: Chunking, op: Reducing): Chunking {
  const groups = op.keys.map(({ axes, count }) =>
    Partition.regular(count, Math.max(1, sizeOf(axes.map((axis) => chunks[axis].longest)))),
  );
  const added = withGrain([...op.depth.map(Partition.whole), ...groups], Grain.soft);
  return {
    chunks: interleave(omit(chunks, op.axes), op.resultAxes, added.chunks),
    grain: interleave(omit(grain, op.axes), op.resultAxes, added.grain),
  };
}

/** A statistic over some axes, without groups. */
export function plainReduction(
  name: ReductionName,
  samples: Roles,
  axes: readonly number[],
  settings: Settings = {},
): Node {
  const { roles, nodes } = listRoles(samples);
  return makeNode(
    {
      kind: "reduce",
      name,
      settings,
      method: "auto",
      roles,
      axes,
      keys: [],
      depth: [],
      resultAxes: [],
    },
    nodes,
  );
}

export const inferReduction = (
  op: Operation & ReduceSettings,
  inputs: readonly Node[],
): Inferred => ({
  dtype: termForDTypes(op, inputs).dtype,
  ...reducedChunking(commonChunking(inputs), op),
});

export const reductionName = ({ name, keys }: ReduceSettings) =>
  keys.length > 0 ? `groupBy.${name}` : name;

export const REDUCTION_FUSION = {
  term(op: ReduceSettings, inputs: readonly Term[]): Term {
    const [samples, settings] = [
      samplesOf(op, inputs),
      { ...op.settings, grouped: op.keys.length > 0 },
    ];
    return op.name === "digits"
      ? countDigits(samples, settings)
      : reduction(op.name, samples, settings);
  },
  cost: (op: ReduceSettings) =>
    isHolistic(op) ? 10 : op.name === "histogram" ? 2 : 0.5 * (1 + (op.settings.fit?.degree ?? 0)),
  mayFail: checksValues,
  needsWholeLanes: isHolistic,
};
