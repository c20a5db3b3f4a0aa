// Writes whole arrays: in any of the modes, or as a template without chunks.

import { hasCode, LazarrError } from "#kernels";
import { formatBytes } from "#kernels/display";
import type { PendingWrite, Source, WriteLabels } from "#zarr-io";
import { prepareWrite, updatedChunks } from "#zarr-io";
import type { Report } from "../../../exec/metrics.js";
import { joinReports } from "../../../exec/metrics.js";
import type { RunSettings } from "../../../exec/options.js";
import { presentSources } from "../../../exec/versions/recorded.js";
import { SourceWatch } from "../../../exec/versions/watch.js";
import { is } from "../../../ir/node.js";
import { inOrder } from "../../../ir/traverse.js";
import type { Labelled } from "../../labelled.js";
import { budgetOf, planRecord, resumeFingerprint, warnIfUnverified } from "../resume.js";
import { computedValues } from "../stored-labels.js";
import { storedShapes } from "../stored-shapes.js";
import { planParts, runParts, whileClaimed } from "./claimed.js";
import type { ToZarrOptions, Written } from "./options.js";
import { writeSettings, writingOf } from "./options.js";
import { writeChanges } from "./update.js";

async function writeEverything(
  arrays: readonly Labelled[],
  pending: PendingWrite,
  settings: RunSettings,
  options: ToZarrOptions,
) {
  const parts = pending.sinks.map((sink, index) => ({ node: arrays[index].node, sink }));
  const plan = planParts(parts, settings, budgetOf(pending.resumedPlan, settings));
  if (plan.peakMemory > settings.memory) {
    throw new LazarrError(
      "MEMORY_LIMIT",
      `a resumed run keeps its plan, and this one needs memory of ${formatBytes(plan.peakMemory, Math.ceil)}`,
    );
  }
  if (options.resumeKey === undefined) warnIfUnverified(arrays, pending);
  const roots = arrays.map(({ node }) => [node]);
  const sources = await SourceWatch.start(roots, {
    effort: "write",
    checksFirst: true,
    signal: settings.signal,
  });
  const begin = () =>
    pending.begin(
      planRecord(plan.budget),
      parts.map(({ node, sink }, index) => presentSources(sources.readBy(index), node, sink)),
    );
  return sources.during(() => runParts(plan, parts, settings, { begin, storage: options.storage }));
}

export async function writeNothing(_: readonly Labelled[], pending: PendingWrite): Promise<Report> {
  await pending.begin(undefined);
  return joinReports([]);
}

/** The stored shapes of each array. An array's own chunks may change as it grows, so an update keeps its first ones. */
async function shapesFor(arrays: readonly Written[], target: Source, options: ToZarrOptions) {
  const all = arrays.map(({ array }) => array);
  const earlier =
    options.mode === "update"
      ? await updatedChunks(
          target,
          writingOf(options),
          arrays.map(({ name }) => name),
        )
      : [];
  return all.map((array, index) => storedShapes(array, all, options, earlier[index]));
}

export const anotherWriter = (label: string) =>
  new LazarrError("CONFLICT", `${label}: another writer has changed it just now`);

/** Takes a write that has been prepared from its claim to its commit. `store` begins it and stores the chunks. */
export async function carryOut(
  pending: PendingWrite,
  given: RunSettings,
  store: (settings: RunSettings) => Promise<Report>,
) {
  const claim: PendingWrite["claim"] = (signal) =>
    pending.claim(signal).catch(async (error) => {
      const isTaken = hasCode(error, "CONFLICT");
      if (!isTaken || !(await given.executor.endRunTo?.(pending.sinks, signal))) throw error;
      return pending.claim(signal, true);
    });
  const report = await whileClaimed({ ...pending, claim }, given, async (settings) => {
    const own = await store(settings);
    await pending.commit();
    return own;
  });
  if (report === undefined) throw anotherWriter(pending.sinks[0].label);
  return report;
}

export async function writeWhole(
  arrays: readonly Written[],
  labels: WriteLabels,
  target: Source,
  options: ToZarrOptions,
  { isTemplate = false } = {},
): Promise<Report> {
  const settings = writeSettings(options);
  const shapes = await shapesFor(arrays, target, options);
  const toWrite = arrays.map(({ array, ...given }, index) => {
    const { node, dims, attrs } = array;
    const described = {
      ...given,
      ...shapes[index],
      shape: node.shape,
      dtype: node.dtype,
      dims,
      attrs,
    };
    if (isTemplate) return { ...described, isTemplate, fingerprint: "template", reads: [] };
    return {
      ...described,
      fingerprint: resumeFingerprint(node, options.resumeKey),
      reads: inOrder([node]).flatMap((each) => (is(each, "stored") ? [each.op.array] : [])),
      values: computedValues(array, settings),
    };
  });
  const pending = await prepareWrite(toWrite, target, writingOf(options), labels);
  const store = isTemplate
    ? writeNothing
    : options.mode === "update"
      ? writeChanges
      : writeEverything;
  const all = arrays.map(({ array }) => array);
  const report = await carryOut(pending, settings, (own) => store(all, pending, own, options));
  await settings.onReport?.(report);
  return report;
}
