// What `copy` and `rechunk` share of their options and their output.
import type { Report, ToZarrOptions } from "#graph";
import { printable } from "#kernels";
import { counted, formatBytes } from "#kernels/display";
import type { Lengths } from "./chunks.js";
import { interruptionSignal } from "./failure.js";

export interface WritingOptions
  extends Pick<ToZarrOptions, "memory" | "threads" | "scratch" | "format" | "codec" | "append"> {
  readonly chunks?: Lengths;
  readonly shards?: Lengths;
  readonly resume?: boolean;
  readonly overwrite?: boolean;
  readonly progress?: boolean;
}

/** The options of `toZarr`, but for the shapes of chunks and shards. */
export function toZarrOptions(options: WritingOptions): ToZarrOptions {
  const { memory, threads, scratch, format, codec, append, resume, overwrite, progress } = options;
  const mode = resume ? "resume" : overwrite ? "overwrite" : "create";
  const isAppend = append !== undefined;
  return {
    memory,
    threads,
    scratch,
    format,
    codec,
    ...(isAppend ? { append } : { mode }),
    progress: progress ?? process.stderr.isTTY === true,
    signal: interruptionSignal(`To finish, run it again${isAppend ? "" : " with --resume"}`),
  };
}

const summary = ({ chunksWritten, bytesWritten, seconds }: Report) =>
  `${counted(chunksWritten, "chunk")}, ${formatBytes(bytesWritten)}, in ${seconds.toFixed(1)} s`;

/** Prints what was written. `report` is undefined for an array of text. */
export function sayWritten(label: string, report: Report | undefined): void {
  console.log("%s", printable(`${label}: wrote ${report ? summary(report) : "its text"}`));
}
