import type { Stage } from "#graph/engine";
import { tasksPerThread } from "../tasks/stage-runner.js";

/** How long a job should take. That is much more than its trip through Redis, and little to lose if it is repeated. */
const JOB_SECONDS = 1;
/** For a large cluster, jobs grow so that they stay far below what one driver can hand out. */
const MOST_JOBS_A_SECOND = 500;
/** The most blocks in a job. The measured pace can mislead: on resuming, the first tasks have nothing left to do. */
const MOST_BLOCKS = 1024;

export interface Batch {
  readonly first: number;
  readonly end: number;
}

/** Cuts a stage's tasks into ranges, each about a second's work for one thread. */
export class Batches {
  readonly #tasks: number;
  readonly #least: number;
  readonly #most: number;
  #size: number;
  #next = 0;

  /** `threads` are those that the plan was made for. */
  constructor(stage: Stage, threads: number) {
    this.#tasks = stage.tasks;
    this.#least = tasksPerThread(stage, threads);
    this.#most = Math.floor((MOST_BLOCKS * stage.tasks) / stage.blocks);
    this.#size = this.#least;
  }

  get isEmpty(): boolean {
    return this.#next >= this.#tasks;
  }

  /**
   * Takes the next range. However quick the tasks, each of the workers' `threads` gets two ranges if
   * there are enough.
   */
  take(threads: number): Batch {
    const first = this.#next;
    const size = Math.min(this.#size, Math.ceil(this.#tasks / (2 * threads)));
    this.#next = Math.min(first + size, this.#tasks);
    return { first, end: this.#next };
  }

  took({ first, end }: Batch, seconds: number, threads: number): void {
    const wanted = Math.max(JOB_SECONDS, threads / MOST_JOBS_A_SECOND);
    const paced = Math.floor((wanted * (end - first)) / seconds);
    this.#size = Math.max(this.#least, Math.min(paced, this.#most));
  }
}
