// The mode "update": computes only those parts of the target whose inputs have changed.

import { sameShape, sizeOf } from "#kernels";
import type { ArrayUpdate, PendingWrite, TargetSink } from "#zarr-io";
import type { Report } from "../../../exec/metrics.js";
import { joinReports } from "../../../exec/metrics.js";
import type { RunSettings } from "../../../exec/options.js";
import type { DigestOptions } from "../../../exec/versions/digests.js";
import { cellDigests } from "../../../exec/versions/digests.js";
import { presentSources } from "../../../exec/versions/recorded.js";
import { SourceWatch } from "../../../exec/versions/watch.js";
import { axesOf } from "../../../ir/boxes.js";
import { regionOf } from "../../../ir/dependence.js";
import { sliced } from "../../../ops/view/build.js";
import { stagesOf } from "../../../plan/physical-plan.js";
import { bytesReadBy } from "../../../plan/warnings.js";
import type { Labelled } from "../../labelled.js";
import { storedNode } from "../../sources/stored.js";
import { planRecord } from "../resume.js";
import type { Part } from "./claimed.js";
import { planParts, runParts } from "./claimed.js";
import type { ToZarrOptions } from "./options.js";
import { inWholeObjects, storedValues, surrounded } from "./stored-values.js";
import { cellShapeFor, coveringBoxes, staleObjects } from "./update-cells.js";

/** What an update must do for one array. */
interface Outlook {
  /** The values to store, in boxes that share no chunk. */
  readonly parts: Part[];
  readonly chunksKept: number;
}

async function outlookFor(
  x: Labelled,
  sink: TargetSink,
  update: ArrayUpdate,
  digesting: DigestOptions,
): Promise<Outlook> {
  const { node } = x;
  const { recorded, old, packed } = update;
  const { writeShape } = sink;
  const cellShape = cellShapeFor(node, writeShape);
  const next = { cellShape, digests: await cellDigests(node, cellShape, digesting) };
  const everything = { parts: [{ node, sink }], chunksKept: 0 };
  if ("reason" in recorded) {
    digesting.note(`all of ${sink.label} is written, since ${recorded.reason}`);
    update.settle(next, true);
    return everything;
  }

  const digests = sameShape(recorded.cellShape, cellShape)
    ? next.digests
    : await cellDigests(node, recorded.cellShape, digesting);
  const flags = await update.staleCells(digests);
  update.settle(next, flags.includes(1));
  if (flags.length > 0 && !flags.includes(0)) {
    digesting.note(
      `all of ${sink.label} is written, since the expression has changed, or an input of every chunk has`,
    );
    return everything;
  }
  const stale = staleObjects(node.shape, writeShape, recorded.cellShape, flags);
  const parts = coveringBoxes([...stale.values()]).map((box) => {
    const outer = inWholeObjects(box, writeShape, node.shape);
    // The rest of a chunk is taken from the old array, if that opens.
    const inner = old ? box : outer;
    const fresh = sliced(node, regionOf(inner));
    const values = packed ? storedValues({ node: fresh, attrs: {} }, packed) : fresh;
    return {
      node: old ? surrounded(values, inner, outer, storedNode(old)) : values,
      sink: update.partOf(outer, (index) => !stale.has(index.join())),
    };
  });
  const objects = sizeOf(node.shape.map((length, axis) => Math.ceil(length / writeShape[axis])));
  return { parts, chunksKept: objects - stale.size };
}

/**
 * One run for all parts, unless separate ones read less. The optimiser computes a node over the hull
 * of what its readers need, which for parts that lie far apart can be nearly all of it.
 */
function runsFor(outlooks: readonly Outlook[], settings: RunSettings) {
  const planned = (parts: Part[]) => ({ parts, plan: planParts(parts, settings) });
  const all = outlooks.flatMap(({ parts }) => parts);
  if (all.length === 0) return [];
  const together = [planned(all)];
  const most = Math.max(...outlooks.map(({ parts }) => parts.length));
  if (most === 1) return together;
  const apart = axesOf(most).map((index) =>
    planned(outlooks.flatMap(({ parts }) => parts[index] ?? [])),
  );
  const bytesOfAll = (runs: typeof apart) =>
    runs.reduce((sum, { plan }) => sum + bytesReadBy(stagesOf(plan)), 0);
  return bytesOfAll(apart) < bytesOfAll(together) ? apart : together;
}

export async function writeChanges(
  arrays: readonly Labelled[],
  pending: PendingWrite,
  settings: RunSettings,
  { resumeKey, storage }: ToZarrOptions,
): Promise<Report> {
  const began = performance.now();
  const roots = arrays.map(({ node }) => [node]);
  const sources = await SourceWatch.start(roots, {
    effort: "update",
    checksFirst: true,
    signal: settings.signal,
  });
  const reasons = new Set<string>();
  const digesting = { sources, key: resumeKey, note: (reason: string) => void reasons.add(reason) };
  const outlooks: Outlook[] = [];
  for (const [index, update] of (await pending.updates()).entries()) {
    outlooks.push(await outlookFor(arrays[index], pending.sinks[index], update, digesting));
  }
  const runs = runsFor(outlooks, settings);
  const { memory, threads, workers } = settings;
  const begin = () =>
    pending.begin(
      planRecord({ memory, threads, workers }),
      arrays.map(({ node }, index) =>
        presentSources(sources.readBy(index), node, pending.sinks[index]),
      ),
    );
  const reports: Report[] = [];
  await sources.during(async () => {
    if (runs.length === 0) await begin();
    for (const { plan, parts } of runs) {
      reports.push(
        await runParts(plan, parts, settings, {
          begin: reports.length === 0 ? begin : undefined,
          storage,
        }),
      );
    }
  });
  const chunksKept = outlooks.reduce((sum, own) => sum + own.chunksKept, 0);
  return {
    ...joinReports(reports),
    seconds: (performance.now() - began) / 1000,
    update: { chunksKept, reasons: [...reasons] },
  };
}
