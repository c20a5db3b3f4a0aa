// Reads and writes through zarr-io alone, without the engine.
import { contiguousView, Workspace } from "#kernels";
import { prepareWrite } from "#zarr-io";

export async function withIo(work) {
  const workspace = new Workspace({ threads: 2, retain: 1 << 26 });
  const counts = { chunksRead: 0, bytesRead: 0, chunksWritten: 0, bytesWritten: 0 };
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

export async function writeWhole(data, array, target, options = {}) {
  const { dtype, shape } = array;
  const labels = { dims: shape.map(() => null), coords: {}, attrs: {} };
  const whole = { ...labels, chunks: shape, fingerprint: "test", reads: [], ...array };
  const pending = await prepareWrite([whole], target, options);
  await pending.begin(null);
  const block = contiguousView(data, dtype, shape);
  await withIo((io) => pending.sinks[0].write(wholeBox(shape), block, io));
  await pending.commit();
}
