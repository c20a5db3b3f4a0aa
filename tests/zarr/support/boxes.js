// Reads and writes through zarr-io alone, without the engine.
import { expect } from "vitest";
import { Workspace } from "#kernels/runtime";
import { noCounts, prepareWrite } from "#zarr-io";

export async function withIo(work) {
  const workspace = new Workspace({ threads: 2, retain: 1 << 26 });
  const counts = noCounts();
  try {
    return await work({ workspace, counts });
  } finally {
    workspace.close();
  }
}

export const wholeBox = (shape) => ({ start: shape.map(() => 0), shape });

export const readBox = (array, box = wholeBox(array.shape)) =>
  withIo(async (io) => {
    const block = io.workspace.allocate(array.dtype, box.shape);
    await array.read(box, block, io);
    return block.data.slice();
  });

/** Also checks that the sink keeps to the memory that it states. */
export async function writeWhole(data, array, target, options = {}) {
  const { dtype, shape } = array;
  const labels = { dims: shape.map(() => null), coords: {}, attrs: {} };
  const whole = { ...labels, chunks: shape, fingerprint: "test", reads: [], ...array };
  const pending = await prepareWrite([whole], target, options);
  await pending.begin(null);
  await withIo(async (io) => {
    const block = io.workspace.allocate(dtype, shape);
    block.data.set(data);
    await pending.sinks[0].write(wholeBox(shape), block, io);
    const { current, peak } = io.workspace.memoryUse;
    expect(current).toBe(data.byteLength);
    expect(peak - current).toBeLessThanOrEqual(pending.sinks[0].writeOverhead);
  });
  await pending.commit();
}
