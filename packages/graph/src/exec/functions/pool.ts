// The threads on which the user's modules run. Each starts when there is first a call for it, so a run
// without such functions has none.

import type { Worker } from "node:worker_threads";
import { LazarrError, type View } from "#kernels";
import type { FunctionThreads, Session } from "../../ir/physical/context.js";
import type { ModuleFunction } from "../../ir/user-code.js";
import { errorOf } from "../failures.js";
import {
  type FromFunctionThread,
  type RoutineCall,
  shareViews,
  type ToFunctionThread,
} from "./messages.js";

import { startThread } from "./start.js";

const SCRIPT = "dist/packages/graph/src/exec/functions/worker.js";

interface Job {
  readonly message: Omit<RoutineCall, "views">;
  readonly views: readonly View[];
  resolve(): void;
  reject(error: unknown): void;
}

interface Thread {
  worker?: Worker;
  running?: Job;
  /** The jobs of the sessions that stay on this thread, and how many of those are open. */
  readonly own: Job[];
  sessions: number;
}

export class FunctionPool implements FunctionThreads {
  readonly #threads: readonly Thread[];
  /** The jobs that any thread may take. */
  readonly #waiting: Job[] = [];
  #failure: { readonly error: unknown } | undefined;
  #sessions = 0;

  constructor(most: number) {
    this.#threads = Array.from({ length: Math.max(most, 1) }, () => ({ own: [], sessions: 0 }));
  }

  open(routine: string, code: ModuleFunction, keepsState: boolean): Session {
    const home = keepsState
      ? this.#threads.reduce((a, b) => (b.sessions < a.sessions ? b : a))
      : undefined;
    const session = home && this.#sessions++;
    if (home) home.sessions++;
    return {
      call: (call, views) =>
        new Promise((resolve, reject) => {
          if (this.#failure) return reject(this.#failure.error);
          const message = { kind: "call", routine, code, session, call } as const;
          (home?.own ?? this.#waiting).push({ message, views, resolve, reject });
          const thread = home ?? this.#threads.find(({ running }) => !running);
          if (thread) this.#feed(thread);
        }),
      close() {
        if (!home || session === undefined) return;
        home.sessions--;
        home.worker?.postMessage({ kind: "close", session } satisfies ToFunctionThread);
      },
    };
  }

  /** Ends the threads, even in the middle of a function that would never return. */
  async stop(): Promise<void> {
    this.#fail(new LazarrError("IO", "the run was stopped"));
    await Promise.all(this.#threads.map(({ worker }) => worker?.terminate()));
  }

  #feed(thread: Thread): void {
    if (thread.running || this.#failure) return;
    thread.running = thread.own.shift() ?? this.#waiting.shift();
    if (!thread.running) return;
    const { message, views } = thread.running;
    try {
      thread.worker ??= this.#start(thread);
      thread.worker.postMessage({
        ...message,
        views: shareViews(views),
      } satisfies ToFunctionThread);
    } catch (error) {
      this.#fail(error);
    }
  }

  #start(thread: Thread): Worker {
    const worker = startThread(SCRIPT);
    worker.on("message", (answer: FromFunctionThread) => {
      if (answer.kind === "failure") thread.running?.reject(errorOf(answer));
      else thread.running?.resolve();
      thread.running = undefined;
      this.#feed(thread);
    });
    worker.on("error", (cause) => {
      const message = `the thread of your function failed: ${cause?.message ?? cause}`;
      this.#fail(new LazarrError("INVALID_ARGUMENT", message, { cause }));
    });
    worker.on("exit", () =>
      this.#fail(new LazarrError("INVALID_ARGUMENT", "your function ended its thread")),
    );
    return worker;
  }

  /** Once a thread is lost, every call fails, and none is begun. */
  #fail(error: unknown): void {
    this.#failure ??= { error };
    for (const thread of this.#threads) {
      for (const job of [thread.running, ...thread.own.splice(0)]) job?.reject(this.#failure.error);
    }
    for (const job of this.#waiting.splice(0)) job.reject(this.#failure.error);
  }
}
