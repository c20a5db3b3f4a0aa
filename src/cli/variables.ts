// Opens a source on the command line as lazy arrays, whatever its format.
import { basename } from "node:path";
import * as querystring from "node:querystring";
import {
  type Dataset,
  type LazyArray,
  open,
  openDataset,
  openParquet,
  type RunOptions,
} from "#graph";
import { invalid, LazarrError, quote } from "#kernels";
import { interruptionSignal } from "./failure.js";
import { identify } from "./identify.js";
import { type SelectionOptions, selected } from "./selection.js";

export interface ReadingOptions extends SelectionOptions, Pick<RunOptions, "memory" | "threads"> {
  readonly index?: readonly string[];
}

/** The last part of an array's address. A URL's password or query is a secret, and must not end up in a title. */
function nameOf(source: string): string {
  if (!/^[a-z][a-z\d+.-]+:\/\//i.test(source) || !URL.canParse(source)) return basename(source);
  // As for stores, a "#" is part of a name.
  const { pathname, hostname } = new URL(source.replaceAll("#", "%23"));
  return querystring.unescape(basename(pathname)) || hostname;
}

/** The chosen part of each variable, by name. */
export async function openVariables(
  source: string,
  options: ReadingOptions,
): Promise<Record<string, LazyArray>> {
  const { index, memory } = options;
  const { kind } = await identify(source);
  if (index && kind !== "table") throw invalid("--index is for a Parquet file");
  if (kind === "array") return { [nameOf(source)]: selected(await open(source), options) };
  const dataset: Dataset = await (kind === "table"
    ? openParquet(source, { index, memory })
    : openDataset(source));
  if (Object.keys(dataset.vars).length > 0) return selected(dataset, options).vars;
  const advice = "lazarr info lists its groups";
  throw new LazarrError("NOT_FOUND", `${quote(source)} has no variable of numbers. ${advice}`);
}

export const runOptionsOf = ({ memory, threads }: ReadingOptions): RunOptions => ({
  memory,
  threads,
  signal: interruptionSignal("Nothing was written"),
});
