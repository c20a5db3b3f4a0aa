// What a user waits for in a notebook: the import, and a point's series from a warm cache.
import { execFileSync } from "node:child_process";
import * as lz from "lazarr";
import { cube } from "../pipelines/processes.js";
import { root } from "../python.js";
import type { Measured } from "../suite.js";
import { median } from "../timing.js";

export function importTime(): Measured {
  const program =
    'const start = performance.now(); await import("lazarr"); console.log(performance.now() - start)';
  const run = () =>
    Number(execFileSync(process.execPath, ["--input-type=module", "-e", program], { cwd: root }));
  const milliseconds = median(Array.from({ length: 15 }, run));
  return { ours: milliseconds, unit: "ms", target: { text: "60 ms", met: milliseconds <= 60 } };
}

export async function pointQuery(): Promise<Measured> {
  const x = await lz.open(`${cube()}/cube`);
  const executor = lz.local({ memory: "256MB", cache: "256MB" });
  const runs: { milliseconds: number; chunks: number }[] = [];
  for (let query = 0; query < 101; query++) {
    let chunks = 0;
    const start = performance.now();
    await x
      .slice({ y: query, x: 100 })
      .compute({ executor, onReport: ({ chunksRead }) => (chunks = chunksRead) });
    runs.push({ milliseconds: performance.now() - start, chunks });
  }
  const [first, ...later] = runs;
  const milliseconds = median(later.map((run) => run.milliseconds));
  const chunks = later.reduce((sum, run) => sum + run.chunks, 0);
  return {
    ours: milliseconds,
    unit: "ms",
    target: { text: "5 ms, no reads", met: milliseconds <= 5 && chunks === 0 },
    note: `the first took ${first.milliseconds.toFixed(0)} ms and read ${first.chunks} chunks; 100 more read ${chunks}`,
  };
}
