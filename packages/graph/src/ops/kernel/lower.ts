// Lowers a kernel: finds the boxes that it asks of its operands, and what it holds and costs.

import { bytesOf, type Shape, sizeOf } from "#kernels";
import type { Key } from "../../ir/along.js";
import { interleave, omit, pick } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import {
  type Access,
  fixedRange,
  largestBox,
  repeatsOver,
  spansAll,
  volumeOf,
  widenedAccess,
} from "../../ir/physical/access.js";
import type { CompiledKernel } from "../../ir/physical/kernel.js";
import { type Layout, taskCount } from "../../ir/physical/layout.js";
import type { Lowering, Obstacle } from "../../ir/physical/physical-operator.js";
import type { PlanStep } from "../../ir/physical/stage.js";
import {
  isFusible,
  isStateful,
  mapsWholeLanes,
  needsWholeLanes,
  operationName,
} from "../../ir/traits.js";
import { mostGroupsIn } from "../groups/keys.js";
import { type BoundaryMethod, chooseBoundary, explainBoundary, isOverruled } from "./boundary.js";
import { labellingBytes } from "./row-labels.js";
import { type KernelOperator, KernelRunner, kernelCursor } from "./run.js";
import { scratchBound } from "./scratch-bound.js";
import { carriedBytes } from "./states.js";

/** A block with fewer elements than this is not divided among threads. */
const LEAST_DIVIDED = 1 << 18;

/** Given by a caller that keeps the states of a kernel's folds, or takes the totals of its scans. */
export interface Accumulation {
  /** If its reductions have keys: the most groups that it accumulates at once. */
  readonly groups?: number;
  readonly resultRows: number;
  /** Whether the caller keeps the states of the scans too. */
  readonly ownsStates?: boolean;
}

function withHalo(
  { axes: [axis], stateful }: CompiledKernel,
  access: Access,
  boundary?: BoundaryMethod,
): Access {
  if (!boundary || !("lead" in boundary) || boundary.lead === 0) return access;
  const broken = boundary.method === "overlap" && boundary.broken;
  return widenedAccess(access, axis, {
    before: boundary.lead,
    length: stateful[0].shape[axis],
    broken,
  });
}

/** The access to the codes of a key. A kernel asks for only the first lane of them along the key's axes. */
function toFirstLane({ axes }: Key, access: Access): Access {
  if (axes.length === access.axes.length) return access;
  return {
    ...access,
    axes: access.axes.map((own, axis) =>
      axes.includes(axis) ? own : { ...own, extent: Math.min(own.extent, 1) },
    ),
    path: `${access.path}/lane of ${axes}`,
  };
}

/** The access to the per-group values that a kernel expands: the block's lanes, and the groups of its rows. */
function byGroup(
  { axes, keys, expansion }: CompiledKernel,
  access: Access,
  layout: Layout,
): Access {
  const groups = keys.map((key) => ({
    ...fixedRange(0, key.count),
    extent: mostGroupsIn(key, access.axes[key.axes[0]].extent),
    broken: key.runs !== undefined,
  }));
  const unsorted = axes.filter((axis) => !keys.some((key) => key.runs && key.axes[0] === axis));
  return {
    axes: interleave(omit(access.axes, axes), expansion?.groupAxes ?? [], groups),
    repeats: access.repeats * repeatsOver(pick(access.axes, unsorted), layout),
    path: `${access.path}/${expansion?.node.id}`,
  };
}

/** How many threads can share a block, the scratch of each, and the labels and tables of all. */
function needsOf(kernel: CompiledKernel, box: Shape, accumulation: Accumulation | undefined) {
  const { measured: program, axes, keys, expansion } = kernel;
  const rows = sizeOf(pick(box, axes));
  const lanes = sizeOf(omit(box, axes));
  const counts = keys.map((key) => (expansion ? mostGroupsIn(key, box[key.axes[0]]) : key.count));
  const groups = accumulation?.groups ?? sizeOf(counts);
  const extent = { rows, lanes, groups, resultRows: accumulation?.resultRows ?? 0 };
  const portions = rows * lanes < LEAST_DIVIDED ? 1 : program.portions(extent);
  const labels = keys.length > 0 ? labellingBytes(keys.length, rows) : 0;
  const table = expansion && keys.length > 1 ? bytesOf([groups, lanes], expansion.node.dtype) : 0;
  return { portions, scratch: scratchBound(program, extent), shared: labels + table };
}

function stepsOf(
  { members }: CompiledKernel,
  boundary: BoundaryMethod | undefined,
  hasBlocks: boolean,
  layout: Layout,
) {
  return members.filter(isFusible).flatMap((member): PlanStep[] => {
    const operation = operationName(member);
    if (isStateful(member)) {
      return boundary
        ? [{ operation, ...explainBoundary(member, boundary, hasBlocks, taskCount(layout)) }]
        : [];
    }
    return needsWholeLanes(member)
      ? [{ operation, method: "regroup", reason: "each block holds whole lanes" }]
      : [{ operation, method: "fused", reason: "it runs tile by tile, in cache" }];
  });
}

function obstacleOf(
  { members }: CompiledKernel,
  isWhole: (node: Node) => boolean,
  boundary?: BoundaryMethod,
): Obstacle | undefined {
  const lanewise = members.find(mapsWholeLanes);
  if (lanewise && !isWhole(lanewise)) return { node: lanewise, reason: "it needs whole lanes" };
  if (boundary?.method !== "store") return undefined;
  return {
    node: boundary.node,
    reason: "its reader does not take its blocks in order along its axis",
  };
}

/** Without `accumulation`, the kernel makes a block of `node` for each box. */
export function lowerKernel(
  node: Node,
  kernel: CompiledKernel,
  access: Access,
  lowering: Lowering,
  accumulation?: Accumulation,
): KernelOperator {
  const { layout } = lowering;
  const { axes, stateful } = kernel;
  const isWhole = ({ shape }: Node) =>
    axes.every((axis) => spansAll(access.axes[axis], shape[axis]));
  const carries = stateful.length > 0 && !accumulation?.ownsStates;
  const boundary = carries ? chooseBoundary(kernel, access, lowering) : undefined;
  const hasBlocks = access.axes[axes[0]]?.along !== undefined;
  const fed = withHalo(kernel, access, boundary);
  const operands = kernel.operands.map(({ node: operand, role }) =>
    role === "positions"
      ? undefined
      : lowering.lower(operand, role === "byGroup" ? byGroup(kernel, fed, layout) : fed),
  );
  const codes = kernel.codes.map((code, key) =>
    lowering.lower(code, toFirstLane(kernel.keys[key], fed)),
  );
  const { portions, scratch, shared } = needsOf(kernel, largestBox(fed), accumulation);
  const box = largestBox(access);
  const obstacle = obstacleOf(kernel, isWhole, boundary);
  const operator: KernelOperator = {
    node,
    kernel,
    operands,
    codes,
    inputs: [...operands.filter((operand) => operand !== undefined), ...codes],
    blockBytes: scratch + shared + (accumulation ? 0 : bytesOf(box, node.dtype)),
    stateBytes:
      carries && !isWhole(stateful[0]) ? carriedBytes(kernel, sizeOf(omit(box, axes))) : 0,
    work: volumeOf(fed, layout) * kernel.cost,
    division: portions > 1 ? { portions, bytes: scratch } : undefined,
    boundary: boundary && {
      kernel,
      overruled:
        hasBlocks && boundary.method !== "store"
          ? stateful.filter((each) => isOverruled(each, boundary)).length
          : 0,
      wantsIsolation: boundary.method === "isolate",
      starts: boundary.method === "blelloch" ? boundary.starts : undefined,
    },
    obstacle,
    steps: () => stepsOf(kernel, boundary, hasBlocks, layout),
    open: (task) => kernelCursor(new KernelRunner(operator, task)),
  };
  return operator;
}
