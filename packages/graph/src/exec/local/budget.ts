// A memory budget that several runs share. A run waits until its plan's peak fits beside the others'.

import { AsyncLocalStorage } from "node:async_hooks";
import { follow } from "#kernels/runtime";

/** Runs that take less than this share of the budget, together, never wait and are never waited for. */
const UNCOUNTED_SHARE = 1 / 64;

/** Set within a run that calls the user's code, which may start another run and wait for it. */
const withinRun = new AsyncLocalStorage<{ isOver: boolean }>();
let runsThatCallBack = 0;

/** Tracking the context slows every promise of the process, so it is on only while it is needed. */
async function trackingContext<Result>(work: () => Promise<Result>): Promise<Result> {
  const context = { isOver: false };
  runsThatCallBack++;
  try {
    return await withinRun.run(context, work);
  } finally {
    context.isOver = true;
    if (--runsThatCallBack === 0) withinRun.disable();
  }
}

export interface Demand {
  readonly bytes: number;
  readonly signal: AbortSignal | undefined;
  /** Whether the run calls the user's functions or store objects. */
  readonly callsBack: boolean;
}

/**
 * Gives a run's memory back to the budget while `wait` is pending. It is for a run that waits for its
 * own caller, as one under a loop over `blocks` does. The caller may start another run meanwhile, which
 * must not wait for this one.
 */
export type Lend = <Result>(wait: Promise<Result>) => Promise<Result>;

/** A run that calls the user's code and finishes no block for so long may be waiting for another run. */
const STALL_MILLISECONDS = 5000;

/** Lends a run's memory while it is stalled, so that a run which it waits for is not kept waiting. */
export function lendingWhenStalled(lend: Lend): { onProgress(): void; stop(): void } {
  let resume = () => {};
  const timer = setTimeout(() => {
    void lend(
      new Promise<void>((resolve) => {
        resume = resolve;
      }),
    );
  }, STALL_MILLISECONDS);
  return {
    onProgress() {
      resume();
      timer.refresh();
    },
    stop() {
      resume();
      clearTimeout(timer);
    },
  };
}

export class SharedBudget {
  readonly capacity: number;
  readonly #queue = new Set<{ readonly bytes: number; admit(): void }>();
  #held = 0;
  #uncounted = 0;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  /** Runs are admitted in the order in which they came. One started within another is admitted at once. */
  async during<Result>(
    { bytes, signal, callsBack }: Demand,
    work: (lend: Lend) => Promise<Result>,
  ): Promise<Result> {
    if (withinRun.getStore()?.isOver === false) {
      this.#held += bytes;
    } else if (this.#uncounted + bytes <= UNCOUNTED_SHARE * this.capacity) {
      this.#uncounted += bytes;
      return work((wait) => wait).finally(() => {
        this.#uncounted -= bytes;
      });
    } else {
      await this.#admission(bytes, signal);
    }

    // Counts the waits under way, and one more once the run has ended. At 0 the memory is held.
    let releases = 0;
    const release = () => {
      if (releases++ === 0) this.#change(-bytes);
    };
    const lend: Lend = (wait) => {
      release();
      return wait.finally(() => {
        if (--releases === 0) this.#change(bytes);
      });
    };
    try {
      return await (callsBack ? trackingContext(() => work(lend)) : work(lend));
    } finally {
      release();
    }
  }

  #admission(bytes: number, signal: AbortSignal | undefined): Promise<void> {
    const controller = new AbortController();
    return new Promise((resolve, reject) => {
      const waiter = { bytes, admit: () => resolve(unfollow()) };
      this.#queue.add(waiter);
      controller.signal.addEventListener("abort", () => {
        this.#queue.delete(waiter);
        reject(controller.signal.reason);
        this.#change(0);
      });
      const unfollow = follow(signal, controller);
      this.#change(0);
    });
  }

  #change(bytes: number): void {
    this.#held += bytes;
    for (const waiter of this.#queue) {
      if (this.#held > 0 && this.#held + waiter.bytes > this.capacity) return;
      this.#queue.delete(waiter);
      this.#held += waiter.bytes;
      waiter.admit();
    }
  }
}
