import { type Box, type CarriedState, wholeBox } from "#kernels";
import { boxWithout, endOf, sameBox, withRange } from "../../ir/boxes.js";
import type { RunContext } from "../../ir/physical/context.js";
import type { CompiledKernel, Prefixes } from "../../ir/physical/kernel.js";
import { StateBuffer } from "./states.js";

/** Where a kernel's scans and windows get their states from at the start of a box. */
export interface Start {
  /** The box, with the earlier rows that the scans and windows must see first. */
  readonly fed: Box;
  /** Undefined if the box spans their axis, so that no state need be kept. */
  readonly from: "last box" | "nothing" | { readonly prefix: number } | undefined;
}

/** The states that one task carries through a kernel, from each box to the next. */
export class Carry {
  readonly #kernel: CompiledKernel;
  readonly #prefixes: Prefixes | undefined;
  readonly #run: RunContext;
  #lastBox: Box | undefined;
  #states: (StateBuffer | undefined)[] = [];

  constructor(kernel: CompiledKernel, prefixes: Prefixes | undefined, run: RunContext) {
    this.#kernel = kernel;
    this.#prefixes = prefixes;
    this.#run = run;
  }

  /** Called for each box in turn, as it is asked for. */
  startOf(box: Box): Start {
    const [kernel, prefixes] = [this.#kernel, this.#prefixes];
    const [axis] = kernel.axes;
    if (box.shape[axis] === kernel.stateful[0].shape[axis]) return { from: undefined, fed: box };
    const [last, first] = [this.#lastBox, box.start[axis]];
    this.#lastBox = box;
    const hasSameLanes = last && sameBox(boxWithout(last, [axis]), boxWithout(box, [axis]));
    if (hasSameLanes && endOf(last, axis) === first) return { from: "last box", fed: box };
    const prefix = prefixes?.starts.indexOf(first) ?? -1;
    if (prefix >= 0) return { from: { prefix }, fed: box };
    return {
      from: "nothing",
      fed: withRange(box, axis, Math.max(0, first - kernel.reach), endOf(box, axis)),
    };
  }

  /** Called for each box in turn, as it is run. Gives the states to run it with, by their number. */
  async begin({ from, fed }: Start): Promise<(Exclude<CarriedState, "idle"> | undefined)[]> {
    if (from === undefined) return [];
    const [kernel, prefixes] = [this.#kernel, this.#prefixes];
    const { program } = kernel;
    if (from !== "last box") {
      this.close();
      const [groups, lanes] = [wholeBox([kernel.carriedGroups]), boxWithout(fed, kernel.axes)];
      this.#states = program.states.map((kind, state) =>
        kind === "fold"
          ? undefined
          : new StateBuffer({ program, state, groups, lanes }, this.#run.workspace),
      );
    }
    if (typeof from === "object" && prefixes) {
      const own = this.#states.filter((state) => state !== undefined);
      await Promise.all(
        own.map((state, index) => state.load(prefixes.states[index], from.prefix, this.#run)),
      );
    }
    return this.#states.map((state) => state && { data: state.data, fresh: from === "nothing" });
  }

  close(): void {
    for (const state of this.#states) state?.release();
    this.#states = [];
  }
}
