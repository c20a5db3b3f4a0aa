// Times one chunk between a file and memory, on one thread.
import { rmSync } from "node:fs";
import { join } from "node:path";
import type { DType } from "#kernels";
import { Workspace } from "#kernels/runtime";
import { type CodecOption, noCounts, openArray, prepareWrite } from "#zarr-io";
import { median } from "../timing.js";

async function medianSeconds(work: () => Promise<void>, before?: () => void): Promise<number> {
  const times: number[] = [];
  for (let total = 0; total < 0.2; total += times[times.length - 1]) {
    before?.();
    const start = performance.now();
    await work();
    times.push((performance.now() - start) / 1000);
  }
  return median(times);
}

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView) =>
  Buffer.from(buffer, byteOffset, byteLength);

/** Writes the values to `folder` as the array "ours", of one chunk in format 2. */
export async function timedChunk(
  values: ArrayBufferView & { length: number },
  dtype: DType,
  codec: CodecOption,
  folder: string,
) {
  const io = { workspace: new Workspace({ threads: 1, retain: 1 << 28 }), counts: noCounts() };
  const box = { start: [0], shape: [values.length] };
  const [block, copy] = [0, 1].map(() => io.workspace.allocate(dtype, box.shape));
  bytesOf(values).copy(bytesOf(block.data));

  const labels = { dims: [null], attrs: {}, fingerprint: "", reads: [] };
  const array = { ...labels, dtype, shape: box.shape, chunks: box.shape };
  const prepare = (name: string) => prepareWrite([array], join(folder, name), { format: 2, codec });
  const finished = await prepare("ours");
  await finished.begin(null);
  await finished.sinks[0].write(box, block, io);
  await finished.commit();
  const { sinks } = await prepare("timed");
  return {
    storedBytes: io.counts.bytesWritten,
    secondsToWrite: () =>
      medianSeconds(
        () => sinks[0].write(box, block, io),
        () => rmSync(join(folder, "timed/0"), { force: true }),
      ),
    /** Of the array of this name, which must hold the same values. */
    async secondsToRead(name = "ours") {
      const stored = await openArray(join(folder, name));
      const seconds = await medianSeconds(() => stored.read(box, copy, io));
      if (bytesOf(copy.data).equals(bytesOf(values))) return seconds;
      throw new Error("the chunk does not read back as it was written");
    },
    close: () => io.workspace.close(),
  };
}
