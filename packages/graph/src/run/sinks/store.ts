import { sizeOf } from "#kernels";
import type { Sink } from "../../plan/stages.js";
import { type RunContext, type Target, writeTo } from "../context.js";
import type { Receiver, TaskContext } from "./receiver.js";

type Store = Sink & { kind: "store" };

export const targetOf = ({ destination }: Store, run: RunContext): Target =>
  "output" in destination
    ? (run.outputs[destination.output] as Target)
    : run.intermediates.target(destination.intermediate);

export function storeReceiver(sink: Store, { cursors, run }: TaskContext): Receiver {
  const target = targetOf(sink, run);
  const cursor = cursors.of(sink.pipe);
  return (_, box) => {
    if (sizeOf(box.shape) === 0) return undefined;
    const destination = target.viewOf?.(box);
    const claim = cursor.request(box, destination);
    return {
      prefetch: () => claim.prefetch(),
      async run() {
        const block = await claim.take();
        // A block that was written before is still computed, for the state that it passes on.
        if (block.view !== destination && !target.isWritten?.(box))
          await writeTo(target, box, block.view, run);
        block.release();
      },
    };
  };
}
