// What every kind of write does around its run.

import { follow } from "#kernels/runtime";
import type { Claiming, TargetSink } from "#zarr-io";
import { execute } from "../../../exec/execute.js";
import type { Launch, TracedPlan } from "../../../exec/executor.js";
import type { Report } from "../../../exec/metrics.js";
import type { RunSettings } from "../../../exec/options.js";
import type { Node } from "../../../ir/node.js";
import type { Budget } from "../../../ir/physical/stage.js";
import { streamedTo } from "../../../ops/store/sink.js";
import { planFor } from "../planning.js";

/**
 * Runs `work` while the target is claimed, with settings whose signal also aborts if the claim is
 * lost. Gives undefined, having done nothing, if the target has changed since it was inspected.
 */
export async function whileClaimed(
  pending: Claiming,
  settings: RunSettings,
  work: (settings: RunSettings) => Promise<Report | undefined>,
): Promise<Report | undefined> {
  const stop = new AbortController();
  const unfollow = [follow(settings.signal, stop)];
  try {
    const lost = await pending.claim(settings.signal);
    if (lost === undefined) return undefined;
    unfollow.push(follow(lost, stop));
    return await work({ ...settings, signal: stop.signal, onReport: undefined });
  } finally {
    for (const own of unfollow) own();
    await pending.release();
  }
}

/** An expression, and the sink that stores its values. */
export interface Part {
  readonly node: Node;
  readonly sink: TargetSink;
}

export const planParts = (parts: readonly Part[], settings: RunSettings, planned?: Budget) =>
  planFor(
    parts.map(({ node, sink }) => streamedTo(node, sink)),
    settings,
    { planned },
  );

/** Runs a plan into the sinks of its parts. The caller must watch the sources for changes. */
export async function runParts(
  plan: TracedPlan,
  parts: readonly Part[],
  settings: RunSettings,
  setup: Partial<Pick<Launch, "begin" | "storage">>,
): Promise<Report> {
  const sinks = parts.map(({ sink }) => sink);
  const { report } = await execute(plan, sinks, settings, { ...setup, isWatched: true });
  settings.signal?.throwIfAborted();
  return report;
}
