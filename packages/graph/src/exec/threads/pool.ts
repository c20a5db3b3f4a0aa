// The worker threads of one run. Each has its own event loop and connections. They share the run's
// workspace, and so its memory and its native threads.

import type { Worker } from "node:worker_threads";
import { LazarrError, packagePath } from "#kernels";
import { shareData, type Workspace } from "#kernels/runtime";
import { addCounts, type IoCounts, type ThreadArray } from "#zarr-io";
import { toJson } from "../../ir/serial/readers.js";
import type { Stage } from "../../plan/physical-plan.js";
import { prefetchOf } from "../../plan/schedule/adjust.js";
import type { Launch } from "../executor.js";
import { errorOf } from "../failures.js";
import { outlineOf, serialiseNodes } from "../serialised.js";
import { answerLease } from "./leases.js";
import type { Assignment, FromThread, ThreadProgress, ThreadSetup, ToThread } from "./messages.js";

const SCRIPT = "dist/packages/graph/src/exec/threads/worker.js";
/** A small young generation keeps a thread's garbage within what the plan allows for it. */
const YOUNG_MEGABYTES = 6;

interface Thread {
  readonly worker: Worker;
  /** Resolves when the thread can write no more. */
  readonly stopped: Promise<void>;
  isReady: boolean;
}

function setupOf({ plan, targets }: Launch, workspace: Workspace): Omit<ThreadSetup, "share"> {
  const { nodes, roots, sources, arrays } = serialiseNodes(plan.outputs.map(({ node }) => node));
  return {
    workspace: workspace.share(),
    nodes: toJson(nodes),
    sources: sources.map((source) => source.forThreads() as ThreadArray),
    arrays: arrays.map(shareData),
    outputs: roots.map((node, index) => ({ node, sink: targets[index]?.forThreads?.() })),
    budget: plan.budget,
    functions: plan.workerThreads.functions,
    outline: outlineOf(plan),
  };
}

export class ThreadPool {
  readonly #launch: Launch;
  readonly #workspace: Workspace;
  readonly #threads: Thread[] = [];
  readonly #listeners = new Map<number, (progress: ThreadProgress) => void>();
  /** The `reject` functions of pending calls, which get the first failure. */
  readonly #waiting = new Set<(error: unknown) => void>();
  #failure: { readonly error: unknown } | undefined;
  #assignments = 0;

  constructor(launch: Launch, workspace: Workspace) {
    this.#launch = launch;
    this.#workspace = workspace;
  }

  /** Starts the threads, and resolves when all are ready. If it rejects, no task has begun. */
  async start(): Promise<void> {
    const { Worker } = await import("node:worker_threads");
    const { count } = this.#launch.plan.workerThreads;
    const setup = setupOf(this.#launch, this.#workspace);
    await this.#untilAll(count, (onReady) => {
      for (let index = 0; index < count; index++) {
        const worker = new Worker(packagePath(SCRIPT), {
          workerData: { ...setup, share: { index, count } } satisfies ThreadSetup,
          // The program's own flags, such as --input-type, may not suit this script.
          execArgv: [],
          resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MEGABYTES },
        });
        this.#threads.push(this.#follow(worker, onReady));
      }
    });
  }

  /** Deals the stage's concurrency out to the threads, which then take its tasks as they come free. */
  run(
    stage: Stage,
    tasks: Assignment["tasks"],
    shared: Pick<Assignment, "held" | "scratch">,
    counts: IoCounts,
  ): Promise<void> {
    const concurrency = Math.min(
      stage.concurrency,
      typeof tasks === "number" ? tasks : tasks.length,
    );
    const count = Math.min(concurrency, this.#threads.length);
    const taken = new BigInt64Array(new SharedArrayBuffer(8));
    return this.#untilAll(count, (onDone) => {
      for (let place = 0; place < count; place++) {
        const id = this.#assignments++;
        this.#listeners.set(id, ({ blocks, counts: more, isDone }) => {
          addCounts(counts, more);
          if (blocks > 0) this.#launch.advance(blocks);
          if (!isDone) return;
          this.#listeners.delete(id);
          onDone();
        });
        const own = Math.floor((concurrency + place) / count);
        const assignment: Assignment = {
          kind: "assignment",
          id,
          stage: stage.id,
          concurrency: own,
          prefetch: prefetchOf(stage),
          tasks,
          taken,
          ...shared,
        };
        this.#threads[id % this.#threads.length].worker.postMessage(assignment);
      }
    });
  }

  /** Stops the threads. Afterwards none is left, and no write of theirs is under way. */
  async stop(): Promise<void> {
    this.#fail(new LazarrError("IO", "the run was stopped"));
    await Promise.all(
      this.#threads.splice(0).map(async ({ worker, stopped, isReady }) => {
        if (isReady) {
          worker.postMessage({ kind: "stop" } satisfies ToThread);
          await stopped;
        }
        await worker.terminate();
      }),
    );
  }

  /** Resolves when `begin` has had its callback called so many times, and rejects at the first failure. */
  #untilAll(count: number, begin: (onOne: () => void) => void): Promise<void> {
    if (this.#failure) return Promise.reject(this.#failure.error);
    return new Promise((resolve, reject) => {
      let left = count + 1;
      const onOne = () => {
        if (--left > 0) return;
        this.#waiting.delete(reject);
        resolve();
      };
      this.#waiting.add(reject);
      begin(onOne);
      onOne();
    });
  }

  #follow(worker: Worker, onReady: () => void): Thread {
    let onStopped: () => void;
    const thread: Thread = {
      worker,
      isReady: false,
      stopped: new Promise((resolve) => (onStopped = resolve)),
    };
    worker.on("message", (message: FromThread) => {
      if (message.kind === "stopped") onStopped();
      else if (message.kind === "failure") this.#fail(errorOf(message));
      else if (message.kind === "progress") this.#hear(message);
      else if (message.kind === "lease") {
        void answerLease(message).then((answer) => worker.postMessage(answer satisfies ToThread));
      } else {
        thread.isReady = true;
        onReady();
      }
    });
    worker.on("error", (cause) =>
      this.#fail(new LazarrError("IO", `a worker thread failed: ${cause.message}`, { cause })),
    );
    worker.on("exit", () => {
      onStopped();
      this.#fail(new LazarrError("IO", "a worker thread ended before the run did"));
    });
    return thread;
  }

  /** The user's own progress function runs in here, and may throw. */
  #hear(progress: ThreadProgress): void {
    try {
      if (!this.#failure) this.#listeners.get(progress.id)?.(progress);
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    this.#failure ??= { error };
    for (const reject of this.#waiting) reject(this.#failure.error);
    this.#waiting.clear();
  }
}
