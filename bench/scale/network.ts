// The checks that read the cube from a server in another process.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { cube, repeat, runOurs, warm } from "../pipelines/processes.js";
import { root } from "../python.js";
import type { Measured } from "../suite.js";
import { median } from "../timing.js";

/** Gives `use` the URL of a server of the folder, which answers each request so many milliseconds late. */
export async function serving<Result>(
  folder: string,
  delay: number,
  use: (url: string) => Result | Promise<Result>,
): Promise<Result> {
  const script = join(root, "build/bench/scale/server.js");
  const server = spawn(process.execPath, [script, folder, String(delay)], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  try {
    const [port] = await once(server.stdout, "data");
    return await use(`http://127.0.0.1:${Number(String(port))}`);
  } finally {
    server.kill();
  }
}

const secondsOverHttp = (delay: number) =>
  serving(cube(), delay, (url) => {
    runOurs("chain", url); // Has the server load the files.
    return repeat(3, () => runOurs("chain", url)).seconds;
  });

export async function latency(): Promise<Measured> {
  const [prompt, late] = [await secondsOverHttp(0), await secondsOverHttp(30)];
  return {
    ours: late / prompt,
    unit: "× time",
    target: { text: "1.5×", met: late / prompt <= 1.5 },
    note: `chain: ${prompt.toFixed(2)} s, then ${late.toFixed(2)} s with 30 ms a request`,
  };
}

/** Our own processor time over HTTP, against that from a folder, in pairs. */
export async function httpCost(): Promise<Measured> {
  warm(cube());
  const pairs = await serving(cube(), 0, (url) => {
    runOurs("chain", url);
    return Array.from({ length: 7 }, () =>
      [cube(), url].map((store) => runOurs("chain", store).cpuSeconds ?? Number.NaN),
    );
  });
  const [folder, http] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
  const times = median(pairs.map(([fromFolder, overHttp]) => overHttp / fromFolder));
  return {
    ours: times,
    unit: "× CPU",
    target: { text: "1.5×", met: times <= 1.5 },
    note: `chain: ${folder.toFixed(2)} s from a folder, ${http.toFixed(2)} s over HTTP`,
  };
}
