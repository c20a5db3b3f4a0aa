// Prints what each codec makes of some arrays, to choose one by: compare.js ARRAY...
// Each is taken as one chunk, of at most its first 2 million values. Floats are taken as float32.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as lz from "lazarr";
import { isFloat } from "#kernels";
import { timedChunk } from "./chunk.js";

const MOST_VALUES = 2e6;
const CODECS: Record<string, lz.CodecOption> = {
  zstd: "zstd",
  "zstd, level 3": { name: "zstd", configuration: { level: 3 } },
  blosc: "blosc",
  "blosc with zstd": { name: "blosc", configuration: { cname: "zstd", clevel: 1 } },
  gzip: "gzip",
};

for (const source of process.argv.slice(2)) {
  const x = await lz.open(source);
  const perStep = x.shape.slice(1).reduce((size, length) => size * length, 1);
  const start = x.slice([lz.slice(0, Math.ceil(MOST_VALUES / perStep))]);
  const { data, dtype } = await (isFloat(x.dtype) ? start.astype("float32") : start).compute();
  const values = data.subarray(0, MOST_VALUES);
  const rows: Record<string, object> = {};
  for (const [name, codec] of Object.entries(CODECS)) {
    const folder = mkdtempSync(join(tmpdir(), "lazarr-bench-"));
    const chunk = await timedChunk(values, dtype, codec, folder);
    const rate = (seconds: number) => Math.round(values.byteLength / 1e6 / seconds);
    rows[name] = {
      "size, %": Math.round((100 * chunk.storedBytes) / values.byteLength),
      "write, MB/s": rate(await chunk.secondsToWrite()),
      "read, MB/s": rate(await chunk.secondsToRead()),
    };
    chunk.close();
    rmSync(folder, { recursive: true });
  }
  console.log(`${JSON.stringify(source)}: ${(values.byteLength / 1e6).toFixed(1)} MB of ${dtype}`);
  console.table(rows);
}
