/** What a job's process reports. */
export interface Figures {
  readonly seconds: number;
  /** The process's peak resident memory, in bytes. */
  readonly resident: number;
  /** As stored. Of lazarr only. */
  readonly bytesRead?: number;
  /** Of all threads. Of lazarr only. */
  readonly cpuSeconds?: number;
  /** Whether it wrote to scratch. Of lazarr only. */
  readonly spills?: boolean;
}

/** Runs `work`, and gives what it returned, with its figures. */
export async function measured<Value>(work: () => Promise<Value>): Promise<[Value, Figures]> {
  const [start, before] = [performance.now(), process.cpuUsage()];
  const value = await work();
  const seconds = (performance.now() - start) / 1000;
  const { user, system } = process.cpuUsage(before);
  const resident = process.resourceUsage().maxRSS * 1024;
  return [value, { seconds, resident, cpuSeconds: (user + system) / 1e6 }];
}
