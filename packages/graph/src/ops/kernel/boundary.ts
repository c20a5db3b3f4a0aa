// Chooses the boundary method: how a kernel's scans and windows get from one block to the next.

import type { Node } from "../../ir/node.js";
import { type Access, isWalked, startsOf } from "../../ir/physical/access.js";
import type { CompiledKernel } from "../../ir/physical/kernel.js";
import type { Lowering } from "../../ir/physical/physical-operator.js";
import { stateRuleOf } from "../../ir/traits.js";
import { prefixBytes } from "./states.js";

/** The most states that a parallel scan keeps for each lane. */
export const MOST_SEGMENTS = 256;

export type BoundaryMethod =
  /** One walk from the start of the axis, of which the first `lead` results are not wanted. */
  | { readonly method: "sequential"; readonly lead: number }
  /** Each task, or each block if `broken`, reads a halo of `lead`. */
  | { readonly method: "overlap"; readonly lead: number; readonly broken: boolean }
  /** Each task starts from a stored state. */
  | { readonly method: "blelloch"; readonly starts: readonly number[] }
  /** The kernel has several stateful members, of which one needs a stored state. */
  | { readonly method: "isolate" }
  /** Its blocks cannot be made in the order asked for, so an earlier stage must store them. */
  | { readonly method: "store"; readonly node: Node };

export function needsPrefixes(node: Node): boolean {
  const { method, reach } = stateRuleOf(node);
  return method === "blelloch" || reach === Infinity;
}

/**
 * The starts of all blocks, if the blocks come against the scan's direction, as for a backward fill
 * beside a forward one. Each block can then start from its own stored state. Empty if the states would
 * be too many or too large.
 */
function startsOfBlocks(
  kernel: CompiledKernel,
  access: Access,
  { layout, memory }: Lowering,
): number[] {
  const [axis] = kernel.axes;
  const own = access.axes[axis];
  const isAgainst = isWalked(access, axis, { ...layout, backwards: !layout.backwards });
  if (!isAgainst || own.along === undefined || layout.blocks[own.along].count > MOST_SEGMENTS)
    return [];
  const starts = startsOf(own, { ...layout, walk: undefined });
  return starts.length > 1 && prefixBytes(kernel, starts) <= memory / 6 ? starts : [];
}

export function chooseBoundary(
  kernel: CompiledKernel,
  access: Access,
  lowering: Lowering,
): BoundaryMethod {
  const { layout, allowsPrefixes } = lowering;
  const { stateful, reach } = kernel;
  const [axis] = kernel.axes;
  const own = access.axes[axis];
  const walked = isWalked(access, axis, layout);
  const isFewWalks = own.along === undefined || layout.tasks[own.along].count <= MOST_SEGMENTS;
  const starts = walked && isFewWalks ? startsOf(own, layout) : [];
  const lead = Math.min(reach, own.low);
  const isShortLead =
    reach < Infinity || lead <= Math.max(own.extent, 2 * stateful[0].chunks[axis].longest);
  if (starts.length === 1 && isShortLead) return { method: "sequential", lead };

  const sequential = stateful.findLast((node) => stateRuleOf(node).method === "sequential");
  const blocker = sequential ?? stateful.findLast(needsPrefixes);
  if (!blocker) return { method: "overlap", lead: reach, broken: !walked };
  const places = walked || sequential ? starts : startsOfBlocks(kernel, access, lowering);
  if (sequential || places.length === 0) return { method: "store", node: blocker };
  if (stateful.length > 1) return { method: "isolate" };
  const later = places.filter((start) => start > 0);
  return allowsPrefixes(blocker, later)
    ? { method: "blelloch", starts: later }
    : { method: "store", node: blocker };
}

/** Whether a stateful node asks for another method than it gets. */
export const isOverruled = (node: Node, { method }: BoundaryMethod) =>
  !["auto", method].includes(stateRuleOf(node).method);

/** The method to report for a stateful node, and why it is used. */
export function explainBoundary(
  node: Node,
  { method }: BoundaryMethod,
  hasBlocks: boolean,
  walks: number,
) {
  const { method: asked, reason = "as asked", reach } = stateRuleOf(node);
  if (!hasBlocks && method === "sequential") {
    return {
      method: asked === "auto" ? method : asked,
      reason: "one block spans the axis, so nothing crosses",
    };
  }
  if (asked === method) return { method, reason };
  if (asked !== "auto")
    return { method, reason: `${asked} was asked for, but its reader takes the blocks in order` };
  const reasons: Record<string, string> = {
    sequential: `${walks === 1 ? "one task carries" : `each of ${walks} tasks carries`} the state along, and decodes each chunk once; more would not pay`,
    overlap: `a halo of ${reach} costs less than walking the whole axis in order`,
    blelloch:
      "the lanes are too few for the threads, or only a late part is wanted, so totals come first",
  };
  return { method, reason: reasons[method] };
}
