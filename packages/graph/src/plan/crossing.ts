// Chooses how a kernel's scans and windows get from one block to the next.
import type { Carrier } from "../expr/along.js";
import { reachOf } from "../expr/along.js";
import type { Method } from "../expr/operations.js";
import { type Access, isWalked, startsOf } from "./access.js";
import type { CompiledKernel } from "./compile.js";
import type { Layout } from "./layout.js";

/** The most states that a parallel scan keeps for each lane. */
export const MOST_SEGMENTS = 256;

export type Crossing =
  /** One walk from the start of the axis, of which the first `lead` results are not wanted. */
  | { readonly method: "sequential"; readonly lead: number }
  /** Each task, or each block if `broken`, reads a halo of `lead`. */
  | { readonly method: "overlap"; readonly lead: number; readonly broken: boolean }
  /** Each task starts from a stored state. */
  | { readonly method: "blelloch"; readonly starts: readonly number[] }
  /** The kernel holds several carriers, of which one needs a stored state. */
  | { readonly method: "isolate" }
  /** Its blocks cannot be made in the order asked for, so an earlier stage must store them. */
  | { readonly method: "store"; readonly node: Carrier };

/** A window's state at any point is its halo, so for a window Blelloch's method is overlap. */
export function askedOf({ op }: Carrier): Method {
  if (op.kind === "filter") return "sequential";
  return op.kind === "window" && op.method === "blelloch" ? "overlap" : op.method;
}

export const needsPrefixes = (carrier: Carrier) =>
  askedOf(carrier) === "blelloch" || reachOf(carrier) === Infinity;

export function chooseCrossing(kernel: CompiledKernel, access: Access, layout: Layout): Crossing {
  const { carriers, reach } = kernel;
  const [axis] = kernel.axes;
  const own = access.axes[axis];
  const walked = isWalked(access, axis, layout);
  const isFewWalks = own.along === undefined || layout.tasks[own.along].count <= MOST_SEGMENTS;
  const starts = walked && isFewWalks ? startsOf(own, layout) : [];
  const lead = Math.min(reach, own.low);
  if (
    starts.length === 1 &&
    (reach < Infinity || lead <= Math.max(own.extent, 2 * carriers[0].chunks[axis].longest))
  ) {
    return { method: "sequential", lead };
  }

  const sequential = carriers.findLast((carrier) => askedOf(carrier) === "sequential");
  const prefixed = carriers.findLast(needsPrefixes);
  const blocker = sequential ?? prefixed;
  if (!blocker) return { method: "overlap", lead: reach, broken: !walked };
  if (sequential || starts.length === 0) return { method: "store", node: blocker };
  if (carriers.length > 1) return { method: "isolate" };
  return { method: "blelloch", starts: starts.filter((start) => start > 0) };
}

/** Whether the user asked for another method, and the axis has more than one block to cross. */
export const defies = (carrier: Carrier, { method }: Crossing, hasBlocks: boolean) =>
  hasBlocks && askedOf(carrier) !== "auto" && askedOf(carrier) !== method;

/** The method to report for one of a kernel's carriers, and why it is used. */
export function explainCrossing(
  carrier: Carrier,
  crossing: Crossing,
  hasBlocks: boolean,
  walks: number,
) {
  const asked = askedOf(carrier);
  const { method } = crossing;
  if (!hasBlocks && method === "sequential") {
    return {
      method: asked === "auto" ? method : asked,
      reason: "one block spans the axis, so nothing crosses",
    };
  }
  if (carrier.op.kind === "filter") return { method, reason: "its state cannot be merged" };
  if (asked === method) {
    const reason =
      asked === carrier.op.method ? "as asked" : "the state that a window starts from is its halo";
    return { method, reason };
  }
  if (asked !== "auto")
    return { method, reason: `${asked} was asked for, but its reader takes the blocks in order` };
  const reasons: Record<string, string> = {
    sequential: `${walks === 1 ? "one task carries" : `each of ${walks} tasks carries`} the state along, and decodes each chunk once; more would not pay`,
    overlap: `a halo of ${reachOf(carrier)} costs less than walking the whole axis in order`,
    blelloch:
      "the lanes are too few for the threads, or only a late part is wanted, so totals come first",
  };
  return { method, reason: reasons[method] };
}
