import { setMaxListeners } from "node:events";
import { follow } from "#kernels/runtime";
import type { IoContext } from "#zarr-io";
import type { RunContext } from "../ir/physical/context.js";

type Surroundings = IoContext &
  Pick<RunContext, "intermediates" | "outputs" | "functions" | "advance">;

/** Gives `work` a context for tasks. However it ends, no write is under way afterwards. */
export async function inContext(
  { workspace, counts, intermediates, outputs, functions, advance, signal: outer }: Surroundings,
  work: (run: RunContext) => Promise<void>,
): Promise<void> {
  outer?.throwIfAborted();
  const controller = new AbortController();
  const { signal } = controller;
  setMaxListeners(0, signal);
  const writes = new Set<Promise<void>>();
  const run: RunContext = {
    workspace,
    signal,
    counts,
    intermediates,
    outputs,
    functions,
    userTotals: new Map(),
    writing(start) {
      signal.throwIfAborted();
      const writing = start().finally(() => writes.delete(writing));
      writes.add(writing);
      return writing;
    },
    advance() {
      if (!signal.aborted) advance();
    },
  };

  // After an abort the tasks are not awaited, since a store or a function of the user's may never answer.
  const unfollow = follow(outer, controller);
  const aborted = new Promise((_, reject) =>
    signal.addEventListener("abort", () => reject(signal.reason)),
  );
  try {
    await Promise.race([work(run), aborted]);
  } catch (error) {
    controller.abort(error);
    throw error;
  } finally {
    unfollow();
    await Promise.allSettled(writes);
  }
}
