import { inspect } from "node:util";
import { printable } from "#kernels";
import {
  bundleOf,
  counted,
  formatBytes,
  JUPYTER_DISPLAY,
  type MediaBundle,
  markup,
  sectionMarkup,
} from "#kernels/display";
import type { TracedPlan } from "../exec/executor.js";
import { stagesOf } from "../plan/physical-plan.js";
import { bytesReadBy, warningsOf } from "../plan/warnings.js";
import { type Edge, planDiagram } from "./plan-diagram.js";
import { peakScratchOf } from "./scratch.js";
import { type PlanStage, summariseSteps } from "./stages.js";

/** How an expression would run. */
export class Plan {
  /** The stages, in the order in which they run. */
  readonly stages: readonly PlanStage[];
  /** The number of tasks in all stages together. */
  readonly tasks: number;
  /** The bytes of the stored chunks that it reads, once decoded. A run may find some of them in a cache. */
  readonly bytesRead: number;
  /** The most memory that its buffers and worker threads can take at once, in bytes. */
  readonly peakMemory: number;
  /** The most that it keeps in scratch at once, in bytes. */
  readonly scratchBytes: number;
  /**
   * Warnings that the plan reads far more than it must, leaves most threads idle, or is the plan of `blocks`
   * because `toZarr` would fail.
   */
  readonly warnings: readonly string[];
  readonly #workerThreads: number;
  /** From each stage to one that reads what it made. */
  readonly #edges: readonly Edge[];

  /** @internal */
  constructor(plan: TracedPlan, warnings: readonly string[] = []) {
    const stages = stagesOf(plan);
    this.stages = stages.map(({ name, steps, tasks, peakMemory }) => ({
      name,
      steps,
      tasks,
      peakMemory,
    }));
    this.tasks = stages.reduce((sum, { tasks }) => sum + tasks, 0);
    this.bytesRead = bytesReadBy(stages);
    this.peakMemory = plan.peakMemory;
    this.scratchBytes = peakScratchOf(plan);
    this.warnings = [...warnings, ...warningsOf(plan, plan.budget)];
    this.#workerThreads = plan.workerThreads.count + plan.workerThreads.functions;
    const places = new Map(stages.map(({ id }, place) => [String(id), place]));
    this.#edges = plan.stages.mapEdges((_, __, from, to) => [
      places.get(from) as number,
      places.get(to) as number,
    ]);
  }

  /** The stages, with each step's method and the reason for it. */
  toString(): string {
    const heading = `Plan: ${this.#totals().join(", ")}`;
    const lines = this.stages.flatMap(({ name, steps, tasks, peakMemory }, index) => [
      `${index + 1}. ${name}: ${counted(tasks, "task")}, ${formatBytes(peakMemory)}`,
      ...summariseSteps(steps).map(
        ({ operation, method, reason }) => `   ${operation} [${method}]: ${reason}`,
      ),
    ]);
    return [heading, ...lines, ...this.warnings.map((warning) => `Warning: ${warning}`)]
      .map(printable)
      .join("\n");
  }

  /** A diagram of the stages. */
  toSVG(): string {
    return planDiagram(this.stages, this.#edges, true).source;
  }

  /** @internal */
  [inspect.custom](): string {
    return this.toString();
  }

  /** @internal */
  [JUPYTER_DISPLAY](): MediaBundle {
    const [stages, tasks, reads, ...room] = this.#totals();
    const reasons = this.stages.map(({ name, steps }, index) => {
      const rows = steps.flatMap(({ operation, method, reason }) =>
        method === "fused" ? [] : [[operation, reason]],
      );
      return sectionMarkup({ title: `${index + 1}. ${name}`, rows }, this.stages.length <= 4);
    });
    const rows = this.warnings.map((warning, index) => [`${index + 1}`, warning]);
    const warnings = rows.length > 0 ? [sectionMarkup({ title: "Warnings", rows }, true)] : [];
    return bundleOf(this.toString(), {
      kind: "Plan",
      tag: stages,
      title: `${tasks}, ${reads}`,
      aside: room.join(", "),
      columns: [
        planDiagram(this.stages, this.#edges, false),
        markup`<div>${warnings}${reasons}</div>`,
      ],
    });
  }

  #totals(): string[] {
    return [
      counted(this.stages.length, "stage"),
      counted(this.tasks, "task"),
      `${formatBytes(this.bytesRead)} to read`,
      `at most ${formatBytes(this.peakMemory)} in memory`,
      ...(this.scratchBytes > 0 ? [`${formatBytes(this.scratchBytes)} in scratch`] : []),
      ...(this.#workerThreads > 0 ? [counted(this.#workerThreads, "worker thread")] : []),
    ];
  }
}
