import { expect, test } from "vitest";
import { readReport } from "../../packages/cluster/src/queue/messages.ts";

const EARLIER = {
  blocks: 1,
  seconds: 1,
  chunksRead: 2,
  bytesRead: 3,
  chunksWritten: 0,
  bytesWritten: 0,
  peakMemory: 4,
};

test("a report carries the counts of requests and processor time, which an earlier worker's lacks", () => {
  const counts = { requests: 3, retries: 1, waitSeconds: 0.5, cpuSeconds: 2 };
  expect(readReport({ ...EARLIER, ...counts })).toEqual({ ...EARLIER, ...counts });
  expect(readReport(EARLIER)).toEqual({
    ...EARLIER,
    requests: 0,
    retries: 0,
    waitSeconds: 0,
    cpuSeconds: 0,
  });
});
