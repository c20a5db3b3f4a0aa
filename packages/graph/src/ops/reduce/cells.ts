// The cells of a reduction's result: the groups and lanes that are accumulated together.

import { type Box, type CarriedState, permuted, sizeOf, type View } from "#kernels";
import type { Workspace } from "#kernels/runtime";
import type { Key, Reducing } from "../../ir/along.js";
import { axesOf, cellBox, formatBox, interleave, omit } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { type Grid, Partition } from "../../ir/partition.js";
import type { CompiledKernel } from "../../ir/physical/kernel.js";
import type { Bands, Layout } from "../../ir/physical/layout.js";
import { operationName } from "../../ir/traits.js";
import type { Delivery } from "../kernel/run.js";
import { StateBuffer } from "../kernel/states.js";

export interface ResultCell {
  readonly groups: Box;
  readonly lanes: Box;
}

/** For each key, the ranges of its groups that are accumulated together. */
export const groupCells = (keys: readonly Key[], { bands, cohorts }: Layout): Grid =>
  keys.map((key, index) => {
    const banded = key.runs && bands[key.axes[0]]?.groups;
    return banded ?? (index === 0 ? cohorts : undefined) ?? Partition.whole(key.count);
  });

/** The cells in which a reduction's result is finished. */
export const resultCells = (op: Reducing, layout: Layout): Grid =>
  interleave(omit(layout.blocks, op.axes), op.resultAxes, [
    ...op.depth.map(Partition.whole),
    ...groupCells(op.keys, layout),
  ]);

/** Returns a function that gives the box of the result which a block contributes to. Each key must have bands. */
export function resultBoxes(op: Reducing, layout: Layout): (block: readonly number[]) => Box {
  const cells = resultCells(op, layout);
  return (block) => {
    const bands = op.keys.map(({ axes: [axis] }) =>
      (layout.bands[axis] as Bands).blocks.cellAt(block[axis]),
    );
    return cellBox(
      cells,
      interleave(omit(block, op.axes), op.resultAxes, [...op.depth.map(() => 0), ...bands]),
    );
  };
}

/** The reduced axes along which tasks share groups and lanes. */
export const sharedAxes = (axes: readonly number[], { bands }: Layout) =>
  axes.filter((axis) => !bands[axis]);

/** The memory for all of a kernel's fold states, given how many values each has. */
export const foldStateBytes = ({ program }: CompiledKernel, lengthOf: (state: number) => number) =>
  program.states.reduce(
    (sum, kind, state) => (kind === "fold" ? sum + 8 * lengthOf(state) : sum),
    0,
  );

/** A buffer for each of a program's states that is a fold's. */
export type Accumulators = readonly (StateBuffer | undefined)[];

export const accumulatorsFor = (
  { program }: CompiledKernel,
  cell: ResultCell,
  workspace: Workspace,
): Accumulators =>
  program.states.map((kind, state) =>
    kind === "fold" ? new StateBuffer({ program, state, ...cell }, workspace) : undefined,
  );

export const bindStates = (accumulators: Accumulators | undefined, fresh: boolean) =>
  accumulators?.map((state) => state && { data: state.data, fresh });

/** How a kernel is told to put the results for some groups into views of the reductions. */
export function resultsInto(
  { depth, resultAxes }: Reducing,
  groups: Box,
  views: readonly View[],
): Delivery {
  const order = [...resultAxes, ...omit(axesOf(views[0].shape.length), resultAxes)];
  return {
    resultShape: [...depth, ...groups.shape],
    results: views.map((view) => permuted(view, order)),
  };
}

/** Runs a fold's program on no rows: to start its states, or to finish them. */
export async function runOnNothing(
  { program }: CompiledKernel,
  node: Node,
  { groups, lanes }: ResultCell,
  workspace: Workspace,
  delivery: Delivery,
) {
  const states = program.states.map((kind, state): CarriedState | undefined =>
    kind === "fold" ? delivery.states?.[state] : "idle",
  );
  const binding = {
    shape: [0, ...lanes.shape],
    axes: [0],
    inputs: [],
    groups: sizeOf(groups.shape),
  };
  const chunk = lanes.shape.length > 0 ? `, in the chunk at ${formatBox(lanes)} of its result` : "";
  const place = () => `${operationName(node)}${chunk}`;
  await program.runIn(workspace, { ...binding, ...delivery, states }, { place });
}
