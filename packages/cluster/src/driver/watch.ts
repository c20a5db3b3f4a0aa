import { LazarrError, quote } from "#kernels";
import type { Link } from "../queue/link.js";

const TICK = 250;
/** How long the workers may be absent before the user is told what the wait is for. */
const PATIENCE = 3000;

interface Watched {
  readonly link: Link;
  readonly queue: string;
  /** In milliseconds. */
  readonly timeout: number;
  /** Renews the run in Redis and checks its jobs. It resolves to the number of threads of all live workers. */
  beat(): Promise<number>;
  fail(error: unknown): void;
}

/**
 * Calls `beat` regularly, and fails the run if Redis or all workers stay away for too long. It counts
 * ticks rather than time, so that a pause of the driver itself is not taken for an outage.
 */
export function watch({ link, queue, timeout, beat, fail }: Watched) {
  const { promise: staffed, resolve } = withResolver();
  const noWorker = `no worker is serving the queue ${quote(queue)} of ${link.label}`;
  const remedy = `Start one with: lazarr worker --redis URL --queue ${queue}`;
  let [unanswered, unstaffed] = [0, 0];
  let isBeating = false;

  async function tick(): Promise<void> {
    if (isBeating) {
      unanswered += TICK;
      if (unanswered < timeout) return;
      throw new LazarrError("IO", `lost ${link.label} for ${timeout / 1000} s: ${link.problem()}`);
    }
    isBeating = true;
    const threads = await beat();
    [isBeating, unanswered] = [false, 0];
    unstaffed = threads > 0 ? 0 : unstaffed + TICK;
    if (threads > 0) resolve();
    if (unstaffed > timeout) throw new LazarrError("IO", `${noWorker}. ${remedy}`);
    if (unstaffed === PATIENCE) process.emitWarning(`${noWorker} yet. ${remedy}`, "LazarrWarning");
  }

  const next = () => tick().catch((error) => fail(link.refusal(error)));
  const timer = setInterval(next, TICK);
  next();
  return { staffed, stop: () => clearInterval(timer) };
}

function withResolver() {
  let resolve = () => {};
  const promise = new Promise<void>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
