import { setTimeout as sleep } from "node:timers/promises";

/** After this long, calls stop waiting for others that have not come. */
const PATIENCE_MS = 20_000;

/**
 * Counts how many calls of `pause` are under way at once, in `most`. The first calls wait until `expected` of them are,
 * so a slow machine cannot lower the count. Each then stays for `lingerMs`, so that any beyond that number show.
 */
export function overlapCounter(expected, lingerMs) {
  let now = 0;
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  async function countedDuring(wait) {
    counter.most = Math.max(counter.most, ++now);
    if (now >= expected) open();
    await wait();
    now--;
  }
  const counter = {
    most: 0,
    pause() {
      setTimeout(open, PATIENCE_MS).unref();
      return countedDuring(() => opened.then(() => sleep(lingerMs)));
    },
    /** Counts a call that cannot wait for the others, such as a request for metadata that they depend on. */
    pass: (milliseconds) => countedDuring(() => sleep(milliseconds)),
  };
  return counter;
}
