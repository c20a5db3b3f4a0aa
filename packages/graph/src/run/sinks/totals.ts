import { wholeBox } from "#kernels";
import { boxWithout } from "../../expr/boxes.js";
import type { Sink } from "../../plan/stages.js";
import { StateBuffer } from "../states.js";
import { placeAlong, type Receiver, type TaskContext } from "./receiver.js";

/** A task walks one segment of a scan from no state, and stores the state that it ends with. */
export function totalsReceiver(sink: Sink & { kind: "totals" }, context: TaskContext): Receiver {
  const { task, cursors, run } = context;
  const { program, axes, carriedGroups } = sink.pipe.kernel;
  const runner = cursors.runnerOf(sink.pipe);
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
          buffers = await Promise.all(
            program.states.map((_, state) =>
              StateBuffer.reserve({ program, state, groups, lanes }, run.queue),
            ),
          );
        }
        await invocation.run({ states: buffers.map(({ data }) => ({ data, fresh: isFirst })) });
        for (const [state, buffer] of isLast ? buffers.entries() : []) {
          await buffer.save(sink.states[state], task.position[axes[0]], run);
          buffer.release();
        }
      },
    };
  };
}
