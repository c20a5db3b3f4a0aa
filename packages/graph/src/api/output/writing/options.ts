// The options of `toZarr` and `create`.

import { checkString, invalid, isPlainObject, quote, suggest } from "#kernels";
import type { Encoding, Original, WriteOptions } from "#zarr-io";
import type { RunOptions } from "../../../exec/options.js";
import { runSettings } from "../../../exec/options.js";
import type { Chunks } from "../../chunks.js";
import type { Labelled, Variables } from "../../labelled.js";
import type { Slice } from "../../shape/selection.js";

/** How to run an expression, and how to store its values. */
export interface ToZarrOptions extends RunOptions, WriteOptions {
  /** The stored chunks. By default the array's own, made even. */
  chunks?: Chunks;
  /** Packs the chunks into shards of this shape. */
  shards?: Chunks;
  /**
   * A text that identifies the outside variables that your own functions use, which lazarr cannot see. Only a run
   * with the same key resumes this one.
   */
  resumeKey?: string;
  /** Extends the target along this dimension, or creates it if it is absent. */
  append?: string;
  /** Writes into a part of the target: where the labels are with "auto", or else at these indices. */
  region?: Placement;
}

/** For each axis or dimension: a slice or an index, "auto" to go by the labels, or null for all of it. */
export type Placement =
  | "auto"
  | Slice
  | readonly (Slice | number | "auto" | null)[]
  | Readonly<Record<string, Slice | number | "auto" | null>>;

/** The options of `toZarr` for a dataset. */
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
  "durable",
  "append",
  "region",
] as const;

export function writeSettings(options: Omit<ToZarrOptions, "encoding">) {
  const settings = runSettings<ToZarrOptions>(options, "toZarr", WRITE_OPTIONS);
  const [first, second] = (["append", "region", "mode"] as const).filter(
    (name) => options[name] !== undefined,
  );
  if (second) throw invalid(`toZarr takes either ${first} or ${second}, but not both`);
  if (["a", "a-", "append", "r+"].includes(options.mode as string))
    throw invalid(
      `there is no mode ${quote(options.mode)}. Pass append with a dimension, or region`,
    );
  if (options.append !== undefined) checkString(options.append, "append");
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
  durable,
  signal,
}: ToZarrOptions): WriteOptions => ({
  path,
  format,
  codec,
  encoding,
  mode,
  storage,
  durable,
  signal,
});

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

export interface Written {
  /** The array's name within the group. Without one, the target is the array itself. */
  readonly name?: string;
  /** The array, with the attributes that are to be stored. */
  readonly array: Labelled;
  readonly encoding?: Encoding;
  readonly original?: Original;
}
