import { setTimeout as sleep } from "node:timers/promises";

/** After this long, calls stop waiting for others that have not come. */
const PATIENCE_MS = 20_000;

/**
 * Counts how many calls of `pause` are under way at once, in `most`. The first calls wait until `expected` of them are,
 * so a slow machine cannot lower the count. Each then stays for `lingerMs`, so that any beyond that number show.
 */
export function overlapCounter(expected, lingerMs) {
  let [now, open] = [0, undefined];
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  const counter = {
    most: 0,
    async pause() {
      if (counter.most === 0) setTimeout(open, PATIENCE_MS).unref();
      counter.most = Math.max(counter.most, ++now);
      if (now >= expected) open();
      await opened;
      await sleep(lingerMs);
      now--;
    },
  };
  return counter;
}
