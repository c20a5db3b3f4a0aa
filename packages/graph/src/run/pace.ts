import { Convoy } from "#kernels";
import type { RunContext } from "./context.js";

/** Long beside a wake-up; short for a progress bar, and for another run that waits for a thread. */
const CONVOY_MILLISECONDS = 200;

/** Sends off the jobs of one task, some blocks at a time for as long as it is to use a convoy. */
export class Pace {
  /** For the task to use. */
  readonly run: RunContext;
  readonly #convoy: Convoy | undefined;
  readonly #wantsConvoy: () => boolean;
  #blocksLeft: number;
  #blocksWaiting = 0;
  #blocksAtOnce = 1;
  #underWay: Promise<void> | undefined;
  #lastArrival = performance.now();

  constructor(blocks: number, run: RunContext, wantsConvoy: () => boolean) {
    this.#convoy = wantsConvoy() ? new Convoy(run.workspace, run.writing) : undefined;
    this.run = { ...run, queue: this.#convoy ?? run.queue };
    this.#wantsConvoy = wantsConvoy;
    this.#blocksLeft = blocks;
  }

  get isInConvoy(): boolean {
    return this.#convoy?.isOpen ?? false;
  }

  /** Called when the queue has taken all the jobs of a block. */
  async endBlock(): Promise<void> {
    const convoy = this.#convoy;
    if (!convoy?.isOpen) return this.run.advance();
    const blocks = ++this.#blocksWaiting;
    // Convoys get shorter towards the end, so that the threads finish together.
    if (blocks < Math.min(this.#blocksAtOnce, --this.#blocksLeft)) return;
    this.#blocksWaiting = 0;

    const earlier = this.#underWay;
    this.#underWay = convoy.flush().then(() => this.#arrive(blocks));
    // The next blocks are queued while these run, and a failure is reported after that.
    this.#underWay.catch(() => {});
    await earlier;
    if (this.#blocksLeft > 0 && this.#wantsConvoy()) return;
    await this.#underWay;
    await convoy.close();
  }

  #arrive(blocks: number): void {
    const now = performance.now();
    this.#blocksAtOnce = (blocks * CONVOY_MILLISECONDS) / (now - this.#lastArrival);
    this.#lastArrival = now;
    for (let block = 0; block < blocks; block++) this.run.advance();
  }
}
