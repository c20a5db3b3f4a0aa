import { formatBytes, LazarrError } from "#kernels";
import { type ArrayToWrite, prepareWrite, type Source, type WriteOptions } from "#zarr-io";
import { is } from "../expr/operations.js";
import { inOrder } from "../expr/traverse.js";
import { execute, type Report } from "../run/execute.js";
import { type RunOptions, runSettings } from "../run/options.js";
import type { Annotated } from "./annotated.js";
import type { Chunks } from "./chunks.js";
import { budgetOf, planRecord, resumeFingerprint, warnIfUnverified } from "./resume.js";
import { planFor, streamedTo } from "./running.js";
import { storedShapes } from "./stored-shapes.js";

/** How to run an expression, and how to store its values. */
export interface ToZarrOptions extends RunOptions, WriteOptions {
  /** The stored chunks. By default the array's own, made even. */
  chunks?: Chunks;
  /** Packs the chunks into shards of this shape. */
  shards?: Chunks;
  /**
   * Stands for the variables that your own functions use, which lazarr cannot see. Only a run with
   * the same key resumes this one.
   */
  resumeKey?: string;
}

const OPTIONS = [
  "path",
  "format",
  "chunks",
  "shards",
  "codec",
  "encoding",
  "mode",
  "storage",
  "resumeKey",
] as const;

function toWrite(
  { name, array }: { name?: string; array: Annotated },
  all: readonly Annotated[],
  options: ToZarrOptions,
): ArrayToWrite {
  const { node, dims, coords, attrs } = array;
  return {
    name,
    shape: node.shape,
    dtype: node.dtype,
    dims,
    coords,
    attrs,
    ...storedShapes(array, all, options),
    fingerprint: resumeFingerprint(node, options.resumeKey),
    reads: inOrder([node]).flatMap((each) => (is(each, "stored") ? [each.op.array] : [])),
  };
}

export async function writeZarr(
  arrays: readonly { name?: string; array: Annotated }[],
  target: Source,
  options: ToZarrOptions,
): Promise<Report> {
  const settings = runSettings(options, "toZarr", OPTIONS);
  settings.signal?.throwIfAborted();
  const { path, format, codec, encoding, mode, storage } = options;
  const writing = { path, format, codec, encoding, mode, storage };
  const all = arrays.map(({ array }) => array);
  const pending = await prepareWrite(
    arrays.map((each) => toWrite(each, all, options)),
    target,
    writing,
  );

  const outputs = pending.sinks.map((sink, index) => streamedTo(arrays[index].array.node, sink));
  const plan = planFor(outputs, settings, { planned: budgetOf(pending.resumedPlan, settings) });
  if (plan.peakMemory > settings.memory) {
    throw new LazarrError(
      "MEMORY_LIMIT",
      `a resumed run keeps its plan, and this one needs memory of ${formatBytes(plan.peakMemory, Math.ceil)}`,
    );
  }
  if (options.resumeKey === undefined) warnIfUnverified(all, pending);
  const begin = () => pending.begin(planRecord(plan.budget));
  const { report } = await execute(plan, pending.sinks, settings, { begin, storage });
  settings.signal?.throwIfAborted();
  await pending.commit();
  return report;
}
