// What ten million labels cost in memory.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import * as lz from "lazarr";
import { megabytes, OUR_TARGET } from "../pipelines/processes.js";
import { root } from "../python.js";
import type { Row } from "../suite.js";

const LENGTH = 1e7;
const MEMORY = 32e6;

export async function resampledTimes(period: string): Promise<Omit<Row, "name">> {
  const store = join(OUR_TARGET, "series");
  const attrs = { units: "seconds since 2020-01-01" };
  const options = { dims: ["time"], chunks: 1e5 };
  await lz
    .arange(LENGTH, { ...options, dtype: "float64", attrs })
    .toZarr(join(OUR_TARGET, "time"), { mode: "overwrite" });
  await lz.random(LENGTH, { ...options, dtype: "float32" }).toZarr(store, { mode: "overwrite" });

  // A shell's child starts with a peak of its own, where ours would inherit this process's.
  const command = [process.execPath, join(root, "build/bench/scale/group-times.js")];
  const { seconds, resident, groups } = JSON.parse(
    execFileSync("sh", ["-c", '"$@"; true', "sh", ...command, store, period, String(MEMORY)], {
      encoding: "utf8",
    }),
  );
  const most = MEMORY + 100e6 + 2 * Float64Array.BYTES_PER_ELEMENT * LENGTH;
  return {
    ours: resident / 1e6,
    unit: "MB",
    target: { text: megabytes(most), met: resident <= most },
    note: `${groups.toLocaleString("en")} groups in ${seconds.toFixed(2)} s`,
  };
}
