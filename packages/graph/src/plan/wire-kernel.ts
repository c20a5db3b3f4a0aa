import { bytesOf, type Shape, sizeOf } from "#kernels";
import { isCarrier, mapsWholeLanes, operationName } from "../expr/along.js";
import { interleave, omit, pick } from "../expr/boxes.js";
import { mostGroupsIn } from "../expr/keys.js";
import { is, type Node } from "../expr/operations.js";
import {
  type Access,
  fixedRange,
  largestBox,
  repeatsOver,
  spansAll,
  volumeOf,
  widened,
} from "./access.js";
import type { CompiledKernel } from "./compile.js";
import { elementCost } from "./costs.js";
import { type Crossing, chooseCrossing, defies, explainCrossing } from "./crossing.js";
import { labellingBytes } from "./labelling.js";
import { type Layout, taskCount } from "./layout.js";
import { scratchBound } from "./scratch-bound.js";
import type { KernelPipe, PlanStep } from "./stages.js";
import { carriedBytes } from "./states.js";
import type { Wiring } from "./wiring.js";

/** Threads share no block with fewer elements. */
const LEAST_DIVIDED = 1 << 18;

/** What the sink that accumulates a kernel's states decides. */
export interface Accumulation {
  /** If its reductions have keys: the most groups that it accumulates at once. */
  readonly groups?: number;
  readonly resultRows: number;
  /** Whether the sink itself keeps the carriers' states. */
  readonly ownsCarriers?: boolean;
}

function cross(wiring: Wiring, kernel: CompiledKernel, access: Access): Crossing {
  const crossing = chooseCrossing(kernel, access, wiring.layout);
  const [first] = kernel.carriers;
  wiring.hasCarriers = true;
  wiring.wantsIsolation ||= crossing.method === "isolate";
  const isRefused =
    crossing.method === "blelloch" && !wiring.around.allowsPrefixes(first, crossing.starts);
  if (crossing.method === "store" || isRefused) {
    const node = crossing.method === "store" ? crossing.node : first;
    wiring.cut(node, "its reader does not take its blocks in order along its axis");
  } else {
    const hasBlocks = access.axes[kernel.axes[0]].along !== undefined;
    wiring.defied += kernel.carriers.filter((carrier) =>
      defies(carrier, crossing, hasBlocks),
    ).length;
  }
  return crossing;
}

function withHalo(
  { axes: [axis], carriers }: CompiledKernel,
  access: Access,
  crossing?: Crossing,
): Access {
  if (!crossing || !("lead" in crossing) || crossing.lead === 0) return access;
  const broken = crossing.method === "overlap" && crossing.broken;
  return widened(access, axis, { before: crossing.lead, length: carriers[0].shape[axis], broken });
}

/** To the per-group values that a kernel expands: the same lanes, and the groups of its rows. */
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
    axes: interleave(omit(access.axes, axes), expansion?.op.groupAxes ?? [], groups),
    repeats: access.repeats * repeatsOver(pick(access.axes, unsorted), layout),
    path: `${access.path}/${expansion?.id}`,
  };
}

/** How many threads can share a block, the scratch of each, and the labels and tables of all. */
function needsOf(kernel: CompiledKernel, box: Shape, sink: Accumulation | undefined) {
  const { program, axes, keys, expansion } = kernel;
  const rows = sizeOf(pick(box, axes));
  const lanes = sizeOf(omit(box, axes));
  const counts = keys.map((key) => (expansion ? mostGroupsIn(key, box[key.axes[0]]) : key.count));
  const groups = sink?.groups ?? sizeOf(counts);
  const extent = { rows, lanes, groups, resultRows: sink?.resultRows ?? 0 };
  const portions = rows * lanes < LEAST_DIVIDED ? 1 : program.portions(extent);
  const labels = keys.length > 0 ? labellingBytes(keys.length, rows) : 0;
  const table = expansion && keys.length > 1 ? bytesOf([groups, lanes], expansion.dtype) : 0;
  return { portions, scratch: scratchBound(program, extent), shared: labels + table };
}

function stepsOf(
  kernel: CompiledKernel,
  crossing: Crossing | undefined,
  hasBlocks: boolean,
  layout: Layout,
) {
  return kernel.members.flatMap((member): PlanStep[] => {
    const operation = operationName(member);
    if (isCarrier(member) && crossing) {
      return [{ operation, ...explainCrossing(member, crossing, hasBlocks, taskCount(layout)) }];
    }
    if (mapsWholeLanes(member))
      return [{ operation, method: "regroup", reason: "each block holds whole lanes" }];
    if (!is(member, "map", "expand")) return [];
    return [{ operation, method: "fused", reason: "it runs tile by tile, in cache" }];
  });
}

/** Connects a kernel whose results go to `sink`, or else to a block of its own. */
export function wireKernel(
  wiring: Wiring,
  node: Node,
  kernel: CompiledKernel,
  access: Access,
  sink?: Accumulation,
): KernelPipe {
  const { layout } = wiring;
  const isWhole = ({ shape }: Node) =>
    kernel.axes.every((axis) => spansAll(access.axes[axis], shape[axis]));
  const lanewise = kernel.members.find(mapsWholeLanes);
  if (lanewise && !isWhole(lanewise)) wiring.cut(lanewise, "it needs whole lanes");
  const crossing =
    kernel.carriers.length > 0 && !sink?.ownsCarriers ? cross(wiring, kernel, access) : undefined;
  const fed = withHalo(kernel, access, crossing);
  const inputs = kernel.operands.map(({ node: operand, role }) => {
    if (role === "positions") return undefined;
    return wiring.pipe(operand, role === "byGroup" ? byGroup(kernel, fed, layout) : fed);
  });
  const codes = kernel.codes.map((code) => wiring.pipe(code, fed));
  const own = access.axes[kernel.axes[0]];
  const pipe: KernelPipe = {
    kind: "kernel",
    node,
    kernel,
    inputs,
    codes,
    carries: crossing !== undefined,
  };

  const { portions, scratch, shared } = needsOf(kernel, largestBox(fed), sink);
  wiring.hold(scratch + shared);
  if (!sink) wiring.hold(bytesOf(largestBox(access), node.dtype));
  if (pipe.carries && !isWhole(kernel.carriers[0])) {
    // These last as long as the task.
    wiring.holdings.bytes += carriedBytes(kernel, sizeOf(omit(largestBox(access), kernel.axes)));
  }
  const work =
    volumeOf(fed, layout) * kernel.members.reduce((sum, member) => sum + elementCost(member), 0);
  wiring.work += work;
  if (portions > 1) wiring.divisible.push({ pipe, portions, bytes: scratch, work });
  if (crossing?.method === "blelloch") wiring.prefixed.push({ pipe, starts: crossing.starts });
  wiring.steps.push(() => stepsOf(kernel, crossing, own?.along !== undefined, layout));
  return pipe;
}
