// A worker writes for a run only while it holds a lease on it, and a driver that ends a run waits for
// the leases. So a worker that was cut off or frozen does not write into what has come since.
import { randomUUID } from "node:crypto";
import type { RunName } from "../queue/messages.js";
import { LEASE_LIFE, type Registry, RUN_LIFE } from "../queue/registry.js";
import { tryFor, unlessAborted } from "../queue/waiting.js";
import type { Permit } from "../tasks/stage-runner.js";

const RENEWAL = 1000;
/** A write starts only within this time of a renewal, so that it can end before the lease does. */
const WRITING_LIFE = LEASE_LIFE - 2000;

export class Lease implements Permit {
  readonly #registry: Registry;
  readonly #name: RunName;
  readonly #holder = randomUUID();
  readonly #ending = new AbortController();
  readonly #timer: NodeJS.Timeout;
  /** When the last granted renewal was asked for, by `Date.now`, which runs on while the machine is suspended. */
  #renewedAt = -Infinity;
  #renewing: Promise<void> | undefined;
  #unanswered = 0;

  /** `onRenewal` is called about once a second, while Redis answers. */
  constructor(registry: Registry, name: RunName, onRenewal: () => void) {
    this.#registry = registry;
    this.#name = name;
    this.#timer = setInterval(() => {
      this.#unanswered = this.#renewing ? this.#unanswered + RENEWAL : 0;
      if (this.#unanswered > RUN_LIFE) this.end();
      else if (!this.#renewing) this.#renew().then(onRenewal, () => {});
    }, RENEWAL);
  }

  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  readonly confirm = async (): Promise<void> => {
    this.signal.throwIfAborted();
    while (Math.abs(Date.now() - this.#renewedAt) > WRITING_LIFE) {
      await unlessAborted(this.#renew(), this.signal);
    }
  };

  /** Stops the job that holds it. */
  end(): void {
    clearInterval(this.#timer);
    this.#ending.abort();
  }

  /** Gives up the lease. Call it only once no write is under way. */
  async release(): Promise<void> {
    this.end();
    await tryFor(RENEWAL, this.#registry.release(this.#name, this.#holder));
  }

  #renew(): Promise<void> {
    const askedAt = Date.now();
    this.#renewing ??= this.#registry
      .lease(this.#name, this.#holder)
      .then((isGranted) => {
        if (!isGranted) this.end();
        this.signal.throwIfAborted();
        this.#renewedAt = askedAt;
      })
      .finally(() => {
        this.#renewing = undefined;
      });
    return this.#renewing;
  }
}
