// Opens, on a worker thread, what another thread of the process has described with `forThreads`.
import { STORE_LANES } from "./concurrency.js";
import type { StoredArray } from "./contract/arrays.js";
import type { ArraySink, Scratch } from "./contract/sinks.js";
import type { ThreadArray, ThreadScratch, ThreadSink } from "./descriptions.js";
import { arrayOnThread } from "./read/stored-array.js";
import { ReopenedStores } from "./reopened-stores.js";
import { leaseFor } from "./stores/credentials/registry.js";
import { writable } from "./stores/resolve.js";
import type { RequestSettings } from "./stores/settings.js";
import { sinkOf } from "./write/chunks/sink.js";
import { scratchIn } from "./write/scratch/scratch.js";

/**
 * The stores of thread `index` of `count`. Opening makes no request and reads no file. Arrays that
 * shared a limit on requests where they were described share one here. A limit that the user gave
 * is divided among the threads, and otherwise each thread has the default.
 */
export class ThreadStores {
  readonly #stores: ReopenedStores;

  /** `askForLease` must call `leaseFor` on the thread that described the stores. */
  constructor({ index, count }: { index: number; count: number }, askForLease = leaseFor) {
    function slots({ concurrency }: RequestSettings): number {
      if (concurrency === undefined) return STORE_LANES;
      const extra = index < concurrency % count ? 1 : 0;
      return Math.max(Math.floor(concurrency / count) + extra, 1);
    }
    this.#stores = new ReopenedStores(slots, askForLease);
  }

  async array(description: ThreadArray): Promise<StoredArray> {
    return arrayOnThread(this.#stores.place(description.place), description);
  }

  async sink({ place, shape, format, ...target }: ThreadSink): Promise<ArraySink> {
    return sinkOf({ ...target, chunkPlace: writable(this.#stores.place(place)) }, shape, format);
  }

  async scratch({ area }: ThreadScratch): Promise<Scratch> {
    return scratchIn(writable(this.#stores.place(area)));
  }
}
