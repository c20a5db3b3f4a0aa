// Opens a source on the command line as lazy arrays, whatever its format.
import { basename } from "node:path";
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

/** The chosen part of each variable, by name. */
export async function openVariables(
  source: string,
  options: ReadingOptions,
): Promise<Record<string, LazyArray>> {
  const { index, memory } = options;
  const { kind } = await identify(source);
  if (index && kind !== "table") throw invalid("--index is for a Parquet file");
  if (kind === "array") {
    // A URL's query may hold a signature, which must not end up in a title.
    return { [basename(source.replace(/\?.*/s, ""))]: selected(await open(source), options) };
  }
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
