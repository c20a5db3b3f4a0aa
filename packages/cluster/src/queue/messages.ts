// What the driver and the workers tell each other in BullMQ's jobs. Each side checks what it gets.

import { float, matching, natural, oneOf, optional, type Reader, record } from "#graph/engine";
import { checkString, type ErrorCode, LazarrError, printable } from "#kernels";
import { checkVersion, PLAN_VERSION } from "../plans/document.js";
import { validating } from "../plans/parse.js";
import type { JobMetrics } from "../tasks/stage-runner.js";

export interface RunName {
  /** Runs that write to the same place have the same owner, and only the latest of them is alive. */
  readonly owner: string;
  readonly run: string;
}

/** The tasks of a stage from `first` up to `end`. */
export interface JobData extends RunName {
  readonly version: typeof PLAN_VERSION;
  readonly stage: number;
  readonly first: number;
  readonly end: number;
}

/** A job's progress, and its result. A job that was dropped, as its run had ended, gives null. */
export interface JobReport extends JobMetrics {
  readonly peakMemory: number;
}

const name = matching(/^[0-9a-f]{32}$/, "32 hexadecimal digits");

const jobData = record<JobData>({
  version: oneOf([PLAN_VERSION]),
  owner: name,
  run: name,
  stage: natural,
  first: natural,
  end: natural,
});

/** For counts that workers of earlier releases do not send. */
const orZero =
  (read: Reader<number>): Reader<number> =>
  (value, what) =>
    read(value ?? 0, what);

const jobReport = record<JobReport>({
  blocks: natural,
  seconds: float(0),
  cpuSeconds: orZero(float(0)),
  chunksRead: natural,
  bytesRead: natural,
  chunksWritten: natural,
  bytesWritten: natural,
  requests: orZero(natural),
  retries: orZero(natural),
  waitSeconds: orZero(float(0)),
  peakMemory: natural,
});

export function readJob(data: unknown): JobData {
  checkVersion(data);
  return validating("the job", () => jobData(data, "job"));
}

export const readReport = (data: unknown) =>
  validating("a worker's report", () => jobReport(data, "report"));

const CODES = Object.keys({
  INVALID_ARGUMENT: 0,
  NOT_FOUND: 0,
  UNSUPPORTED: 0,
  CORRUPT_DATA: 0,
  ALREADY_EXISTS: 0,
  MEMORY_LIMIT: 0,
  OVERFLOW: 0,
  CONFLICT: 0,
  IO: 0,
} satisfies Record<ErrorCode, 0>) as ErrorCode[];

const failure = record({ code: oneOf(CODES), message: checkString, frames: optional(checkString) });

/**
 * Encodes an error as text, which is all that BullMQ keeps of it. Every version of a worker must write
 * this form. `frames` are the stack of a function of the user's.
 */
export const failureText = ({ code, message }: LazarrError, frames?: string) =>
  JSON.stringify({ code, message, frames });

/** Decodes `failureText`. Undefined if the job was failed by BullMQ itself, or by a worker that is not lazarr's. */
export function readFailure(text: string): LazarrError | undefined {
  try {
    const { code, message, frames } = failure(JSON.parse(text), "failure");
    const error = new LazarrError(code, message);
    if (frames) error.stack = `${error}${frames.split("\n").map(printable).join("\n")}`;
    return error;
  } catch {
    return undefined;
  }
}
