import { getEventListeners } from "node:events";
import { expect, test } from "vitest";
import { follow } from "#kernels/runtime";
import { collectGarbage } from "../support/garbage.js";

test("a controller aborts with the signal that it follows, until it stops", () => {
  const leader = new AbortController();
  const [early, gone, late] = [0, 1, 2].map(() => new AbortController());
  follow(leader.signal, early);
  follow(leader.signal, gone)();
  expect(getEventListeners(leader.signal, "abort")).toHaveLength(1);
  leader.abort("enough");
  follow(leader.signal, late);
  expect([early, gone, late].map(({ signal }) => signal.reason)).toEqual([
    "enough",
    undefined,
    "enough",
  ]);
});

test("a signal that lives on keeps nothing of the requests that followed it", async () => {
  const { signal } = new AbortController();
  const heapAfter = async (requests) => {
    for (let request = 0; request < requests; request++) follow(signal, new AbortController())();
    await collectGarbage();
    return process.memoryUsage().heapUsed;
  };
  const before = await heapAfter(1000);
  expect((await heapAfter(200_000)) - before).toBeLessThan(2e6);
  expect(getEventListeners(signal, "abort")).toEqual([]);
});
