// Gathers a stage's nodes into kernels: each is one native program, with no block in between.

import { sameShape } from "#kernels";
import { worksAlongAxes } from "../ir/along.js";
import { operatorOf } from "../ir/build.js";
import type { Node } from "../ir/node.js";
import type { Kernel } from "../ir/physical/kernel.js";
import { elementInputs, endsStage, isFusible, isStateful, stateRuleOf } from "../ir/traits.js";
import { inOrder } from "../ir/traverse.js";

export interface Fusion {
  /** The kernel that yields a node's blocks, if it is not a leaf, a view or the like. */
  kernelOf(node: Node): Kernel | undefined;
  /** The kernel for each list of reductions that was given. */
  readonly accumulators: readonly Kernel[];
}

function add(kernel: Kernel, node: Node): Kernel {
  kernel.members.push(node);
  kernel.mayFail ||= operatorOf(node.op).fusion?.mayFail?.(node) ?? false;
  if (worksAlongAxes(node)) {
    kernel.axes = node.op.axes;
    if (node.op.keys.length > 0) kernel.grouped = node;
  }
  return kernel;
}

const startKernel = (heads: readonly Node[]) =>
  heads.reduce(add, { heads, members: [], axes: undefined, grouped: undefined, mayFail: false });

function canJoin(kernel: Kernel, node: Node, isolated: ReadonlySet<string>): boolean {
  if (!worksAlongAxes(node)) return true;
  if (kernel.axes && !sameShape(kernel.axes, node.op.axes)) return false;
  if (kernel.grouped && node.op.keys.length > 0) return false;
  if (!isStateful(node)) return true;
  // Within its halo a window's results are unfinished, and no check may see those.
  if (stateRuleOf(node).reach < Infinity && kernel.mayFail) return false;
  if (isolated.size === 0) return true;
  const stateful = [node, ...kernel.members.filter(isStateful)];
  return stateful.length === 1 || !stateful.some(({ id }) => isolated.has(id));
}

/**
 * A node joins the kernel of its readers, if they all have the same one. `yielded` are the nodes
 * whose blocks the stage takes. A scan in `isolated` shares its kernel with no other stateful node, so
 * that it alone can start from a stored state.
 */
export function fuse(
  yielded: readonly Node[],
  accumulated: readonly (readonly Node[])[],
  isolated: ReadonlySet<string>,
): Fusion {
  const SEVERAL = undefined;
  const reader = new Map<string, Kernel | typeof SEVERAL>(yielded.map(({ id }) => [id, SEVERAL]));
  const noteReads = (node: Node, kernel: Kernel | undefined) => {
    const fusible = kernel ? elementInputs(node).length : 0;
    node.inputs.forEach(({ id }, slot) => {
      const isOnlyReader = slot < fusible && (!reader.has(id) || reader.get(id) === kernel);
      reader.set(id, isOnlyReader ? kernel : SEVERAL);
    });
  };

  const accumulators = accumulated.map(startKernel);
  for (const kernel of accumulators) for (const head of kernel.heads) noteReads(head, kernel);

  const kernels = new Map<string, Kernel>();
  const roots = [...yielded, ...accumulated.flat().flatMap((head) => head.inputs)];
  for (const node of inOrder(roots).reverse()) {
    let kernel = isFusible(node) ? reader.get(node.id) : undefined;
    if (kernel && canJoin(kernel, node, isolated)) {
      add(kernel, node);
    } else if (operatorOf(node.op).fusion && !endsStage(node)) {
      kernel = startKernel([node]);
      kernels.set(node.id, kernel);
    }
    noteReads(node, kernel);
  }
  for (const kernel of [...accumulators, ...kernels.values()]) kernel.members.reverse();
  return { kernelOf: (node) => kernels.get(node.id), accumulators };
}
