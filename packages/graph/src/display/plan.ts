import { printable } from "#kernels";
import { formatBytes } from "../plan/bytes.js";
import { stagesOf } from "../plan/schedule.js";
import type { PhysicalPlan, PlanStep } from "../plan/stages.js";
import { planDiagram } from "./plan-diagram.js";
import { counted, summariseSteps } from "./words.js";

/** A pass over the data, or a step between two. Its tasks can run at the same time. */
export interface PlanStage {
  readonly name: string;
  readonly steps: readonly PlanStep[];
  readonly tasks: number;
  /** In bytes, with what earlier stages keep in memory. */
  readonly peakMemory: number;
}

/** How an expression would run. */
export class Plan {
  readonly stages: readonly PlanStage[];
  readonly tasks: number;
  /** The bytes of the chunks that it reads, once decoded. */
  readonly bytesRead: number;
  /** The most that its buffers can take at once, in bytes. */
  readonly peakMemory: number;
  /** From each stage to one that reads what it made. */
  readonly #edges: readonly (readonly [number, number])[];

  /** @internal */
  constructor(plan: PhysicalPlan) {
    const stages = stagesOf(plan);
    this.stages = stages.map(({ name, steps, tasks, peakMemory }) => ({
      name,
      steps,
      tasks,
      peakMemory,
    }));
    this.tasks = stages.reduce((sum, { tasks }) => sum + tasks, 0);
    this.bytesRead = stages.reduce((sum, { bytesRead }) => sum + bytesRead, 0);
    this.peakMemory = plan.peakMemory;
    this.#edges = plan.stages.mapEdges((_, __, from, to) => [Number(from), Number(to)]);
  }

  /** The stages, with each step's method and the reason for it. */
  toString(): string {
    const heading = `Plan: ${counted(this.stages.length, "stage")}, ${counted(this.tasks, "task")}, ${formatBytes(this.bytesRead)} to read, at most ${formatBytes(this.peakMemory)} in memory`;
    const lines = this.stages.flatMap(({ name, steps, tasks, peakMemory }, index) => [
      `${index + 1}. ${name}: ${counted(tasks, "task")}, ${formatBytes(peakMemory)}`,
      ...summariseSteps(steps).map(
        ({ operation, method, reason }) => `   ${operation} [${method}]: ${reason}`,
      ),
    ]);
    return [heading, ...lines].map(printable).join("\n");
  }

  /** A diagram of the stages. */
  toSVG(): string {
    return planDiagram(this.stages, this.#edges);
  }
}
