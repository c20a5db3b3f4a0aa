// A convoy's jobs wait, then run in order, and share buffers without taking more memory.
import { expect, onTestFinished, test } from "vitest";
import { ConvoyQueue, constantView, copyIn, LazarrError, subview, Workspace } from "#kernels";
import { lazarrError } from "../support/errors.js";

const LENGTH = 1 << 15;

/** A convoy, and an array with a row for each of `rows` results. */
function setUp(rows) {
  const workspace = new Workspace({ threads: 3, retain: 0 });
  onTestFinished(() => workspace.close());
  const results = workspace.allocate("int32", [rows, 1]);
  results.data.fill(-1);
  const convoy = new ConvoyQueue(workspace, (run) => run());

  /** Has `row` reach its result by way of a buffer that is reserved and released. */
  async function pass(row, length = LENGTH) {
    const buffer = await convoy.reserve("int32", [length, 1]);
    await copyIn(convoy, [{ source: constantView(row, "int32", buffer.shape), target: buffer }]);
    const rowOf = (view, index) => subview(view, { start: [index, 0], shape: [1, 1] });
    await copyIn(convoy, [{ source: rowOf(buffer, length - 1), target: rowOf(results, row) }]);
    convoy.release(buffer.data);
  }
  const buffersAtMost = () => (workspace.memoryUse.peak - results.data.byteLength) / (4 * LENGTH);
  return { workspace, convoy, results: results.data, pass, buffersAtMost };
}

test("nothing runs before it is sent, and one buffer serves every job", async () => {
  const { convoy, results, pass, buffersAtMost } = setUp(20);
  for (let row = 0; row < 20; row++) await pass(row);
  expect([...new Set(results)]).toEqual([-1]);
  await convoy.close();
  expect([...results]).toEqual([...results.keys()]);
  expect(buffersAtMost()).toBe(1);
});

test("convoys that are not awaited keep their order", async () => {
  const { convoy, results, pass, buffersAtMost } = setUp(200);
  for (let row = 0; row < 200; row++) {
    await pass(row);
    if (row % 70 < 10) void convoy.send();
  }
  await convoy.close();
  expect([...results]).toEqual([...results.keys()]);
  expect(buffersAtMost()).toBe(1);
});

test("buffers that do not fit go before another is taken, in parts side by side too", async () => {
  const { workspace, convoy, results, pass, buffersAtMost } = setUp(40);
  const part = async (first) => {
    for (let row = first; row < 40; row += 2) await pass(row, LENGTH + (row % 7));
  };
  await Promise.all([part(0), part(1)]);
  await convoy.close();
  expect([...results]).toEqual([...results.keys()]);
  expect(buffersAtMost()).toBeCloseTo(2);
  expect(workspace.memoryUse.current).toBe(results.byteLength);
});

test("once it is closed, jobs run at once and buffers go back", async () => {
  const { workspace, convoy, results, pass } = setUp(2);
  await pass(0);
  await convoy.close();
  await pass(1);
  expect([...results]).toEqual([0, 1]);
  expect(workspace.memoryUse.current).toBe(results.byteLength);
});

test("no job runs after one that cannot start, which the error names", async () => {
  const { convoy, results, pass } = setUp(3);
  await pass(0);
  const start = () => {
    throw new LazarrError("MEMORY_LIMIT", "no room");
  };
  await convoy.run({ start, place: () => "the second" });
  await pass(1);
  const failure = lazarrError("MEMORY_LIMIT", /^the second: no room$/);
  await expect(convoy.close()).rejects.toEqual(failure);
  await pass(2);
  await expect(convoy.close()).rejects.toEqual(failure);
  expect([...results]).toEqual([0, -1, -1]);
});

test("no job runs once the workspace is cancelled", async () => {
  const { workspace, convoy, results, pass } = setUp(1);
  await pass(0);
  workspace.cancel();
  await expect(convoy.close()).rejects.toEqual(lazarrError("IO", "the run was stopped"));
  expect([...results]).toEqual([-1]);
});
