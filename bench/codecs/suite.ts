// One chunk of the workloads' cube, beside numcodecs, and for gzip beside libdeflate too.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { CodecOption } from "#zarr-io";
import { pythonOf, root } from "../python.js";
import { compared, type Row, type Selection } from "../suite.js";
import { median } from "../timing.js";
import { timedChunk } from "./chunk.js";

const CODECS: Record<string, CodecOption> = {
  "blosc-lz4": "blosc",
  "blosc-lz4-bitshuffle": { name: "blosc", configuration: { shuffle: "bitshuffle" } },
  "blosc-zstd": { name: "blosc", configuration: { cname: "zstd", clevel: 3 } },
  zstd: { name: "zstd", configuration: { checksum: false } },
  gzip: "gzip",
};

const [DAYS, POINTS] = [60, 180 * 180];
const ROUNDS = 5;

const weather = () =>
  Float32Array.from({ length: DAYS * POINTS }, (_, index) => {
    const season = 10 * Math.sin((2 * Math.PI * Math.floor(index / POINTS)) / 365.25);
    const radius = Math.sqrt(-2 * Math.log(1 - Math.random()));
    const value = 285 + season + radius * Math.cos(2 * Math.PI * Math.random());
    return Math.random() < 0.1 ? NaN : Math.round(100 * value) / 100;
  });

async function measure(codec: CodecOption, direction: string, folder: string, solo: boolean) {
  const values = weather();
  writeFileSync(join(folder, "values"), values);
  const chunk = await timedChunk(values, "float32", codec, folder);
  const library = codec === "gzip" ? "libdeflate" : "numcodecs";
  const script = [join(root, "bench/codecs/peer.py"), library, folder, direction];
  const python = solo ? undefined : pythonOf("other-peers");
  const [ours, theirs]: number[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    if (python) theirs.push(Number(execFileSync(python, script)));
    const source = solo ? "ours" : "theirs";
    ours.push(await (direction === "read" ? chunk.secondsToRead(source) : chunk.secondsToWrite()));
  }
  chunk.close();
  const peer = solo ? undefined : { name: library, figure: 1000 * median(theirs) };
  const sizes = (solo ? ["ours"] : ["ours", "theirs"]).map(
    (name) => statSync(join(folder, name, "0")).size,
  );
  const note = `stored in ${sizes.map((size) => (size / 1e6).toFixed(2)).join(" and ")} MB`;
  return { ...compared(1000 * median(ours), peer), note };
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
