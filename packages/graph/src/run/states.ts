import {
  type Box,
  contiguousStrides,
  copyIn,
  type Program,
  type Shape,
  sizeOf,
  type View,
  type Workspace,
} from "#kernels";
import { joinBoxes } from "../expr/boxes.js";
import { type RunContext, writeTo } from "./context.js";

/** One of a program's states, for a box of groups and a box of lanes. */
interface StatePlace {
  readonly program: Program;
  readonly state: number;
  readonly groups: Box;
  readonly lanes: Box;
}

export class StateBuffer {
  /** Laid out as one slot of the arrays that states are stored in. */
  readonly #view: View;
  readonly #place: StatePlace;
  readonly #queue: Workspace;

  private constructor(view: View, place: StatePlace, queue: Workspace) {
    this.#view = view;
    this.#place = place;
    this.#queue = queue;
  }

  static async reserve(place: StatePlace, queue: Workspace): Promise<StateBuffer> {
    const { program, state, groups, lanes } = place;
    const lengthFor = (groupShape: Shape, laneShape: Shape) =>
      program.stateLength(state, { groups: sizeOf(groupShape), lanes: sizeOf(laneShape) });
    const planes = lengthFor([], []);
    const pitch = lengthFor([], lanes.shape) / planes;
    const outer = [1, ...groups.shape, planes];
    const view = {
      ...(await queue.allocate("float64", [lengthFor(groups.shape, lanes.shape)])),
      shape: [...outer, ...lanes.shape],
      stride: [
        ...contiguousStrides(outer).map((stride) => stride * pitch),
        ...contiguousStrides(lanes.shape),
      ],
    };
    return new StateBuffer(view, place, queue);
  }

  get data() {
    return this.#view.data;
  }

  async load(intermediate: number, slot: number, run: RunContext): Promise<void> {
    const source = await run.intermediates.held(intermediate, this.#boxAt(slot), run);
    await copyIn(this.#queue, [{ source, target: this.#view }]);
  }

  save(intermediate: number, slot: number, run: RunContext): Promise<void> {
    return writeTo(run.intermediates.target(intermediate), this.#boxAt(slot), this.#view, run);
  }

  copyFrom(other: StateBuffer): Promise<void> {
    return copyIn(this.#queue, [{ source: other.#view, target: this.#view }]);
  }

  /** Extends this state by all that `later` has seen. */
  merge(later: StateBuffer): Promise<unknown> {
    const { program, state, groups, lanes } = this.#place;
    const size = { groups: sizeOf(groups.shape), lanes: sizeOf(lanes.shape) };
    return program.mergeIn(this.#queue, state, size, this.data, later.data);
  }

  release(): void {
    this.#queue.release(this.data);
  }

  #boxAt(slot: number): Box {
    const { groups, lanes } = this.#place;
    const planes = { start: [0], shape: [this.#view.shape[1 + groups.shape.length]] };
    return joinBoxes({ start: [slot], shape: [1] }, groups, planes, lanes);
  }
}
