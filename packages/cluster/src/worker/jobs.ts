import type { Job } from "bullmq";
import type { Budget } from "#graph/engine";
import { outlineOf } from "#graph/engine";
import { LazarrError, quote } from "#kernels";
import { noCounts } from "#zarr-io";
import { type LoadedPlan, loadPlan } from "../plans/load.js";
import { parsePlan } from "../plans/parse.js";
import { type JobReport, type RunName, readJob } from "../queue/messages.js";
import type { Registry } from "../queue/registry.js";
import { unlessAborted } from "../queue/waiting.js";
import { StageRunner } from "../tasks/stage-runner.js";
import { Lease } from "./lease.js";
import { Turns } from "./turns.js";

/** How long an idle worker keeps its last plan and its buffers. */
const IDLE_LIFE = 10_000;

/** Runs a worker's jobs. */
export class JobRunner {
  readonly #registry: Registry;
  readonly #budget: Budget;
  readonly #release: string;
  readonly #functions: string | undefined;
  readonly #turns = new Turns<StageRunner>();
  readonly #idle = setTimeout(() => this.#forget(), IDLE_LIFE).unref();
  #last: { readonly run: string; readonly loaded: LoadedPlan } | undefined;

  constructor(registry: Registry, budget: Budget, release: string, functions?: string) {
    this.#registry = registry;
    this.#budget = budget;
    this.#release = release;
    this.#functions = functions;
  }

  /** Gives null if the job is no longer wanted: its run has ended, or `taken` has aborted. */
  async run(job: Job, taken: AbortSignal | undefined): Promise<JobReport | null> {
    const { owner, run, stage, first, end } = readJob(job.data);
    const name = { owner, run };
    const metrics = { blocks: 0, seconds: 0, cpuSeconds: 0, ...noCounts() };
    const lease = new Lease(this.#registry, name, () => {
      // Progress is not worth failing for.
      job.updateProgress({ ...metrics, peakMemory: 0 }).catch(() => {});
    });
    taken?.addEventListener("abort", () => lease.end());
    const open = async () => StageRunner.open(await this.#load(name, lease), stage, this.#budget);
    try {
      await lease.confirm();
      return await this.#turns.use(`${run}/${stage}`, open, lease.signal, async (runner) => {
        await runner.run(first, end, metrics, lease);
        return { ...metrics, peakMemory: runner.peakMemory };
      });
    } catch (error) {
      if (!lease.signal.aborted && !isAbort(error)) throw error;
      await this.#clearLateWrites(run);
      return null;
    } finally {
      await lease.release();
      this.#idle.refresh();
    }
  }

  async #load(name: RunName, lease: Lease): Promise<LoadedPlan> {
    if (this.#last?.run === name.run) return this.#last.loaded;
    this.#last = undefined;
    const posting = await unlessAborted(this.#registry.posting(name), lease.signal);
    if (posting === undefined) throw AbortSignal.abort().reason;
    const mismatch = (what: string) =>
      new LazarrError("UNSUPPORTED", `${what}. Install the same release everywhere`);
    // Kernels of two releases may differ in their states and their last bits.
    if (posting.release !== this.#release) {
      throw mismatch(`it has lazarr ${this.#release}, and the driver ${quote(posting.release)}`);
    }
    const loaded = await loadPlan(parsePlan(posting.plan), this.#budget.memory, this.#functions);
    if (outlineOf(loaded.plan) !== posting.outline) {
      throw mismatch("its lazarr cuts the plan into other tasks than the driver's");
    }
    this.#last = { run: name.run, loaded };
    return loaded;
  }

  /** A write that was frozen half-way may have brought back a scratch folder that had been removed. */
  async #clearLateWrites(run: string): Promise<void> {
    const scratch = this.#last?.run === run ? this.#last.loaded.scratch : undefined;
    if (scratch && !(await scratch.exists())) await scratch.remove();
  }

  #forget(): void {
    this.#turns.closeIfIdle();
    if (!this.#turns.isBusy) this.#last = undefined;
  }
}

/** Jobs that share a turn also share the abort of the one that was opening it. */
const isAbort = (error: unknown) => error instanceof Error && error.name === "AbortError";
