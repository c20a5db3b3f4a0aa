// A parked buffer keeps its contents only while the pool has room to spare.
import { expect, onTestFinished, test } from "vitest";
import { Workspace } from "#kernels";

/** A pool with room for four buffers, of which three are parked, each filled with its index. */
function withThreeParked(bytes) {
  const workspace = new Workspace({ threads: 1, retain: 4 * bytes });
  onTestFinished(() => workspace.close());
  const unparks = [0, 1, 2].map((index) => {
    const view = workspace.allocate("int16", [2, bytes / 4]);
    view.data.fill(index);
    const unpark = workspace.park(view);
    expect(view.data).toHaveLength(0);
    return unpark;
  });
  const contents = () => unparks.map((unpark) => [...new Set(unpark()?.data)]);
  return { workspace, unparks, contents };
}

const BYTES = 256 << 10;

test.each([256, BYTES])("%i bytes come back as they were, once", (bytes) => {
  const { workspace, unparks, contents } = withThreeParked(bytes);
  workspace.allocateBytes(bytes).fill(9);
  expect(workspace.memoryUse.current).toBe(4 * bytes);
  const view = unparks[1]();
  expect(view).toMatchObject({ dtype: "int16", shape: [2, bytes / 4] });
  expect(view.data).toEqual(new Int16Array(bytes / 2).fill(1));
  expect(contents()).toEqual([[0], [], [2]]);
});

test.each([
  [256, 1.5, [[0], [1], []]],
  [BYTES, 2, [[0], [1], []]],
  [BYTES, 2.5, [[0], [], []]],
  [BYTES, 4, [[], [], []]],
])("of %i bytes each, the latest give way to %f times as many", (bytes, times, left) => {
  const { workspace, contents } = withThreeParked(bytes);
  workspace.allocateBytes(times * bytes).fill(9);
  expect(contents()).toEqual(left);
  expect(workspace.memoryUse.peak).toBeLessThanOrEqual(4 * bytes);
});

test("an idle buffer gives way first", () => {
  const { workspace, contents } = withThreeParked(BYTES);
  workspace.release(workspace.allocateBytes(BYTES));
  workspace.allocateBytes(BYTES / 2).fill(9);
  expect(contents()).toEqual([[0], [1], [2]]);
});

test("closing the workspace frees them", () => {
  const { workspace, contents } = withThreeParked(BYTES);
  workspace.close();
  expect(workspace.memoryUse.current).toBe(0);
  expect(contents()).toEqual([[], [], []]);
});
