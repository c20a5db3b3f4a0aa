/** Lets a bounded number of tasks run at once, in the order that they came. */
export class Limiter {
  #free: number;
  #waiting: (() => void)[] = [];
  #next = 0;

  constructor(slots: number) {
    this.#free = slots;
  }

  async run<T>(task: () => T | Promise<T>): Promise<T> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resume) => this.#waiting.push(resume));
    try {
      return await task();
    } finally {
      this.#handOn();
    }
  }

  #handOn(): void {
    if (this.#next === this.#waiting.length) this.#free++;
    else this.#waiting[this.#next++]();
    if (2 * this.#next > this.#waiting.length) {
      this.#waiting = this.#waiting.slice(this.#next);
      this.#next = 0;
    }
  }
}

/** How many store requests to make at once: enough to hide latency, and few enough for any limit on open files. */
export const STORE_LANES = 32;

/**
 * Calls `task` on each item, `lanes` at a time. After a failure it starts no more, and it throws
 * only when the others have ended, so that the caller may free what they use.
 */
export async function inLanes<T>(
  items: Iterable<T>,
  lanes: number,
  task: (item: T) => Promise<unknown>,
): Promise<void> {
  const iterator = items[Symbol.iterator]();
  const failures: unknown[] = [];
  const drain = async (first: IteratorResult<T>) => {
    try {
      for (let item = first; !item.done && failures.length === 0; item = iterator.next()) {
        await task(item.value);
      }
    } catch (error) {
      failures.push(error);
    }
  };
  const running: Promise<void>[] = [];
  while (running.length < lanes) {
    const first = iterator.next();
    if (first.done) break;
    running.push(drain(first));
  }
  await Promise.all(running);
  if (failures.length > 0) throw failures[0];
}

/**
 * Yields the result of `task` for each item, in order, with up to `lanes` results pending or in use. However the
 * iteration ends, no task is still running afterwards, and every result has been passed to `dispose`.
 */
export async function* inOrderedLanes<T, Result>(
  items: Iterable<T>,
  lanes: number,
  task: (item: T) => Promise<Result>,
  dispose: (result: Result) => void,
): AsyncGenerator<Result> {
  const iterator = items[Symbol.iterator]();
  const started: Promise<Result>[] = [];
  try {
    for (;;) {
      while (started.length < lanes) {
        const item = iterator.next();
        if (item.done) break;
        // A failure is thrown below, when this result is awaited.
        started[started.push(task(item.value)) - 1].catch(() => {});
      }
      if (started.length === 0) return;
      yield await started[0];
      dispose(await (started.shift() as Promise<Result>));
    }
  } finally {
    for (const outcome of await Promise.allSettled(started)) {
      if (outcome.status === "fulfilled") dispose(outcome.value);
    }
  }
}
