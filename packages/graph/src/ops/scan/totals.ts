// The first two stages of a Blelloch scan: the total of each segment, then the sweeps over those.

import { sizeOf, wholeBox } from "#kernels";
import { boxWithout, nthCell, omit } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { countsOf, type Grid, longestOf, Partition } from "../../ir/partition.js";
import type { RunContext } from "../../ir/physical/context.js";
import type { CompiledKernel, Prefixes } from "../../ir/physical/kernel.js";
import type { TaskContext } from "../../ir/physical/physical-operator.js";
import { type PlanEditor, placeAlong, type Receiver, type Sink } from "../../ir/physical/sink.js";
import type { FinishingStage } from "../../ir/physical/stage.js";
import { operationName } from "../../ir/traits.js";
import { lowerKernel } from "../kernel/lower.js";
import { type KernelOperator, KernelRunner } from "../kernel/run.js";
import {
  carriedBytes,
  prefixBytes,
  StateBuffer,
  type StatePlace,
  stateGrid,
} from "../kernel/states.js";
import { sweepRounds } from "./sweep.js";

/** The states of a scan: one for each segment, in each block of lanes. */
interface SegmentStates {
  readonly kernel: CompiledKernel;
  readonly lanes: Grid;
  readonly segments: number;
}

/** What a task of the sweep holds. */
const sweepBytes = ({ kernel, lanes, segments }: SegmentStates) =>
  (segments + 1) * carriedBytes(kernel, sizeOf(longestOf(lanes)));

/** Adds an intermediate for each of the program's states. */
function addStates(editor: PlanEditor, { kernel, lanes, segments }: SegmentStates): number[] {
  return kernel.program.states.map((_, state) => {
    const grid = stateGrid(kernel, state, segments, [Partition.whole(kernel.carriedGroups)], lanes);
    return editor.addIntermediate(grid, "float64", "memory");
  });
}

/** Turns the totals of one state, in one block of lanes, into the state at the end of each segment. */
async function sweep(
  place: StatePlace,
  segments: number,
  totals: number,
  prefixes: number,
  run: RunContext,
): Promise<void> {
  const allocate = () => new StateBuffer(place, run.workspace);
  const items = Array.from({ length: segments }, allocate);
  await Promise.all(items.map((item, slot) => item.load(totals, slot, run)));
  let spare = allocate();
  for (const { left, right } of sweepRounds(items.length).flat()) {
    await spare.copyFrom(items[left]);
    await spare.merge(items[right]);
    [spare, items[right]] = [items[right], spare];
  }
  await Promise.all(items.map((item, slot) => item.save(prefixes, slot, run)));
  for (const item of [...items, spare]) item.release();
}

function sweepStage(
  operation: string,
  states: SegmentStates,
  totals: readonly number[],
  prefixes: readonly number[],
): FinishingStage {
  const {
    kernel: { program, carriedGroups },
    lanes,
    segments,
  } = states;
  const reason = `an up-sweep and a down-sweep over ${segments} totals give the state after each`;
  return {
    name: `${operation} sweep`,
    step: { operation, method: "blelloch", reason },
    tasks: sizeOf(countsOf(lanes)),
    bytes: sweepBytes(states),
    reads: totals,
    writes: prefixes,
    async runTask(index, run) {
      const own = { program, groups: wholeBox([carriedGroups]), lanes: nthCell(lanes, index) };
      for (const [state, stored] of totals.entries()) {
        await sweep({ ...own, state }, segments, stored, prefixes[state], run);
      }
    },
  };
}

/** A task walks one segment of a scan from no state, and stores the state that it ends with. */
function totalsReceiver(
  operator: KernelOperator,
  totals: readonly number[],
  context: TaskContext,
): Receiver {
  const { task, run } = context;
  const { program, axes, carriedGroups } = operator.kernel;
  const runner = new KernelRunner(operator, context);
  const groups = wholeBox([carriedGroups]);
  let buffers: StateBuffer[] = [];
  return (block, box) => {
    const { isFirst, isLast } = placeAlong(context, axes, block);
    const invocation = runner.request(box);
    return {
      prefetch: invocation.prefetch,
      async run() {
        if (isFirst) {
          const lanes = boxWithout(box, axes);
          buffers = totals.map(
            (_, state) => new StateBuffer({ program, state, groups, lanes }, run.workspace),
          );
        }
        await invocation.run({ states: buffers.map(({ data }) => ({ data, fresh: isFirst })) });
        for (const [state, buffer] of isLast ? buffers.entries() : []) {
          await buffer.save(totals[state], task.position[axes[0]], run);
          buffer.release();
        }
      },
    };
  };
}

/** Calls `found` with the states from which `node` goes on at each of `starts`. */
export function totalsSink(
  node: Node<"scan">,
  starts: readonly number[],
  found: (prefixes: Prefixes) => void,
): Sink {
  const [axis] = node.op.axes;
  const totalling = makeNode(
    { ...node.op, settings: { ...node.op.settings, totals: true } },
    node.inputs,
  );
  const runs = Partition.fromEdges([0, ...starts]);
  const operation = operationName(node);
  return {
    name: `${operation} totals`,
    domain: node,
    demands: {
      rules: node.shape.map((_, each) =>
        each === axis ? { kind: "bands", runs, unmerged: true } : undefined,
      ),
      reduced: [axis],
      ordered: axis,
    },
    yielded: [],
    accumulated: [totalling],
    resultBytes: 0,
    lower(access, lowering, accumulator) {
      const kernel = accumulator as CompiledKernel;
      const operator = lowerKernel(totalling, kernel, access, lowering, {
        resultRows: 0,
        ownsStates: true,
      });
      const states = {
        kernel,
        lanes: omit(lowering.layout.blocks, [axis]),
        segments: starts.length,
      };
      return {
        inputs: [operator],
        stateBytes: sweepBytes(states),
        residentBytes: 2 * prefixBytes(kernel, starts),
        commit(editor) {
          const [totals, prefixes] = [addStates(editor, states), addStates(editor, states)];
          found({ starts, states: prefixes });
          const reason = `the totals of ${starts.length} segments come first`;
          return {
            steps: [{ operation, method: "blelloch", reason }],
            writes: totals,
            after: [sweepStage(operation, states, totals, prefixes)],
            open: (task) => totalsReceiver(operator, totals, task),
          };
        },
      };
    },
  };
}
