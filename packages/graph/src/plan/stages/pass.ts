// Plans one pass over the data, with the passes that must come right before it.

import type { Shape } from "#kernels";
import { is, type Node } from "../../ir/node.js";
import { longestOf } from "../../ir/partition.js";
import type { Prefixes } from "../../ir/physical/kernel.js";
import { blockCount, taskCount } from "../../ir/physical/layout.js";
import type { PlanEditor, Sink } from "../../ir/physical/sink.js";
import { type Budget, COSTS, type FinishingStage, type PlanStep } from "../../ir/physical/stage.js";
import { callsClosure } from "../../ir/traits.js";
import { prefixBytes } from "../../ops/kernel/states.js";
import { totalsSink } from "../../ops/scan/totals.js";
import { barrierNode } from "../../ops/store/index.js";
import type { Candidate } from "../cost/candidate.js";
import { bytesInFlight } from "../cost/concurrency.js";
import { projectCachedTask } from "../cost/memory.js";
import { type PassContext, searchLayout } from "../layout/search.js";
import type { PlannedRead, Stage } from "../physical-plan.js";
import { behindCopy, distinctCopies } from "./rechunk.js";
import type { SharedScan } from "./shared-scan.js";
import type { Change, Worklist } from "./worklist.js";

/** A rechunk takes at most this many copies. */
const MOST_COPIES = 4;

/** What a pass would cost. */
export interface Price {
  /** Rough nanoseconds. */
  readonly time: number;
  /** How many times it reads its sources. */
  readonly amplification: number;
  /** Whether it needs a copy of a source, or reads much of one several times. */
  readonly isStrained: boolean;
}

const priceOf = ({ time, reading: { misfits, amplification } }: Candidate): Price => ({
  time,
  amplification,
  isStrained: amplification >= 2 || misfits.some(({ isSmall }) => !isSmall),
});

/** Something must be stored or rewritten first. */
export interface Revision {
  /** The price of the pass that asks for the changes, if a pass does. */
  readonly price?: Price;
  /** Whether it lets reductions stream. */
  readonly streams?: boolean;
  readonly kind: "revision";
  readonly changes: readonly Change[];
}

/** Not even one task fits in the budget. */
export interface Refusal {
  readonly kind: "refusal";
  readonly name: string;
  readonly shortfall: number;
  readonly block: Shape;
}

/** A pass that fits. Nothing has been added to the worklist yet. */
export interface Proposal {
  readonly kind: "proposal";
  readonly price: Price;
  commit(): Omit<Stage, "id">[];
}

const nameOfPass = (sinks: readonly Sink[]) =>
  [...new Set(sinks.map(({ name }) => name))].join(", ");

/** Why the candidate cannot be used as it is, if it cannot. */
function objectionTo(
  candidate: Candidate,
  sinks: readonly Sink[],
  budget: Budget,
  depth: number,
): Revision | Refusal | undefined {
  const { inventory, reading, concurrency, leastMemory, layout } = candidate;
  const [obstacle] = inventory.obstacles;
  if (obstacle) {
    const { node, reason } = obstacle;
    return {
      kind: "revision",
      changes: [{ original: node, replacement: barrierNode(node, reason) }],
    };
  }
  const changes = distinctCopies(reading.misfits).map((misfit) =>
    behindCopy(misfit, budget, depth + 1),
  );
  if (changes.length > 0) return { kind: "revision", changes, price: priceOf(candidate) };
  if (concurrency > 0) return undefined;
  return {
    kind: "refusal",
    name: nameOfPass(sinks),
    shortfall: leastMemory - budget.memory,
    block: longestOf(layout.blocks),
  };
}

function finishing(
  { name, step, tasks = 1, bytes, reads, writes, runTask }: FinishingStage,
  pass: Omit<Stage, "id">,
): Omit<Stage, "id"> {
  const concurrency = Math.min(pass.concurrency, tasks);
  return {
    ...pass,
    name,
    steps: [step],
    work: { kind: "finish", runTask },
    tasks,
    blocks: tasks,
    concurrency,
    workingMemory: concurrency * bytes,
    bytesPerTask: bytes,
    bytesRead: 0,
    estimate: { work: 0, scriptWork: 0, time: COSTS.stage, busyThreads: concurrency },
    reads,
    writes,
  };
}

function readSteps(reads: readonly PlannedRead[]): PlanStep[] {
  const sources = new Set(reads.flatMap(({ node }) => (is(node, "stored") ? [node.op.array] : [])));
  return [...sources].map(({ label, chunkShape, chunkEdges }) => ({
    operation: "read",
    method: "decode",
    reason: `${label}, in chunks of ${chunkEdges ? "up to " : ""}(${chunkShape.join(", ")})`,
  }));
}

/** The stage of a pass, and those that finish its work. */
function commitPass(
  candidate: Candidate,
  sinks: readonly Sink[],
  editor: PlanEditor,
  totalsOf: TotalsFinder,
): Omit<Stage, "id">[] {
  const {
    layout,
    inventory,
    reading: { reads },
    memory,
    prefetch,
    parallelism,
    concurrency,
    wantedConcurrency,
    workingMemory,
    estimate,
  } = candidate;
  const operators = inventory.entries.map(({ operator }) => operator);
  const tuning = new Map(candidate.tuning);
  const states = candidate.prefixed.flatMap(({ operator, kernel, starts }) => {
    const prefixes = totalsOf(kernel.stateful[0], starts)?.prefixes;
    tuning.set(operator, { ...tuning.get(operator), prefixes });
    return prefixes?.states ?? [];
  });
  const isStateful = operators.some(({ boundary }) => boundary);
  const committed = candidate.sinks.map((sink) => sink.commit(editor, { isStateful }));
  const held = reads.flatMap(({ node }) => (is(node, "intermediate") ? [node.op.index] : []));
  const pass: Omit<Stage, "id"> = {
    name: nameOfPass(sinks),
    steps: [
      ...readSteps(reads),
      ...operators.flatMap(({ steps }) => steps?.() ?? []),
      ...committed.flatMap(({ steps }) => steps),
    ],
    work: {
      kind: "pass",
      layout,
      sinks: committed,
      tuning,
      prefetch,
      reads,
      memory,
      memoryIfCached: projectCachedTask(candidate, candidate.reading.costs),
      parallelism,
    },
    tasks: taskCount(layout),
    blocks: blockCount(layout),
    concurrency,
    wantedConcurrency,
    workingMemory,
    // The thread of a task that does not run may join in another's kernel instead.
    bytesPerTask: bytesInFlight(memory, { concurrency: 1, prefetch }) - memory.perThread,
    bytesRead: reads.reduce((sum, { node, bytes }) => sum + (is(node, "stored") ? bytes : 0), 0),
    estimate,
    callsUser:
      sinks.some((sink) => sink.callsUser) || operators.some(({ node }) => callsClosure(node)),
    reads: [...new Set([...held, ...states])],
    writes: committed.flatMap(({ writes }) => writes),
  };
  return [
    pass,
    ...committed.flatMap(({ after = [] }) => after.map((stage) => finishing(stage, pass))),
  ];
}

/** A pass that makes the totals of a scan. `prefixes` is set when it is committed. */
interface Totals {
  readonly scan: Node;
  readonly starts: readonly number[];
  prefixes?: Prefixes;
}

type TotalsFinder = (scan: Node, starts: readonly number[]) => Totals | undefined;

/**
 * `budget.memory` is what is free beside the worklist's resident arrays. Undefined if the sinks
 * cannot share a pass, whatever the memory.
 */
export function planPass(
  { sinks, demands }: SharedScan,
  worklist: Worklist,
  budget: Budget,
  mayCopy: boolean,
): Proposal | Revision | Refusal | undefined {
  const depth = sinks.reduce((most, { copyDepth = 0 }) => Math.max(most, copyDepth), 0);
  const context: PassContext = {
    ...budget,
    memory: sinks.reduce((free, { resultBytes }) => free - resultBytes, budget.memory),
    intermediates: worklist.intermediates,
    allowsPrefixes: () => true,
    isCopy: depth > 0,
    mayCopy: (source) =>
      mayCopy && depth < MOST_COPIES && !(is(source, "intermediate") && source.op.isCopy),
  };
  const main = searchLayout(sinks, demands, context);
  const objection = main && objectionTo(main, sinks, context, depth);
  if (!main || objection) return objection;

  // A scan beneath another may use only the stored states found so far, or each nested scan would double the passes.
  const known: Totals[] = [];
  const totalsOf: TotalsFinder = (scan, starts) =>
    known.find(
      (totals) =>
        totals.scan.id === scan.id && starts.every((start) => totals.starts.includes(start)),
    );
  const passes: [Candidate, readonly Sink[]][] = [];
  let { memory } = context;
  for (const { kernel, starts } of main.prefixed) {
    const scan = kernel.stateful[0] as Node<"scan">;
    if (totalsOf(scan, starts)) continue;
    const totals: Totals = { scan, starts };
    const sink = totalsSink(scan, starts, (prefixes) => {
      totals.prefixes = prefixes;
    });
    const inner: PassContext = {
      ...context,
      memory,
      allowsPrefixes: (...asked) => totalsOf(...asked) !== undefined,
    };
    const candidate = searchLayout([sink], sink.demands, inner);
    const hindrance = candidate && objectionTo(candidate, [sink], inner, depth);
    if (!candidate || hindrance) return hindrance;
    known.push(totals);
    passes.push([candidate, [sink]]);
    memory -= prefixBytes(kernel, starts);
  }
  passes.push([main, sinks]);
  return {
    kind: "proposal",
    price: priceOf(main),
    commit: () =>
      passes.flatMap(([candidate, own]) => commitPass(candidate, own, worklist, totalsOf)),
  };
}
