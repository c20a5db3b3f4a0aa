// The states of folds and scans, in a task's memory and between stages. They pass between stages as
// ordinary arrays: [slot, ...groups, plane, ...lanes]. A window's may be float32, and is never saved.

import { type Box, contiguousStrides, type Program, type Shape, sizeOf, type View } from "#kernels";
import { copyIn, type Workspace } from "#kernels/runtime";
import { joinBoxes, omit } from "../../ir/boxes.js";
import { type Grid, Partition } from "../../ir/partition.js";
import { type RunContext, writeTo } from "../../ir/physical/context.js";
import type { CompiledKernel } from "../../ir/physical/kernel.js";

const planesOf = ({ program }: CompiledKernel, state: number) =>
  program.stateLength(state, { groups: 1, lanes: 1 });

export const stateGrid = (
  kernel: CompiledKernel,
  state: number,
  slots: number,
  groups: Grid,
  lanes: Grid,
): Grid => [
  Partition.regular(slots, 1),
  ...groups,
  Partition.whole(planesOf(kernel, state)),
  ...lanes,
];

/** The bytes that the states of a kernel's scans and windows take, for so many lanes. */
export const carriedBytes = ({ program, carriedGroups: groups }: CompiledKernel, lanes: number) =>
  program.states.reduce(
    (sum, kind, state) =>
      sum + (kind === "fold" ? 0 : 8 * program.stateLength(state, { groups, lanes })),
    0,
  );

/** One of a program's states, for a box of groups and a box of lanes. */
export interface StatePlace {
  readonly program: Program;
  readonly state: number;
  readonly groups: Box;
  readonly lanes: Box;
}

export class StateBuffer {
  /** Laid out as one slot of the arrays that states are stored in. */
  readonly #view: View;
  readonly #place: StatePlace;
  readonly #workspace: Workspace;

  constructor(place: StatePlace, workspace: Workspace) {
    const { program, state, groups, lanes } = place;
    const lengthFor = (groupShape: Shape, laneShape: Shape) =>
      program.stateLength(state, { groups: sizeOf(groupShape), lanes: sizeOf(laneShape) });
    const planes = lengthFor([], []);
    const pitch = lengthFor([], lanes.shape) / planes;
    const outer = [1, ...groups.shape, planes];
    this.#view = {
      ...workspace.allocate("float64", [lengthFor(groups.shape, lanes.shape)]),
      shape: [...outer, ...lanes.shape],
      stride: [
        ...contiguousStrides(outer).map((stride) => stride * pitch),
        ...contiguousStrides(lanes.shape),
      ],
    };
    this.#place = place;
    this.#workspace = workspace;
  }

  get data() {
    return this.#view.data;
  }

  async load(intermediate: number, slot: number, run: RunContext): Promise<void> {
    const source = await run.intermediates.held(intermediate, this.#boxAt(slot), run);
    await copyIn(this.#workspace, [{ source, target: this.#view }]);
  }

  save(intermediate: number, slot: number, run: RunContext): Promise<void> {
    return writeTo(run.intermediates.target(intermediate), this.#boxAt(slot), this.#view, run);
  }

  copyFrom(other: StateBuffer): Promise<void> {
    return copyIn(this.#workspace, [{ source: other.#view, target: this.#view }]);
  }

  /** Extends this state by all that `later` has seen. */
  merge(later: StateBuffer): Promise<unknown> {
    const { program, state, groups, lanes } = this.#place;
    const size = { groups: sizeOf(groups.shape), lanes: sizeOf(lanes.shape) };
    return program.mergeIn(this.#workspace, state, size, this.data, later.data);
  }

  release(): void {
    this.#workspace.release(this.data);
  }

  #boxAt(slot: number): Box {
    const { groups, lanes } = this.#place;
    const planes = { start: [0], shape: [this.#view.shape[1 + groups.shape.length]] };
    return joinBoxes({ start: [slot], shape: [1] }, groups, planes, lanes);
  }
}

/** The memory for the state of a kernel's one scan at each of `starts`. */
export const prefixBytes = (kernel: CompiledKernel, starts: readonly number[]) =>
  starts.length * carriedBytes(kernel, 1) * sizeOf(omit(kernel.stateful[0].shape, kernel.axes));
