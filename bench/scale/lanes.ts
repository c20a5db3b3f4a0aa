// What `apply` spends on each lane beside the function, on lanes so short that their copy costs little.
import * as lz from "lazarr";
import { firstValue } from "../parallel/functions.js";
import type { Measured } from "../suite.js";
import { median } from "../timing.js";

const LANES = 4e6;

export async function laneOverhead(): Promise<Measured> {
  const x = await lz.random([8, LANES]).persist();
  const result = lz.apply(firstValue, [x], { axis: 0 });
  const times: number[] = [];
  for (let round = 0; round < 5; round++) {
    const before = process.cpuUsage();
    await result.compute({ threads: 1 });
    const { user, system } = process.cpuUsage(before);
    times.push((user + system) / LANES);
  }
  const ours = median(times);
  return {
    ours,
    unit: "µs/lane",
    target: { text: "1 µs", met: ours <= 1 },
    note: "processor time, with the copy of 8 values and the call",
  };
}
