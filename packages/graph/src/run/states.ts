import {
  type Box,
  contiguousStrides,
  type Program,
  type Shape,
  sizeOf,
  subview,
  type View,
  type Workspace,
} from "#kernels";
import { joinBoxes } from "../expr/boxes.js";

/** One of a program's states, for a box of groups and a box of lanes. */
export class StateBuffer {
  /** Laid out as one slot of the arrays that states are stored in. */
  readonly #view: View;
  readonly #groups: Box;
  readonly #lanes: Box;
  readonly #program: Program;
  readonly #state: number;
  readonly #workspace: Workspace;

  constructor(program: Program, state: number, groups: Box, lanes: Box, workspace: Workspace) {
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
    this.#groups = groups;
    this.#lanes = lanes;
    this.#program = program;
    this.#state = state;
    this.#workspace = workspace;
  }

  get data() {
    return this.#view.data;
  }

  load(stored: View, slot: number): Promise<void> {
    return this.#workspace.copy([{ source: this.#placeIn(stored, slot), target: this.#view }]);
  }

  save(stored: View, slot: number): Promise<void> {
    return this.#workspace.copy([{ source: this.#view, target: this.#placeIn(stored, slot) }]);
  }

  copyFrom(other: StateBuffer): Promise<void> {
    return this.#workspace.copy([{ source: other.#view, target: this.#view }]);
  }

  /** Extends this state by all that `later` has seen. */
  merge(later: StateBuffer): Promise<void> {
    const size = { groups: sizeOf(this.#groups.shape), lanes: sizeOf(this.#lanes.shape) };
    return this.#program.mergeIn(this.#workspace, this.#state, size, this.data, later.data);
  }

  release(): void {
    this.#workspace.release(this.data);
  }

  #placeIn(stored: View, slot: number): View {
    const planes = { start: [0], shape: [this.#view.shape[1 + this.#groups.shape.length]] };
    return subview(
      stored,
      joinBoxes({ start: [slot], shape: [1] }, this.#groups, planes, this.#lanes),
    );
  }
}
