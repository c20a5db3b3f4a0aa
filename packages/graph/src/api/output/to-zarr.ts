// Runs expressions into Zarr arrays.

import { invalid, isPlainObject, LazarrError, mergeAttrs, quote, suggest } from "#kernels";
import { formatBytes } from "#kernels/display";
import {
  type Encoding,
  type Original,
  prepareWrite,
  type Source,
  targetName,
  type WriteLabels,
  type WriteOptions,
} from "#zarr-io";
import { execute } from "../../exec/execute.js";
import type { Report } from "../../exec/metrics.js";
import { type RunOptions, runSettings } from "../../exec/options.js";
import { is } from "../../ir/node.js";
import { inOrder } from "../../ir/traverse.js";
import { streamedTo } from "../../ops/store/sink.js";
import type { Chunks } from "../chunks.js";
import type { Labelled, Variables } from "../labelled.js";
import { planFor } from "./planning.js";
import { budgetOf, planRecord, resumeFingerprint, warnIfUnverified } from "./resume.js";
import { computedValues, storedLabels } from "./stored-labels.js";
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

/** The same for a dataset. */
export interface DatasetToZarrOptions extends Omit<ToZarrOptions, "encoding"> {
  /** Packs the values into integers: those of every variable, or of some by name. */
  readonly encoding?: Encoding | Readonly<Record<string, Encoding>>;
}

export const WRITE_OPTIONS = [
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

export function writeSettings(options: Omit<ToZarrOptions, "encoding">) {
  const settings = runSettings<ToZarrOptions>(options, "toZarr", WRITE_OPTIONS);
  settings.signal?.throwIfAborted();
  return settings;
}

export const writingOf = ({
  path,
  format,
  codec,
  encoding,
  mode,
  storage,
}: ToZarrOptions): WriteOptions => ({
  path,
  format,
  codec,
  encoding,
  mode,
  storage,
});

interface Written {
  /** Without one, the target is the array itself. */
  readonly name?: string;
  /** Its attributes are those to store. */
  readonly array: Labelled;
  readonly encoding?: Encoding;
  readonly original?: Original;
}

export async function runWrite(
  arrays: readonly Written[],
  labels: WriteLabels,
  target: Source,
  options: ToZarrOptions,
): Promise<Report> {
  const settings = writeSettings(options);
  const all = arrays.map(({ array }) => array);
  const toWrite = arrays.map(({ array, ...given }) => ({
    ...given,
    shape: array.node.shape,
    dtype: array.node.dtype,
    dims: array.dims,
    attrs: array.attrs,
    ...storedShapes(array, all, options),
    fingerprint: resumeFingerprint(array.node, options.resumeKey),
    reads: inOrder([array.node]).flatMap((each) => (is(each, "stored") ? [each.op.array] : [])),
    values: computedValues(array, settings),
  }));
  const pending = await prepareWrite(toWrite, target, writingOf(options), labels);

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
  const { report } = await execute(
    plan,
    pending.sinks,
    { ...settings, onReport: undefined },
    {
      begin,
      storage: options.storage,
    },
  );
  settings.signal?.throwIfAborted();
  await pending.commit();
  await settings.onReport?.(report);
  return report;
}

/** An array without a name is the target itself. */
export async function writeArrays(
  arrays: readonly Written[],
  target: Source,
  options: ToZarrOptions,
): Promise<Report> {
  const settings = writeSettings(options);
  const named = new Map(
    arrays.map(({ name, array }) => [name ?? targetName(target, options), array]),
  );
  const { coordinates, attrs } = await storedLabels(named, undefined, settings);
  const linked = arrays.map((each, index) => ({
    ...each,
    array: { ...each.array, attrs: attrs[index] },
  }));
  return runWrite(linked, { coordinates }, target, options);
}

/** The encoding of each variable that has one. */
export function encodingsOf(
  { vars }: Variables,
  { encoding }: DatasetToZarrOptions,
): Map<string, Encoding | undefined> {
  const isByName = isPlainObject(encoding) && Object.values(encoding).every(isPlainObject);
  if (!isByName)
    return new Map([...vars.keys()].map((name) => [name, encoding as Encoding | undefined]));
  const stranger = Object.keys(encoding).find((name) => !vars.has(name));
  if (stranger === undefined) return new Map(Object.entries(encoding as Record<string, Encoding>));
  throw invalid(
    `encoding has an entry for ${quote(stranger)}, which is no variable. ${suggest(stranger, [...vars.keys()])}`,
  );
}

export async function writeDataset(
  dataset: Variables,
  target: Source,
  options: DatasetToZarrOptions,
): Promise<Report> {
  const { coordinates, attrs, unattached } = await storedLabels(
    dataset.vars,
    dataset.frame,
    writeSettings(options),
  );
  const encodings = encodingsOf(dataset, options);
  const linked = [...dataset.vars].map(([name, array], index) => ({
    name,
    array: { ...array, attrs: attrs[index] },
    encoding: encodings.get(name),
  }));
  const own = mergeAttrs(
    dataset.attrs,
    unattached.length > 0 ? { coordinates: unattached.join(" ") } : {},
  );
  return runWrite(linked, { coordinates, dataset: { attrs: own } }, target, {
    ...options,
    encoding: undefined,
  });
}
