import {
  type Binding,
  type Box,
  type CarriedState,
  type Strided,
  sizeOf,
  subview,
  type View,
  within,
} from "#kernels";
import { labelOf } from "../../expr/along.js";
import {
  boxWithout,
  endOf,
  formatBox,
  interleave,
  omit,
  pick,
  relativeTo,
  sameBox,
  wholeBox,
  withRange,
} from "../../expr/boxes.js";
import { groupsBetween } from "../../expr/keys.js";
import { is } from "../../expr/operations.js";
import type { KernelPipe } from "../../plan/stages.js";
import {
  type Block,
  borrowed,
  type Claim,
  type Cursor,
  owned,
  prefetchAll,
  releaseAll,
  takeAll,
} from "../claims.js";
import type { RunContext } from "../context.js";
import { labelRows } from "../labels.js";
import { StateBuffer } from "../states.js";

/** Where one run of a kernel puts what it makes. */
export interface Delivery extends Pick<Binding, "outputs" | "results" | "resultShape"> {
  /** For the states that the caller keeps, by their number. */
  readonly states?: readonly (CarriedState | undefined)[];
}

/** A run that has been asked for. Runs are made in the order that they were asked for. */
export interface Invocation {
  prefetch(): void;
  run(delivery: Delivery): Promise<void>;
}

/** How the carriers come by their states at the start of a box; undefined if none is kept. */
type Start = { from: "last box" | "nothing" } | { from: "prefix"; slot: number } | undefined;

/** Runs a kernel over boxes, and carries its scans and windows from each box to the next. */
export class KernelRunner {
  readonly #pipe: KernelPipe;
  readonly #inputs: readonly (Cursor | undefined)[];
  readonly #codes: readonly Cursor[];
  readonly #run: RunContext;
  #lastBox: Box | undefined;
  #carried: (StateBuffer | undefined)[] = [];

  constructor(
    pipe: KernelPipe,
    inputs: readonly (Cursor | undefined)[],
    codes: readonly Cursor[],
    run: RunContext,
  ) {
    this.#pipe = pipe;
    this.#inputs = inputs;
    this.#codes = codes;
    this.#run = run;
  }

  /** `ownGroups` are those that the caller accumulates, if its reductions have keys. */
  request(box: Box, ownGroups?: Box): Invocation {
    const { operands, axes, expansion } = this.#pipe.kernel;
    const { start, fed } = this.#plan(box);
    const groups = ownGroups?.shape.length ? ownGroups : this.#groupsIn(fed);
    const groupAxes = expansion?.op.groupAxes ?? [];
    const perGroup = {
      start: interleave(omit(fed.start, axes), groupAxes, groups.start),
      shape: interleave(omit(fed.shape, axes), groupAxes, groups.shape),
    };
    const inputs = operands.map(({ role }, slot) =>
      this.#inputs[slot]?.request(role === "byGroup" ? perGroup : fed),
    );
    const codes = this.#codes.map((cursor) => cursor.request(fed));
    return {
      prefetch: () => prefetchAll([...inputs, ...codes]),
      run: async (delivery) => {
        const [blocks, codeBlocks] = await Promise.all([
          Promise.all(inputs.map((claim) => claim?.take())),
          takeAll(codes),
        ]);
        await this.#execute({ box, fed, start, groups, blocks, codeBlocks }, delivery);
        releaseAll([...blocks, ...codeBlocks]);
      },
    };
  }

  close(): void {
    for (const state of this.#carried) state?.release();
    this.#carried = [];
  }

  /** `fed` is the box with the rows before it that the carriers need to see first. */
  #plan(box: Box): { start: Start; fed: Box } {
    const { kernel, carries, prefixes } = this.#pipe;
    const [axis] = kernel.axes;
    if (!carries || box.shape[axis] === kernel.carriers[0].shape[axis])
      return { start: undefined, fed: box };
    const [last, first] = [this.#lastBox, box.start[axis]];
    this.#lastBox = box;
    if (
      last &&
      endOf(last, axis) === first &&
      sameBox(boxWithout(last, [axis]), boxWithout(box, [axis]))
    ) {
      return { start: { from: "last box" }, fed: box };
    }
    const slot = prefixes?.starts.indexOf(first) ?? -1;
    if (slot >= 0) return { start: { from: "prefix", slot }, fed: box };
    return {
      start: { from: "nothing" },
      fed: withRange(box, axis, Math.max(0, first - kernel.reach), endOf(box, axis)),
    };
  }

  #groupsIn(box: Box): Box {
    const { keys, expansion } = this.#pipe.kernel;
    const ranges = keys.map((key) =>
      expansion
        ? groupsBetween(key, box.start[key.axes[0]], endOf(box, key.axes[0]))
        : [0, key.count],
    );
    return {
      start: ranges.map(([first]) => first),
      shape: ranges.map(([first, end]) => end - first),
    };
  }

  async #execute(call: Call, delivery: Delivery): Promise<void> {
    const { box, fed, start } = call;
    const { kernel } = this.#pipe;
    if (start && start.from !== "last box") await this.#restart(call);
    const operands = await this.#operandsOf(call);
    const statesFor = (fresh: boolean, others: (state: number) => CarriedState | undefined) =>
      kernel.program.states.map((_, state) => {
        const carried = start && this.#carried[state];
        return carried ? { data: carried.data, fresh } : others(state);
      });

    const [axis] = kernel.axes;
    const hasHalo = !sameBox(fed, box);
    if (hasHalo) {
      const halo = withRange(fed, axis, fed.start[axis], box.start[axis]);
      await this.#runOn(halo, call, operands, { states: statesFor(true, () => "idle") });
    }
    const states = statesFor(
      start?.from === "nothing" && !hasHalo,
      (state) => delivery.states?.[state],
    );
    await this.#runOn(box, call, operands, { ...delivery, states });
    releaseAll(operands);
  }

  async #restart({ box, start }: Call): Promise<void> {
    const { kernel, prefixes } = this.#pipe;
    const lanes = boxWithout(box, kernel.axes);
    this.close();
    this.#carried = kernel.program.states.map((kind, state) =>
      kind === "fold"
        ? undefined
        : new StateBuffer(
            kernel.program,
            state,
            wholeBox([kernel.carriedGroups]),
            lanes,
            this.#run.workspace,
          ),
    );
    if (start?.from !== "prefix" || !prefixes) return;
    const own = this.#carried.filter((state) => state !== undefined);
    await Promise.all(
      own.map((state, index) =>
        state.load(this.#run.intermediates.view(prefixes.states[index]), start.slot),
      ),
    );
  }

  /** The blocks as the program takes them: values by group have one axis for all the groups. */
  #operandsOf({ blocks, groups }: Call): Promise<(Block | undefined)[]> {
    const { operands, expansion } = this.#pipe.kernel;
    const { workspace } = this.#run;
    return Promise.all(
      blocks.map(async (block, slot) => {
        if (!block || !expansion || operands[slot].role !== "byGroup")
          return block && borrowed(block.view);
        const { groupAxes } = expansion.op;
        const groupsFirst = (perAxis: readonly number[]) => [
          ...pick(perAxis, groupAxes),
          ...omit(perAxis, groupAxes),
        ];
        const source = {
          ...block.view,
          shape: groupsFirst(block.view.shape),
          stride: groupsFirst(block.view.stride),
        };
        if (groups.shape.length === 1) return borrowed(source);
        const target = workspace.allocate(source.dtype, source.shape);
        await workspace.copy([{ source, target }]);
        return owned({ ...target, stride: target.stride.slice(groupAxes.length - 1) }, workspace);
      }),
    );
  }

  async #runOn(
    part: Box,
    { fed, groups, codeBlocks }: Call,
    blocks: readonly (Block | undefined)[],
    delivery: Delivery,
  ) {
    const { program, operands, axes, keys } = this.#pipe.kernel;
    const { workspace } = this.#run;
    const cropped = (view: View) => subview(view, relativeTo(fed, part));
    const inputs = operands.map(({ node, role }, slot): Strided | undefined => {
      const view = blocks[slot]?.view;
      if (view) return role === "byGroup" ? view : cropped(view);
      if (!is(node, "positions")) return undefined;
      const { offset, stride } = node.op;
      return {
        stride,
        offset: part.start.reduce((sum, index, axis) => sum + index * stride[axis], offset),
      };
    });
    const codes = codeBlocks.map(({ view }) => cropped(view));
    const rows =
      keys.length > 0 ? await labelRows(keys, codes, axes, groups, workspace) : undefined;
    try {
      const grouping = { labels: rows?.labels, groups: sizeOf(groups.shape) };
      await program.runIn(workspace, { shape: part.shape, axes, inputs, ...grouping, ...delivery });
    } catch (error) {
      throw within(`${labelOf(this.#pipe.node)}, in the chunk at ${formatBox(part)}`, error);
    }
    rows?.release();
  }
}

interface Call {
  readonly box: Box;
  readonly fed: Box;
  readonly start: Start;
  readonly groups: Box;
  readonly blocks: readonly (Block | undefined)[];
  readonly codeBlocks: readonly Block[];
}

export function kernelCursor(
  runner: KernelRunner,
  { node }: KernelPipe,
  { workspace }: RunContext,
): Cursor {
  return {
    request(box, destination): Claim {
      const invocation = runner.request(box);
      return {
        prefetch: invocation.prefetch,
        async take() {
          const output = destination ?? workspace.allocate(node.dtype, box.shape);
          await invocation.run({ outputs: [output] });
          return destination ? borrowed(output) : owned(output, workspace);
        },
      };
    },
  };
}
