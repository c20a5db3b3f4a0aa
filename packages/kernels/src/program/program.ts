import { addon, type ProgramHandle, type RunArgument, type TypedArray } from "#native";
import type { Shape } from "../array/view.js";
import { within } from "../check/errors.js";
import type { Workspace } from "../runtime/workspace.js";
import { assemble, type Formula, type OperandSlot } from "./assemble.js";
import type { StateKind } from "./term.js";

/** Where an operand's elements are. One without data is an index: see `position`. */
export interface Strided {
  readonly data?: TypedArray;
  readonly offset: number;
  readonly stride: readonly number[];
}

/** Memory that carries a state from run to run. "idle" skips the step that owns the state. */
export type CarriedState = { readonly data: TypedArray; readonly fresh: boolean } | "idle";

/** The arrays that a program runs on. */
export interface Binding {
  readonly shape: Shape;
  /** The axes to work along, whose positions in C order are the rows. The others are the lanes. */
  readonly axes: readonly number[];
  /** A stride for each axis. An input by group has one for the groups, then for each lane axis. */
  readonly inputs: readonly (Strided | undefined)[];
  /** A stride for each axis. One that is left out is not stored. */
  readonly outputs?: readonly (Strided | undefined)[];
  /**
   * Each has a stride for each axis of `resultShape`, then for each lane axis. Without them the epilogue is skipped.
   */
  readonly results?: readonly Strided[];
  /**
   * The shape of a lane's results: any axis for several results of one group, such as quantiles, then the groups. Empty
   * by default.
   */
  readonly resultShape?: Shape;
  /** The group of each row, or -1. */
  readonly labels?: Int32Array;
  readonly groups?: number;
  /** The memory for each of the program's states. A state that is left out starts empty, and is gone after the run. */
  readonly states?: readonly (CarriedState | undefined)[];
}

export interface Extent {
  readonly rows: number;
  readonly lanes: number;
  readonly groups: number;
  readonly resultRows: number;
}

/**
 * Does a run again on two other typed arrays. Returns false, with nothing done, unless they are
 * apart, and have the same types and lengths as the run's own.
 */
export type Rerun = (input: unknown, output: unknown) => boolean;

const STATE_MODES = { local: 0, fresh: 1, resume: 2, idle: 3 };
const NO_ROWS: Shape = [0];

/** Shared by all calls: the addon has read it before it returns. */
let layout = new Float64Array(256);

/** A formula compiled to native steps, which run tile by tile with nothing stored in between. */
export class Program {
  readonly states: readonly StateKind[];
  readonly #operands: readonly OperandSlot[];
  readonly #handle: ProgramHandle;
  #runs = 0;

  constructor(formula: Formula) {
    const { body, epilogue, operands, states } = assemble(formula);
    this.states = states;
    this.#operands = operands;
    this.#handle = addon.compile({ body, epilogue });
  }

  /** Runs on the calling thread. */
  run(binding: Binding): void {
    const memory = this.#layOut(binding);
    this.#runs++;
    addon.run(this.#handle, layout, ...memory);
  }

  /**
   * Returns a function that repeats the latest `run`, which must have read one array and written one. It works only
   * until the next `run`.
   */
  lastRun(): Rerun {
    const runs = this.#runs;
    return (input, output) => this.#runs === runs && addon.rerun(this.#handle, input, output);
  }

  /**
   * Runs on a workspace's threads. Whatever it writes to must be the workspace's memory. Up to
   * `parallelism` of them share out the lanes, each with scratch of its own. An error's message
   * starts with what `place` returns.
   */
  async runIn(
    workspace: Workspace,
    binding: Binding,
    { parallelism = 1, place }: { parallelism?: number; place?(): string } = {},
  ): Promise<void> {
    try {
      const memory = this.#layOut(binding);
      await addon.runAsync(workspace.handle, this.#handle, parallelism, layout, ...memory);
    } catch (error) {
      throw place ? within(place(), error) : error;
    }
  }

  /** Extends the state `into` by all that `later` has seen. */
  async mergeIn(
    workspace: Workspace,
    state: number,
    { groups, lanes }: Pick<Extent, "groups" | "lanes">,
    into: TypedArray,
    later: TypedArray,
  ): Promise<void> {
    await addon.mergeAsync(workspace.handle, this.#handle, state, groups, lanes, into, later);
  }

  /** The length of the `Float64Array` that carries a state. Each group's part is contiguous. */
  stateLength(state: number, { groups, lanes }: Pick<Extent, "groups" | "lanes">): number {
    return addon.stateLength(this.#handle, state, groups, lanes);
  }

  /** The most memory that a run of this size takes while it lasts. */
  scratchBytes({ rows, lanes, groups, resultRows }: Extent): number {
    return addon.scratchBytes(this.#handle, rows, lanes, groups, resultRows);
  }

  /** How many threads can share a run of this size. */
  portions({ rows, lanes, groups, resultRows }: Extent): number {
    return addon.portions(this.#handle, rows, lanes, groups, resultRows);
  }

  /** Fills `layout`, and returns the memory that goes with it. */
  #layOut(binding: Binding): RunArgument[] {
    const { shape, axes } = binding;
    const resultShape = binding.results ? (binding.resultShape ?? []) : NO_ROWS;
    const perOperand = 2 + shape.length + resultShape.length;
    const needed = 4 + this.states.length + (this.#operands.length + 1) * perOperand;
    if (layout.length < needed) layout = new Float64Array(2 * needed);

    layout[0] = axes.length;
    let at = writeAlong(shape, axes, 1);
    layout[at++] = shape.length - axes.length;
    at = writeAcross(shape, axes, at);
    layout[at++] = resultShape.length;
    at = writeAll(resultShape, at);
    layout[at++] = binding.groups ?? 1;
    for (let state = 0; state < this.states.length; state++) {
      layout[at++] = modeOf(binding.states?.[state]);
    }

    const memory: RunArgument[] = [binding.labels];
    for (const { role, slot, byGroup } of this.#operands) {
      const operand = binding[role]?.[slot];
      memory.push(operand && (operand.data ?? null));
      if (!operand) continue;
      layout[at++] = operand.offset;
      at =
        role === "results" || byGroup
          ? writeAll(operand.stride, at)
          : writeAcross(operand.stride, axes, writeAlong(operand.stride, axes, at));
    }
    for (let state = 0; state < this.states.length; state++) {
      const carried = binding.states?.[state];
      memory.push(typeof carried === "object" ? carried.data : undefined);
    }
    return memory;
  }
}

function modeOf(state: CarriedState | undefined): number {
  if (state === undefined) return STATE_MODES.local;
  if (state === "idle") return STATE_MODES.idle;
  return state.fresh ? STATE_MODES.fresh : STATE_MODES.resume;
}

function writeAll(values: readonly number[], from: number): number {
  let at = from;
  for (let index = 0; index < values.length; index++) layout[at++] = values[index];
  return at;
}

function writeAlong(perAxis: readonly number[], axes: readonly number[], from: number): number {
  let at = from;
  for (let index = 0; index < axes.length; index++) layout[at++] = perAxis[axes[index]];
  return at;
}

function writeAcross(perAxis: readonly number[], axes: readonly number[], from: number): number {
  let at = from;
  for (let axis = 0; axis < perAxis.length; axis++) {
    if (!axes.includes(axis)) layout[at++] = perAxis[axis];
  }
  return at;
}
