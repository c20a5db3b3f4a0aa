// Tries one layout for a pass: wires it, fits it to the budget, and estimates its time.
import type { Carrier } from "../expr/along.js";
import { isCarrier } from "../expr/along.js";
import type { Node } from "../expr/operations.js";
import { inOrder } from "../expr/traverse.js";
import { fuse, type Kernel } from "../optimize/fuse.js";
import { rootAccess } from "./access.js";
import { type CompiledKernel, compileKernel } from "./compile.js";
import { COSTS } from "./costs.js";
import {
  bytesOfEach,
  crewKernels,
  crewReads,
  type Divisible,
  leastCrew,
  timeSaved,
} from "./crews.js";
import { needsPrefixes } from "./crossing.js";
import { bytesInFlight, flightWithin } from "./flight.js";
import type { Draft, Goal } from "./goals/goal.js";
import { prefixBytes } from "./goals/totals.js";
import { blockCount, type Layout, taskCount } from "./layout.js";
import type { Profile, ProfiledSource } from "./profile.js";
import { arrangeReads, divisionOf, isRemote, rereadsOf, type SourceRead } from "./sources.js";
import type { Budget, Intermediate } from "./stages.js";
import { Wiring } from "./wiring.js";

export interface PassContext extends Budget {
  readonly intermediates: readonly Intermediate[];
  allowsPrefixes(scan: Carrier, starts: readonly number[]): boolean;
  /** Whether an earlier stage may copy this source into better chunks. */
  mayRegrid(source: Node): boolean;
}

export interface Trial {
  readonly layout: Layout;
  readonly wiring: Wiring;
  readonly drafts: readonly Draft[];
  /** What it needs with one task at a time. */
  readonly leastMemory: number;
  readonly workingMemory: number;
  /** 0 if it does not fit. */
  readonly concurrency: number;
  readonly ahead: number;
  readonly bytesRead: number;
  readonly profile: Profile;
  /** The sources whose chunks are cut across so often that copying them first is cheaper. */
  readonly regrids: readonly SourceRead[];
  /** Of all threads together, in nanoseconds. */
  readonly work: number;
  /** In nanoseconds. If it does not fit: what it would take if it did. */
  readonly time: number;
}

/** Decoding a chunk more often than this costs more than a copy through scratch. */
const mostRereads = (source: Node) => (isRemote(source) ? 1.5 : 3);

function kernelsFor(goals: readonly Goal[], isolated: ReadonlySet<string>) {
  const accumulated = goals.flatMap((goal) => (goal.accumulated ? [goal.accumulated] : []));
  const fusion = fuse(
    goals.flatMap((goal) => goal.yielded),
    accumulated,
    isolated,
  );
  const compiled = new Map<Kernel | undefined, CompiledKernel>();
  const compile = (kernel: Kernel | undefined) => {
    if (kernel && !compiled.has(kernel)) compiled.set(kernel, compileKernel(kernel));
    return compiled.get(kernel);
  };
  return {
    kernelOf: (node: Node) => compile(fusion.kernelOf(node)),
    accumulatorOf: (goal: Goal) =>
      compile(fusion.accumulators.find(({ heads }) => heads === goal.accumulated)),
  };
}

function readingOf({ sources }: Wiring, layout: Layout, context: PassContext) {
  const reading = {
    bytesRead: 0,
    work: 0,
    sources: [] as ProfiledSource[],
    regrids: [] as SourceRead[],
    divisible: [] as Divisible[],
  };
  const bySource = new Map<string, SourceRead[]>();
  for (const read of sources)
    bySource.set(read.pipe.node.id, [...(bySource.get(read.pipe.node.id) ?? []), read]);
  for (const reads of bySource.values()) {
    arrangeReads(reads, layout).forEach((bytes, index) => {
      const { pipe, access } = reads[index];
      const { node } = pipe;
      reading.sources.push({ pipe, access, bytesRead: bytes });
      const excess = context.mayRegrid(node)
        ? rereadsOf(reads[index], layout) / mostRereads(node)
        : 0;
      if (excess > 1) reading.regrids.push(reads[index]);
      reading.bytesRead += node.op.kind === "stored" ? bytes : 0;
      const work =
        (bytes / Math.max(excess, 1)) * (isRemote(node) ? COSTS.remoteByte : COSTS.localByte);
      reading.work += work;
      const division = divisionOf(reads[index]);
      if (division) reading.divisible.push({ ...division, work });
    });
  }
  return reading;
}

export const nodesOf = (goals: readonly Goal[]) =>
  inOrder(goals.flatMap((goal) => [...goal.yielded, ...(goal.accumulated ?? [])]));

/** Returns a function that tries a layout, and gives undefined if it cannot work at all. */
export function trialsOf(goals: readonly Goal[], context: PassContext) {
  const carriers = nodesOf(goals).filter(isCarrier);
  const isTotals = ({ op }: Carrier) => op.kind === "scan" && op.settings.totals === true;
  const idsOf = (test: (carrier: Carrier) => boolean) =>
    new Set(carriers.filter(test).map(({ id }) => id));
  const fused = kernelsFor(goals, idsOf(isTotals));
  let apart: typeof fused | undefined;

  function wire(layout: Layout, kernels: typeof fused) {
    const { intermediates, allowsPrefixes } = context;
    const wiring = new Wiring({
      layout,
      intermediates,
      allowsPrefixes,
      kernelOf: kernels.kernelOf,
    });
    const access = rootAccess(layout);
    const drafts = goals.map((goal) => goal.draft(wiring, access, kernels.accumulatorOf(goal)));
    if (!wiring.wantsIsolation) return { wiring, drafts };
    apart ??= kernelsFor(
      goals,
      idsOf((carrier) => isTotals(carrier) || needsPrefixes(carrier)),
    );
    return wire(layout, apart);
  }

  return (layout: Layout): Trial | undefined => {
    const { wiring, drafts } = wire(layout, fused);
    if (wiring.cuts.some((cut) => goals.some((goal) => goal.stores?.id === cut.node.id)))
      return undefined;
    const reading = readingOf(wiring, layout, context);
    const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
    const perTask = Math.ceil(
      wiring.holdings.total("bytes") + sum(drafts.map((draft) => draft.bytes)),
    );
    const perAhead = wiring.holdings.total("bytesPerAhead");
    const resident =
      sum(drafts.map((draft) => draft.resident ?? 0)) +
      sum(wiring.prefixed.map(({ pipe: { kernel }, starts }) => prefixBytes(kernel, starts)));

    const [tasks, blocks] = [taskCount(layout), blockCount(layout)];
    const { threads } = context;
    const room = context.memory - resident;
    const remote = wiring.sources.some(({ pipe }) => isRemote(pipe.node));
    const flight = flightWithin(room, threads, {
      tasks,
      blocks,
      perTask,
      perAhead,
      isRemote: remote,
    });
    const { concurrency, ahead } = flight;
    let workingMemory = bytesInFlight({ perTask, perAhead }, flight);
    if (concurrency > 0) {
      workingMemory += crewKernels(wiring.divisible, room - workingMemory, threads, flight);
      workingMemory += crewReads(reading.divisible, room - workingMemory, threads, flight, remote);
    }

    const workers = Math.min(context.workers ?? 1, tasks);
    const busy = Math.min(workers * Math.min(threads, concurrency || tasks), tasks);
    const passes = 1 + wiring.prefixed.length;
    const work = wiring.work + reading.work;
    // A task writes for itself, which has no estimate, and is what would then hold it up.
    const writesOut = drafts.some((draft) => draft.writesOut);
    const saved = (pipes: readonly Divisible[]) =>
      writesOut ? 0 : timeSaved(pipes, blocks, busy, workers * threads);
    const elapsed =
      ahead > 0
        ? Math.max(work / (workers * threads), wiring.work / busy - saved(wiring.divisible))
        : work / busy - saved([...wiring.divisible, ...reading.divisible]);
    return {
      layout,
      wiring,
      drafts,
      leastMemory: resident + perTask,
      workingMemory,
      concurrency,
      ahead,
      bytesRead: reading.bytesRead,
      profile: {
        sources: reading.sources,
        held: wiring.held,
        perTask,
        perAhead,
        perHelper: bytesOfEach(wiring.divisible),
        crew: leastCrew(wiring.divisible, wiring.work),
        holdsUnpooled: wiring.holdsUnpooled || drafts.some((draft) => draft.holdsUnpooled),
      },
      regrids: reading.regrids,
      work: passes * work,
      time: passes * (elapsed + (blocks / workers) * COSTS.block + COSTS.stage),
    };
  };
}
