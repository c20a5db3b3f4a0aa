import {
  type Box,
  contiguousStrides,
  copyIn,
  type JobQueue,
  type Program,
  type Shape,
  sizeOf,
  type View,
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
  readonly #groups: Box;
  readonly #lanes: Box;
  readonly #program: Program;
  readonly #state: number;
  readonly #queue: JobQueue;

  private constructor(view: View, { program, state, groups, lanes }: StatePlace, queue: JobQueue) {
    this.#view = view;
    this.#groups = groups;
    this.#lanes = lanes;
    this.#program = program;
    this.#state = state;
    this.#queue = queue;
  }

  static async reserve(place: StatePlace, queue: JobQueue): Promise<StateBuffer> {
    const { program, state, groups, lanes } = place;
    const lengthFor = (groupShape: Shape, laneShape: Shape) =>
      program.stateLength(state, { groups: sizeOf(groupShape), lanes: sizeOf(laneShape) });
    const planes = lengthFor([], []);
    const pitch = lengthFor([], lanes.shape) / planes;
    const outer = [1, ...groups.shape, planes];
    const view = {
      ...(await queue.reserve("float64", [lengthFor(groups.shape, lanes.shape)])),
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
    const source = await run.intermediates.held(intermediate, this.#placeAt(slot), run);
    await copyIn(this.#queue, [{ source, target: this.#view }]);
  }

  save(intermediate: number, slot: number, run: RunContext): Promise<void> {
    return writeTo(run.intermediates.target(intermediate), this.#placeAt(slot), this.#view, run);
  }

  copyFrom(other: StateBuffer): Promise<void> {
    return copyIn(this.#queue, [{ source: other.#view, target: this.#view }]);
  }

  /** Extends this state by all that `later` has seen. */
  merge(later: StateBuffer): Promise<unknown> {
    const size = { groups: sizeOf(this.#groups.shape), lanes: sizeOf(this.#lanes.shape) };
    return this.#program.mergeIn(this.#queue, this.#state, size, this.data, later.data);
  }

  release(): void {
    this.#queue.release(this.data);
  }

  #placeAt(slot: number): Box {
    const planes = { start: [0], shape: [this.#view.shape[1 + this.#groups.shape.length]] };
    return joinBoxes({ start: [slot], shape: [1] }, this.#groups, planes, this.#lanes);
  }
}
