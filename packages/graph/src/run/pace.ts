import { ConvoyQueue } from "#kernels";
import { outputsOf, type Pass } from "../plan/stages.js";
import type { RunContext } from "./context.js";

/** Long beside a wake-up; short for a progress bar, and for another run that waits for a thread. */
const CONVOY_MILLISECONDS = 200;
/** Blocks that took no time, such as absent chunks, say nothing of the next. */
const MOST_BLOCKS = 32;
const BLOCKS_AT_FIRST = 8;

/** No convoy leaves after an abort, and the run waits only for those that write to a store. */
function escortFor(pass: Pass, run: RunContext): RunContext["writing"] {
  if (outputsOf(pass).length > 0) return run.writing;
  return (start) => {
    run.signal.throwIfAborted();
    return start();
  };
}

/** Sends off the jobs of one task, some blocks at a time for as long as it is to use convoys. */
export class Pace {
  /** For the task to use. */
  readonly run: RunContext;
  readonly #queue: ConvoyQueue | undefined;
  readonly #wantsConvoys: () => boolean;
  #blocksLeft: number;
  #blocksWaiting = 0;
  #blocksAtOnce = BLOCKS_AT_FIRST;
  #lastArrival = performance.now();

  constructor(pass: Pass, blocks: number, run: RunContext, wantsConvoys: () => boolean) {
    this.#queue = wantsConvoys() ? new ConvoyQueue(run.workspace, escortFor(pass, run)) : undefined;
    this.run = { ...run, queue: this.#queue ?? run.queue };
    this.#wantsConvoys = wantsConvoys;
    this.#blocksLeft = blocks;
  }

  get usesConvoys(): boolean {
    return this.#queue?.isOpen ?? false;
  }

  /** Called when the queue has taken all the jobs of a block. */
  async endBlock(): Promise<void> {
    const queue = this.#queue;
    if (!queue?.isOpen) return this.run.advance();
    const blocks = ++this.#blocksWaiting;
    // Convoys get shorter towards the end, so that the threads finish together.
    if (blocks < Math.min(this.#blocksAtOnce, --this.#blocksLeft, MOST_BLOCKS)) return;
    this.#blocksWaiting = 0;
    await queue.send(() => this.#arrive(blocks));
    if (this.#blocksLeft === 0 || !this.#wantsConvoys()) await queue.close();
  }

  #arrive(blocks: number): void {
    const now = performance.now();
    this.#blocksAtOnce = (blocks * CONVOY_MILLISECONDS) / (now - this.#lastArrival);
    this.#lastArrival = now;
    for (let block = 0; block < blocks; block++) this.run.advance();
  }
}
