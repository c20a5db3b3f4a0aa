import { type Box, copyIn, type DType, type Shape, subview, type Workspace } from "#kernels";
import { type Claim, owned, prefetchAll } from "../claims.js";

export interface Part {
  readonly claim: Claim;
  /** Where its block goes in the whole. */
  readonly place: Box;
}

/** A block that is put together from parts, which are taken one at a time. */
export function assembled(
  parts: readonly Part[],
  dtype: DType,
  shape: Shape,
  queue: Workspace,
): Claim {
  if (parts.length === 1) return parts[0].claim;
  return {
    // Only the first, so that what is read ahead is no larger than for any other block.
    prefetch: () => prefetchAll([parts[0]?.claim]),
    async take() {
      const whole = await queue.allocate(dtype, shape);
      for (const { claim, place } of parts) {
        const block = await claim.take();
        await copyIn(queue, [{ source: block.view, target: subview(whole, place) }]);
        block.release();
      }
      return owned(whole, queue);
    },
  };
}
