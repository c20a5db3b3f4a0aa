// One chunk of the pipelines' cube, between a file and memory on one thread, beside numcodecs.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { View } from "#kernels";
import { Workspace } from "#kernels/runtime";
import { type CodecOption, type IoContext, noCounts, openArray, prepareWrite } from "#zarr-io";
import { pythonOf, root } from "../python.js";
import { compared, type Row, type Selection } from "../suite.js";
import { median } from "../timing.js";

const CODECS: Record<string, CodecOption> = {
  "blosc-lz4": "blosc",
  "blosc-lz4-bitshuffle": { name: "blosc", configuration: { shuffle: "bitshuffle" } },
  "blosc-zstd": { name: "blosc", configuration: { cname: "zstd", clevel: 3 } },
  zstd: { name: "zstd", configuration: { checksum: false } },
  gzip: "gzip",
};

const [DAYS, POINTS] = [60, 180 * 180];
const BOX = { start: [0], shape: [DAYS * POINTS] };
const ROUNDS = 5;

function fillWithWeather({ data }: View): void {
  for (let index = 0; index < data.length; index++) {
    const season = 10 * Math.sin((2 * Math.PI * Math.floor(index / POINTS)) / 365.25);
    const radius = Math.sqrt(-2 * Math.log(1 - Math.random()));
    const value = 285 + season + radius * Math.cos(2 * Math.PI * Math.random());
    data[index] = Math.random() < 0.1 ? NaN : Math.round(100 * value) / 100;
  }
}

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

async function measure(codec: CodecOption, direction: string, folder: string, solo: boolean) {
  const counts = noCounts();
  const io: IoContext = { workspace: new Workspace({ threads: 1, retain: 1 << 28 }), counts };
  const [block, copy] = [0, 1].map(() => io.workspace.allocate("float32", BOX.shape));
  fillWithWeather(block);
  writeFileSync(join(folder, "values"), block.data);

  const labels = { dims: [null], attrs: {}, fingerprint: "", reads: [] };
  const array = { ...labels, dtype: block.dtype, shape: BOX.shape, chunks: BOX.shape };
  const prepare = (name: string) => prepareWrite([array], join(folder, name), { format: 2, codec });
  const finished = await prepare("ours");
  await finished.begin(null);
  await finished.sinks[0].write(BOX, block, io);
  await finished.commit();
  const { sinks } = await prepare("timed");
  const write = () => sinks[0].write(BOX, block, io);
  const clear = () => rmSync(join(folder, "timed/0"), { force: true });

  const script = [join(root, "bench/codecs/peer.py"), folder, direction];
  const python = solo ? undefined : pythonOf();
  const [ours, theirs]: number[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    if (python) theirs.push(Number(execFileSync(python, script)));
    const stored = await openArray(join(folder, solo ? "ours" : "theirs"));
    const read = () => stored.read(BOX, copy, io);
    await read();
    if (!Buffer.from(copy.data.buffer).equals(Buffer.from(block.data.buffer))) {
      throw new Error("the chunk does not read back as it was written");
    }
    ours.push(await (direction === "read" ? medianSeconds(read) : medianSeconds(write, clear)));
  }
  io.workspace.close();
  const peer = solo ? undefined : { name: "numcodecs", figure: 1000 * median(theirs) };
  return compared(1000 * median(ours), peer);
}

export async function* codecs({ includes, solo }: Selection): AsyncIterable<Row> {
  for (const [codecName, codec] of Object.entries(CODECS)) {
    for (const direction of ["read", "write"]) {
      const name = `codecs/${codecName}/${direction}`;
      if (!includes(name)) continue;
      const folder = mkdtempSync(join(tmpdir(), "lazarr-bench-"));
      try {
        yield { name, unit: "ms", ...(await measure(codec, direction, folder, solo)) };
      } finally {
        rmSync(folder, { recursive: true });
      }
    }
  }
}
