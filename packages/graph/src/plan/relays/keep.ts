// An anomaly goes over its input twice: to fold it, and to use what that gave. In a relay the first
// pass hands its decoded blocks on to the second.
import { counted, formatBytes, itemSize } from "#kernels";
import { is } from "../../expr/operations.js";
import { isAligned, volumeOf } from "../access.js";
import { bytesInFlight } from "../flight.js";
import type { ProfiledSource } from "../profile.js";
import type { Pass, Stage } from "../stages.js";
import { columnCount, type Pair, type PassStage, shareOf } from "./columns.js";

/** A round must fill the threads this many times over, since they drain at its end. */
const LEAST_REFILLS = 4;
/** Keeping less of the input than this does not pay for the memory and the rounds. */
const LEAST_SHARE = 1 / 2;

/** By their ids, the stored arrays of which a pass reads each chunk for one block alone. */
function blockwiseSources({ layout, profile }: Pass): Map<string, ProfiledSource> {
  const readers = new Map<string, number>();
  for (const { pipe } of profile.sources)
    readers.set(pipe.node.id, (readers.get(pipe.node.id) ?? 0) + 1);
  const blockwise = profile.sources.filter(
    ({ pipe: { node }, access }) =>
      is(node, "stored") &&
      access.repeats === 1 &&
      readers.get(node.id) === 1 &&
      access.axes.every(
        (own, axis) => !own.broken && !own.sparse && isAligned(own, node.chunks[axis], layout),
      ),
  );
  return new Map(blockwise.map((source) => [source.pipe.node.id, source]));
}

interface CommonSource {
  readonly giver: ProfiledSource;
  readonly taker: ProfiledSource;
}

/** The sources of which both passes, which have one shape, ask for the same boxes. */
export function commonSources(first: Pass, second: Pass): CommonSource[] {
  const [a, b] = [first.layout.blocks, second.layout.blocks];
  if (!a.every((own, axis) => own.count === b[axis].count && own.hasEdgesOf(b[axis]))) return [];
  const givers = blockwiseSources(first);
  return [...blockwiseSources(second)].flatMap(([id, taker]) => {
    const giver = givers.get(id);
    return giver?.access.path === taker.access.path ? [{ giver, taker }] : [];
  });
}

const blocksInFlight = ({ concurrency, work }: PassStage) => concurrency * (1 + work.ahead);

/** The fewest columns that keep the threads of both passes as busy as they would be otherwise. */
function columnsPerRound({ first, second, columns, threads }: Pair): number {
  const share = Math.max(
    Math.min(threads, first.concurrency) / first.work.profile.crew / first.tasks,
    (LEAST_REFILLS * blocksInFlight(first)) / first.blocks,
    (LEAST_REFILLS * second.concurrency) / second.tasks,
  );
  return Math.ceil(columnCount(columns) * Math.min(share, 1));
}

/** For rounds of so many tasks. Where fewer run at once, each reads further ahead. */
function narrowed(stage: PassStage, tasks: number): PassStage {
  const { profile } = stage.work;
  // Of five tasks, four at a time would leave the last to run alone.
  const concurrency = Math.ceil(tasks / Math.ceil(tasks / stage.concurrency));
  const ahead = Math.floor(blocksInFlight(stage) / concurrency) - 1;
  const workingMemory =
    stage.workingMemory -
    bytesInFlight(profile, { concurrency: stage.concurrency, ahead: stage.work.ahead }) +
    bytesInFlight(profile, { concurrency, ahead }) +
    (stage.concurrency - concurrency) * profile.perHelper;
  return { ...stage, concurrency, workingMemory, work: { ...stage.work, ahead } };
}

/** The bytes that a pass must have beside the kept blocks, and what each further task takes. */
function startOf({ work, tasks, blocks, concurrency, workingMemory }: PassStage, threads: number) {
  const perTask = bytesInFlight(work.profile, { concurrency: 1, ahead: work.ahead });
  // Tasks of one block each soon use up what was kept, so it is enough to start with a few.
  const waiting = tasks === blocks && work.profile.holdsUnpooled ? concurrency - threads : 0;
  return { bytes: workingMemory - Math.max(waiting, 0) * perTask, perTask };
}

/** The pair as a relay that keeps blocks, if enough of them fit. */
export function keepingBlocks(pair: Pair, sources: readonly CommonSource[]): Stage[] | undefined {
  const { second, columns, room, threads } = pair;
  if (pair.first.work.sinks.some(({ kind }) => kind !== "fold")) return undefined;
  const perRound = columnsPerRound(pair);
  const first = narrowed(
    pair.first,
    Math.ceil((pair.first.tasks * perRound) / columnCount(columns)),
  );
  const input = sources.reduce(
    (sum, { taker: { pipe, access } }) =>
      sum + volumeOf(access, second.work.layout) * itemSize(pipe.node.dtype),
    0,
  );
  const wanted = Math.ceil(input * shareOf(columns, perRound));

  // A pass seldom takes all that it might. The pool gives up kept blocks if it does, so room need
  // be set aside only for a pass that takes memory from elsewhere too.
  const start = startOf(second, threads);
  const setAside = Math.max(
    first.work.profile.holdsUnpooled ? first.workingMemory : 0,
    second.work.profile.holdsUnpooled ? start.bytes : 0,
  );
  const capacity = Math.min(wanted, Math.floor(room - setAside));
  const busiest = Math.max(first.workingMemory, start.bytes);
  const certain = Math.min(wanted, Math.floor(room - busiest));
  const workingMemory = Math.max(busiest + certain, second.workingMemory);
  const likely = (certain + capacity) / 2;
  if (certain <= 0 || likely < LEAST_SHARE * wanted || workingMemory > room) return undefined;

  const read = sources.reduce((sum, { taker }) => sum + taker.bytesRead, 0);
  const saved = Math.round((certain / wanted) * read);
  const rounds = counted(Math.ceil(columnCount(columns) / perRound), "round");
  const saving = `${certain < capacity ? "at least " : ""}${Math.floor((100 * saved) / second.bytesRead)}%`;
  const reason = `up to ${formatBytes(capacity)} of decoded chunks wait for the next stage, in ${rounds}, which saves ${saving} of its reading`;
  const keeping = {
    givers: new Set(sources.map(({ giver }) => giver.pipe)),
    takers: new Set(sources.map(({ taker }) => taker.pipe)),
    capacity,
    spare: second.work.profile.holdsUnpooled ? workingMemory - second.workingMemory : capacity,
    perTask: start.perTask,
  };
  return [
    {
      ...first,
      workingMemory,
      steps: [...first.steps, { operation: "keep", method: "relay", reason }],
      relay: { columns, perRound, keeping, emptied: [] },
    },
    { ...second, workingMemory, bytesRead: second.bytesRead - saved },
  ];
}
