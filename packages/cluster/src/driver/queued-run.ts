import { setTimeout as sleep } from "node:timers/promises";
import type { Launch, Stage, StageReport } from "#graph/engine";
import { LazarrError, quote } from "#kernels";
import { follow } from "#kernels/runtime";
import type { Link } from "../queue/link.js";
import type { RunName } from "../queue/messages.js";
import { LEASE_LIFE, type Posting, Registry } from "../queue/registry.js";
import { tryFor, unlessAborted } from "../queue/waiting.js";
import { Dispatcher } from "./dispatcher.js";
import { watch } from "./watch.js";

const POLL = 20;
/** How long `close` waits for the workers. By then every lease has been given up or has expired. */
const LONGEST_DRAIN = LEASE_LIFE + 1000;

/** A run's life in Redis, as its driver sees it. */
export class QueuedRun {
  /** Aborts when the user's signal does, and at the first failure. */
  readonly signal: AbortSignal;
  readonly #link: Link;
  readonly #queue: string;
  readonly #name: RunName;
  readonly #registry: Registry;
  readonly #dispatcher: Dispatcher;
  readonly #watch: ReturnType<typeof watch>;
  readonly #unfollow: () => void;
  /** Set while the run is meant to be alive. */
  #posting: Posting | undefined;

  constructor(link: Link, queue: string, timeout: number, name: RunName, launch: Launch) {
    const failure = new AbortController();
    const fail = (error: unknown) => failure.abort(error);
    this.signal = failure.signal;
    this.#unfollow = follow(launch.signal, failure);
    this.#link = link;
    this.#queue = queue;
    this.#name = name;
    this.#registry = new Registry(link.redis, queue);
    this.#dispatcher = new Dispatcher(link, queue, name, launch, fail);
    this.#watch = watch({ link, queue, timeout, beat: () => this.#beat(), fail });
    this.signal.addEventListener("abort", () => this.#dispatcher.stop());
  }

  get peakMemory(): number {
    return this.#dispatcher.peakMemory;
  }

  get hasLostJobs(): boolean {
    return this.#dispatcher.hasLostJobs;
  }

  /**
   * Waits for a worker, and posts the run. That ends any earlier run of the same owner, whose writes it
   * then waits for.
   */
  async start(posting: Posting): Promise<void> {
    await this.#ask(this.#watch.staffed);
    if (await this.#ask(this.#dispatcher.isPaused())) {
      throw new LazarrError("IO", `the queue ${quote(this.#queue)} is paused`);
    }
    const posted = this.#registry.post(this.#name, posting);
    this.#posting = posting;
    await this.#ask(posted);
    while ((await this.#ask(this.#registry.leasedRuns(this.#name.owner))).length > 0) {
      await sleep(POLL);
    }
  }

  async runStage(stage: Stage, report: StageReport): Promise<void> {
    this.signal.throwIfAborted();
    await unlessAborted(this.#dispatcher.runStage(stage, report), this.signal);
  }

  /** Ends the run. Afterwards no worker writes for it, and Redis, if it can be reached, holds nothing of it. */
  async close(): Promise<void> {
    this.#unfollow();
    this.#watch.stop();
    this.#dispatcher.stop();
    const wasPosted = this.#posting !== undefined;
    this.#posting = undefined;
    const deadline = new AbortController();
    if (wasPosted) await tryFor(LONGEST_DRAIN, this.#drain(deadline.signal));
    deadline.abort();
    const closing = this.#dispatcher.close();
    this.#link.close();
    await tryFor(0, closing);
  }

  async #drain(signal: AbortSignal): Promise<void> {
    const { owner, run } = this.#name;
    await this.#registry.end(this.#name);
    while (
      (await this.#dispatcher.withdraw()) ||
      (await this.#registry.leasedRuns(owner)).includes(run)
    ) {
      await sleep(POLL, undefined, { signal });
    }
    await this.#registry.tidy();
  }

  #ask<T>(work: Promise<T>): Promise<T> {
    const answer = work.catch((error) => Promise.reject(this.#link.refusal(error)));
    return unlessAborted(answer, this.signal);
  }

  async #beat(): Promise<number> {
    const live = this.#posting && (await this.#registry.renew(this.#name));
    // Redis has restarted without its data.
    if (live === null && this.#posting) await this.#registry.post(this.#name, this.#posting);
    if (live && live !== this.#name.run) {
      throw new LazarrError("ALREADY_EXISTS", "another run has begun to write to the same target");
    }
    const threads = await this.#registry.threads();
    await this.#dispatcher.check(threads, (ids) => this.#registry.absentJobs(ids));
    return threads;
  }
}
