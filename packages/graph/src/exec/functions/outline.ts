// Learns what a module's export is, so that a mistake shows when the expression is built. A fresh thread
// loads the module, since the calling thread may have loaded an older version of it, and needs the
// answer synchronously.

import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { invalid, quote } from "#kernels";
import type { ModuleFunction } from "../../ir/user-code.js";
import { errorOf, type ThreadFailure } from "../failures.js";
import { isFunctionThread, startThread } from "./start.js";

const SCRIPT = "dist/packages/graph/src/exec/functions/outline-worker.js";
const LOADING_SECONDS = 60;

export interface ExportOutline {
  readonly kind: "outline";
  readonly isFunction: boolean;
  /** The names of the reducer and scanner methods that the export has. */
  readonly methods: readonly string[];
  readonly dtype: string | undefined;
}

export interface OutlineRequest {
  readonly code: ModuleFunction;
  readonly port: MessagePort;
  /** Set to 1 once the answer has been sent, or the thread has ended. */
  readonly done: Int32Array;
}

function askThread(code: ModuleFunction): ExportOutline {
  const module = `the module ${quote(code.path)}`;
  if (isFunctionThread())
    throw invalid(
      "a module for lz.fn cannot call lz.fn. Keep your functions in a file of their own",
    );
  const { port1: answers, port2: port } = new MessageChannel();
  const done = new Int32Array(new SharedArrayBuffer(4));
  const worker = startThread(SCRIPT, { code, port, done } satisfies OutlineRequest, [port]);
  // An error that the module throws after it has answered is for a run to report.
  worker.on("error", () => {}).unref();
  const isLate = Atomics.wait(done, 0, 0, 1000 * LOADING_SECONDS) === "timed-out";
  const answer: ExportOutline | ThreadFailure | undefined = receiveMessageOnPort(answers)?.message;
  answers.close();
  void worker.terminate();
  if (answer?.kind === "failure") throw errorOf(answer);
  if (answer) return answer;
  throw invalid(
    isLate
      ? `${module} did not load within ${LOADING_SECONDS} seconds`
      : `${module} ended its thread while it was being loaded`,
  );
}

const outlines = new Map<string, ExportOutline>();

/** Throws if the module cannot be loaded, or lacks the export. */
export function outlineOfExport(code: ModuleFunction): ExportOutline {
  const key = JSON.stringify([code.path, code.digest, code.name]);
  const outline = outlines.get(key) ?? askThread(code);
  outlines.set(key, outline);
  return outline;
}
