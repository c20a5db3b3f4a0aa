// What a run has done, stage by stage.
import { addCounts, type IoCounts, noCounts } from "#zarr-io";
import type { Stage } from "../plan/physical-plan.js";

/** What one stage of a run did. */
export interface StageReport extends IoCounts {
  /** As in the plan. */
  name: string;
  /** How many pieces of work it was cut into. */
  tasks: number;
  /** From its start to its end. Stages that run side by side each count the whole time. */
  seconds: number;
  /**
   * The processor time of all threads meanwhile, shared evenly with any other stages that the process
   * was running. On a cluster, that of the workers.
   */
  cpuSeconds: number;
}

/** What a run did. */
export interface Report extends IoCounts {
  /** Of all stages together. */
  tasks: number;
  /** The most memory that the run's buffers and worker threads took at once, in bytes. On a cluster, in one process. */
  peakMemory: number;
  /** From start to end. */
  seconds: number;
  /** In the order of the plan's stages. */
  stages: StageReport[];
  /** Only in the mode "update". */
  update?: UpdateReport;
}

/** What a write in the mode "update" was spared. */
export interface UpdateReport {
  /** The chunks or shards of the target that were right already. */
  chunksKept: number;
  /** Why it did more than the changes to its inputs called for, if it did. */
  reasons: string[];
}

/** Adds up the reports of runs that followed each other. */
export function joinReports(reports: readonly Report[]): Report {
  const total: Report = { tasks: 0, ...noCounts(), peakMemory: 0, seconds: 0, stages: [] };
  for (const report of reports) {
    addCounts(total, report);
    total.tasks += report.tasks;
    total.seconds += report.seconds;
    total.peakMemory = Math.max(total.peakMemory, report.peakMemory);
    total.stages.push(...report.stages);
  }
  return total;
}

type Meter = Pick<StageReport, "cpuSeconds">;

/** The meters that now share the process's processor time. */
const meters = new Set<Meter>();
let lastReading = 0;

function readMeters(): void {
  const { user, system } = process.cpuUsage();
  const reading = (user + system) / 1e6;
  for (const meter of meters) meter.cpuSeconds += (reading - lastReading) / meters.size;
  lastReading = reading;
}

/** Adds to `meter` its share of the processor time that the process takes during `work`. */
export async function meteringCpu<Result>(
  meter: Meter,
  work: () => Promise<Result>,
): Promise<Result> {
  readMeters();
  meters.add(meter);
  try {
    return await work();
  } finally {
    readMeters();
    meters.delete(meter);
  }
}

export class Metrics {
  /** For what is read and written outside any stage. */
  readonly outside = noCounts();
  readonly #stages: ReadonlyMap<number, StageReport>;
  /** The stages that are being timed, with the bytes that each had read before. */
  readonly #active = new Map<StageReport, number>();
  #bytesReadBefore = 0;

  constructor(stages: readonly Stage[]) {
    this.#stages = new Map(
      stages.map(({ id, name, tasks }) => [
        id,
        { name, tasks, seconds: 0, cpuSeconds: 0, ...noCounts() },
      ]),
    );
  }

  get stages(): StageReport[] {
    return [...this.#stages.values()];
  }

  /** The bytes read so far. This is asked after each block, and so looks only at the active stages. */
  get bytesRead(): number {
    let bytes = this.#bytesReadBefore;
    for (const [{ bytesRead }, before] of this.#active) bytes += bytesRead - before;
    return bytes;
  }

  get total(): IoCounts {
    const total = { ...this.outside };
    for (const stage of this.#stages.values()) addCounts(total, stage);
    return total;
  }

  /** Times `work`, which adds what it does to the stage's report. A stage may be timed in several parts. */
  async during({ id }: Stage, work: (report: StageReport) => Promise<void>): Promise<void> {
    const [report, began] = [this.#stages.get(id) as StageReport, performance.now()];
    const before = report.bytesRead;
    this.#active.set(report, before);
    await work(report);
    this.#active.delete(report);
    this.#bytesReadBefore += report.bytesRead - before;
    report.seconds += (performance.now() - began) / 1000;
  }
}
