// A night's work: a day is appended to the cube's five years, and two products are brought up to date.
import { rmSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as lz from "lazarr";
import { MEMORY } from "../pipelines/jobs.js";
import { cube } from "../pipelines/processes.js";
import type { Measured } from "../suite.js";

const running = { memory: MEMORY, threads: 2 };

const total = (reports: lz.Report[], field: "chunksRead" | "chunksWritten") =>
  reports.reduce((sum, report) => sum + report[field], 0);

async function timed(work: () => Promise<lz.Report[]>) {
  const start = performance.now();
  const reports = await work();
  return {
    seconds: (performance.now() - start) / 1000,
    read: total(reports, "chunksRead"),
    written: total(reports, "chunksWritten"),
  };
}

export async function nightlyUpdate(): Promise<Measured> {
  const folder = await mkdtemp(join(tmpdir(), "lazarr-bench-"));
  const [archive, smooth, monthly] = ["archive", "smooth", "monthly"].map((name) =>
    join(folder, `${name}.zarr/cube`),
  );
  async function update() {
    const x = await lz.open(archive);
    const options = { ...running, mode: "update" } as const;
    return [
      await x.rolling(31, { axis: "time" }).mean().toZarr(smooth, options),
      await x.resample("MS").mean().toZarr(monthly, options),
    ];
  }
  try {
    const all = await lz.open(`${cube()}/cube`);
    const arrive = (time: lz.Slice) => async () => [
      await all.slice({ time }).toZarr(archive, { ...running, append: "time" }),
      ...(await update()),
    ];
    const first = await timed(arrive(lz.slice(0, -1)));
    const night = await timed(arrive(lz.slice(-1)));
    const share = 100 * Math.max(night.read / first.read, night.written / first.written);
    const describe = ({ read, written, seconds }: typeof first) =>
      `${read} read and ${written} written in ${seconds.toFixed(2)} s`;
    return {
      ours: share,
      unit: "% of the chunks",
      target: { text: "10%", met: share < 10 },
      note: `${describe(night)}; the same three steps on five years had ${describe(first)}`,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
