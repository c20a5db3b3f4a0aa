// Runs a kernel over the boxes that a task asks for.

import {
  type Binding,
  type Box,
  broadcastView,
  type CarriedState,
  type DType,
  isContiguous,
  permuted,
  type Shape,
  type Strided,
  sameShape,
  sizeOf,
  subview,
  type View,
} from "#kernels";
import { copyIn, type Workspace } from "#kernels/runtime";
import {
  axesOf,
  endOf,
  formatBox,
  interleave,
  omit,
  relativeTo,
  sameBox,
  withRange,
} from "../../ir/boxes.js";
import { is } from "../../ir/node.js";
import {
  type Block,
  type BlockHandle,
  borrowed,
  type Cursor,
  owned,
  prefetchAll,
  releaseAll,
  takeAll,
} from "../../ir/physical/blocks.js";
import type { RunContext } from "../../ir/physical/context.js";
import type { CompiledKernel } from "../../ir/physical/kernel.js";
import type { PhysicalOperator, TaskContext } from "../../ir/physical/physical-operator.js";
import { operationName } from "../../ir/traits.js";
import { groupsBetween } from "../groups/keys.js";
import { Carry, type Start } from "./carry.js";
import { labelRows } from "./row-labels.js";

export interface KernelOperator extends PhysicalOperator {
  readonly kernel: CompiledKernel;
  /** The operator for each of the kernel's operands, or undefined for one whose role is "positions". */
  readonly operands: readonly (PhysicalOperator | undefined)[];
  readonly codes: readonly PhysicalOperator[];
}

/** Where one run of a kernel puts what it makes. */
export interface Delivery extends Pick<Binding, "outputs" | "results" | "resultShape"> {
  /** For the states that the caller keeps, by their number. */
  readonly states?: readonly (CarriedState | undefined)[];
}

/** A run that has been asked for. Runs are made in the order that they were asked for. */
export interface Invocation {
  prefetch(): void;
  run(delivery: Delivery): Promise<void>;
  /** Runs the kernel into a block that the caller then owns. It may reuse an input's block that is no longer needed. */
  make(): Promise<Block>;
}

/** The inputs of one run of the kernel. */
interface Call {
  readonly fed: Box;
  readonly groups: Box;
  readonly operands: readonly (View | undefined)[];
  readonly codes: readonly View[];
}

/** Values by group as a program takes them: with one axis, the first, for all the groups. */
async function groupsFirst(
  view: View,
  groupAxes: readonly number[],
  workspace: Workspace,
): Promise<Block> {
  const source = permuted(view, [...groupAxes, ...omit(axesOf(view.shape.length), groupAxes)]);
  if (groupAxes.length === 1) return borrowed(source);
  const target = workspace.allocate(source.dtype, source.shape);
  await copyIn(workspace, [{ source, target }]);
  return owned({ ...target, stride: target.stride.slice(groupAxes.length - 1) }, workspace);
}

/** The codes of a key vary only along its own axes, so they are made for one lane along those. */
const firstLaneOf = ({ start, shape }: Box, axes: readonly number[]): Box => ({
  start,
  shape: shape.map((length, axis) => (axes.includes(axis) ? length : Math.min(length, 1))),
});

/** Whether `view` is as a new array of this dtype and shape would be, with no memory to spare. */
const isLaidOutAs = (view: View, dtype: DType, shape: Shape) =>
  view.dtype === dtype &&
  sameShape(view.shape, shape) &&
  isContiguous(view) &&
  view.data.length === sizeOf(shape);

/** Runs a kernel over boxes, and carries its scans and windows from each box to the next. */
export class KernelRunner {
  readonly #operator: KernelOperator;
  readonly #inputs: readonly (Cursor | undefined)[];
  readonly #codes: readonly Cursor[];
  readonly #run: RunContext;
  readonly #carry: Carry | undefined;
  readonly #parallelism: number | undefined;

  constructor(operator: KernelOperator, task: TaskContext) {
    const { prefixes, parallelism } = task.tuningOf(operator);
    this.#operator = operator;
    this.#inputs = operator.operands.map((operand) => operand && task.cursorOf(operand));
    this.#codes = operator.codes.map((code) => task.cursorOf(code));
    this.#run = task.run;
    this.#carry = operator.boundary && new Carry(operator.kernel, prefixes, task.run);
    this.#parallelism = parallelism;
    task.defer(() => this.#carry?.close());
  }

  /** `ownGroups` are those that the caller accumulates, if its reductions have keys. */
  request(box: Box, ownGroups?: Box): Invocation {
    const { operands, axes, keys, expansion } = this.#operator.kernel;
    const { workspace } = this.#run;
    const start = this.#carry?.startOf(box) ?? { from: undefined, fed: box };
    const { fed } = start;
    const groups = ownGroups?.shape.length ? ownGroups : this.#groupsIn(fed);
    const groupAxes = expansion?.groupAxes ?? [];
    const perGroup = {
      start: interleave(omit(fed.start, axes), groupAxes, groups.start),
      shape: interleave(omit(fed.shape, axes), groupAxes, groups.shape),
    };
    const inputs = operands.map(({ role }, slot) =>
      this.#inputs[slot]?.request(role === "byGroup" ? perGroup : fed),
    );
    const codes = this.#codes.map((cursor, key) =>
      cursor.request(firstLaneOf(fed, keys[key].axes)),
    );
    const gather = async () => {
      const [blocks, codeBlocks] = await Promise.all([
        Promise.all(inputs.map((handle) => handle?.take())),
        takeAll(codes),
      ]);
      const views = blocks.map((block) => block?.view);
      const slot = operands.findIndex(({ role }) => role === "byGroup");
      const table = views[slot] && (await groupsFirst(views[slot], groupAxes, workspace));
      if (table) views[slot] = table.view;
      const call = { fed, groups, operands: views, codes: codeBlocks.map(({ view }) => view) };
      const byRow = blocks.filter((_, index) => operands[index].role !== "byGroup");
      return { call, byRow, held: [...blocks, ...codeBlocks, table] };
    };
    return {
      prefetch: () => prefetchAll([...inputs, ...codes]),
      run: async (delivery) => {
        const { call, held } = await gather();
        await this.#execute(box, start, call, delivery);
        releaseAll(held);
      },
      make: async () => {
        const { call, byRow, held } = await gather();
        const { dtype } = this.#operator.node;
        const output =
          byRow.find(
            (block) => block && isLaidOutAs(block.view, dtype, box.shape) && block.seize(),
          ) ?? owned(workspace.allocate(dtype, box.shape), workspace);
        await this.#execute(box, start, call, { outputs: [output.view] });
        releaseAll(held.filter((block) => block !== output));
        return output;
      },
    };
  }

  #groupsIn(box: Box): Box {
    const { keys, expansion } = this.#operator.kernel;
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

  /** Runs the halo, if there is one, for its states alone; then the box. */
  async #execute(box: Box, start: Start, call: Call, delivery: Delivery): Promise<void> {
    const { program, axes } = this.#operator.kernel;
    let carried = (await this.#carry?.begin(start)) ?? [];
    if (!sameBox(call.fed, box)) {
      const [axis] = axes;
      const halo = withRange(box, axis, call.fed.start[axis], box.start[axis]);
      await this.#runOn(halo, call, { states: carried.map((state) => state ?? "idle") });
      carried = carried.map((state) => state && { ...state, fresh: false });
    }
    const states = program.states.map((_, state) => carried[state] ?? delivery.states?.[state]);
    await this.#runOn(box, call, { ...delivery, states });
  }

  async #runOn(part: Box, { fed, groups, ...call }: Call, delivery: Delivery): Promise<void> {
    const { program, operands, axes, keys } = this.#operator.kernel;
    const { workspace } = this.#run;
    const cropped = (view: View) => subview(view, relativeTo(fed, part));
    const inputs = operands.map(({ node, role }, slot): Strided | undefined => {
      const view = call.operands[slot];
      if (view) return role === "byGroup" ? view : cropped(view);
      if (!is(node, "positions")) return undefined;
      const { offset, stride } = node.op;
      return {
        stride,
        offset: part.start.reduce((sum, index, axis) => sum + index * stride[axis], offset),
      };
    });
    const codes = call.codes.map((view, key) =>
      broadcastView(subview(view, firstLaneOf(relativeTo(fed, part), keys[key].axes)), part.shape),
    );
    const rows =
      keys.length > 0 ? await labelRows(keys, codes, axes, groups, workspace) : undefined;
    const grouping = { labels: rows?.labels, groups: sizeOf(groups.shape) };
    const binding = { shape: part.shape, axes, inputs, ...grouping, ...delivery };
    const place = () => `${operationName(this.#operator.node)}, in the chunk at ${formatBox(part)}`;
    await program.runIn(workspace, binding, { parallelism: this.#parallelism, place });
    rows?.release();
  }
}

export function kernelCursor(runner: KernelRunner): Cursor {
  return {
    request(box, destination): BlockHandle {
      const invocation = runner.request(box);
      return {
        prefetch: invocation.prefetch,
        async take() {
          if (!destination) return invocation.make();
          await invocation.run({ outputs: [destination] });
          return borrowed(destination);
        },
      };
    },
  };
}
