// Plans one pass over the data, with the stages that must come right before and after it.
import { bytesOf, type Shape } from "#kernels";
import type { Carrier } from "../expr/along.js";
import { makeNode } from "../expr/node.js";
import { is, type Node } from "../expr/operations.js";
import { longestOf } from "../expr/partition.js";
import { rangesOf } from "../expr/views.js";
import type { Goal } from "./goals/goal.js";
import { prefixBytes, totalsGoal } from "./goals/totals.js";
import { blockCount, taskCount } from "./layout.js";
import { behindCopy } from "./regrid.js";
import { searchLayout } from "./search.js";
import type { SourceRead } from "./sources.js";
import type { Budget, Prefixes, Stage } from "./stages.js";
import type { Team } from "./teams.js";
import type { PassContext, Trial } from "./trial.js";
import type { Change, Worklist } from "./worklist.js";

/** A rechunk takes at most this many copies. */
const MOST_COPIES = 4;

export type Outcome =
  | { readonly kind: "planned"; readonly stages: readonly Stage[] }
  /** Something must be stored first. */
  | { readonly kind: "change"; readonly changes: readonly Change[] }
  | {
      readonly kind: "refused";
      readonly name: string;
      readonly shortfall: number;
      readonly block: Shape;
    };

const nameOf = (goals: readonly Goal[]) => [...new Set(goals.map(({ name }) => name))].join(", ");

/** A small stored array that is broadcast would be read again for each block. */
function isWorthHolding({ pipe: { node }, access, through }: SourceRead, memory: number): boolean {
  const shape = through ? rangesOf(through.op).map(({ count }) => count) : node.shape;
  return access.repeats > 1 && is(node, "stored") && bytesOf(shape, node.dtype) <= memory / 16;
}

/** Why the trial cannot be used as it is, if it cannot. */
function obstacleTo(
  trial: Trial,
  goals: readonly Goal[],
  context: PassContext,
  depth: number,
): Outcome | undefined {
  const { wiring, concurrency, leastMemory, layout, regrids } = trial;
  // One at a time, the innermost first: storing it may mend the others.
  const [cut] = wiring.cuts;
  if (cut) {
    const replacement = makeNode({ kind: "barrier", reason: cut.reason }, [cut.node]);
    return { kind: "change", changes: [{ original: cut.node, replacement }] };
  }
  const repeated = wiring.sources.filter(
    (read) => context.mayRegrid(read.pipe.node) && isWorthHolding(read, context.memory),
  );
  const changes = [
    ...repeated.map((read) =>
      behindCopy(read, context, depth + 1, "it is small, and many blocks read it"),
    ),
    ...regrids.map((read) =>
      behindCopy(read, context, depth + 1, "its reader's blocks cut across its chunks"),
    ),
  ];
  if (changes.length > 0) return { kind: "change", changes };
  if (concurrency === 0) {
    const block = longestOf(layout.blocks);
    return { kind: "refused", name: nameOf(goals), shortfall: leastMemory - context.memory, block };
  }
  return undefined;
}

function commit(
  trial: Trial,
  goals: readonly Goal[],
  worklist: Worklist,
  prefixesOf: PrefixFinder,
): Stage[] {
  const { layout, wiring, concurrency, ahead, workingMemory, bytesRead, profile } = trial;
  for (const { pipe, starts } of wiring.prefixed)
    pipe.prefixes = prefixesOf(pipe.kernel.carriers[0], starts)?.prefixes;
  const committed = trial.drafts.map((draft) => draft.commit(worklist, concurrency));
  const sources = new Set(
    wiring.sources.flatMap(({ pipe: { node } }) => (is(node, "stored") ? [node.op.array] : [])),
  );
  const readSteps = [...sources].map(({ label, chunkShape }) => ({
    operation: "read",
    method: "decode",
    reason: `${label}, in chunks of (${chunkShape.join(", ")})`,
  }));
  const pass: Stage = {
    name: nameOf(goals),
    steps: [
      ...readSteps,
      ...wiring.steps.flatMap((steps) => steps()),
      ...committed.flatMap(({ steps }) => steps),
    ],
    work: { kind: "pass", layout, ahead, profile, sinks: committed.map(({ sink }) => sink) },
    tasks: taskCount(layout),
    blocks: blockCount(layout),
    concurrency,
    workingMemory,
    bytesRead,
    reads: [...wiring.reads, ...wiring.prefixed.flatMap(({ pipe }) => pipe.prefixes?.states ?? [])],
    writes: committed.flatMap(({ writes }) => writes),
  };
  return [pass, ...committed.flatMap(({ after = [] }) => after)];
}

/** A pass that makes the totals of a scan. `prefixes` is set when it is committed. */
interface TotalsPass {
  readonly scan: Carrier;
  readonly starts: readonly number[];
  prefixes?: Prefixes;
}

type PrefixFinder = (scan: Carrier, starts: readonly number[]) => TotalsPass | undefined;

/**
 * `budget.memory` is what is free beside the worklist's resident arrays. Undefined if the goals
 * cannot share a pass, whatever the memory.
 */
export function planPass(
  { goals, demands }: Team,
  worklist: Worklist,
  budget: Budget,
  mayCopy: boolean,
): Outcome | undefined {
  const depth = Math.max(0, ...goals.map(({ copyDepth = 0 }) => copyDepth));
  const context: PassContext = {
    memory: goals.reduce((free, { resultBytes }) => free - resultBytes, budget.memory),
    threads: budget.threads,
    workers: budget.workers,
    intermediates: worklist.intermediates,
    allowsPrefixes: () => true,
    mayRegrid: (source) =>
      mayCopy && depth < MOST_COPIES && !(is(source, "intermediate") && source.op.isCopy),
  };
  const main = searchLayout(goals, demands, context);
  if (main === undefined) return undefined;
  const obstacle = obstacleTo(main, goals, context, depth);
  if (obstacle) return obstacle;

  // A scan beneath another must make do with the states found so far, or each would double the passes.
  const known: TotalsPass[] = [];
  const prefixesOf: PrefixFinder = (scan, starts) =>
    known.find(
      (pass) => pass.scan.id === scan.id && starts.every((start) => pass.starts.includes(start)),
    );
  const passes: [Trial, Goal[]][] = [];
  let { memory } = context;
  for (const { pipe, starts } of main.wiring.prefixed) {
    const scan = pipe.kernel.carriers[0] as Node<"scan">;
    if (prefixesOf(scan, starts)) continue;
    const pass: TotalsPass = { scan, starts };
    const goal = totalsGoal(scan, starts, (prefixes) => {
      pass.prefixes = prefixes;
    });
    const inner = {
      ...context,
      memory,
      allowsPrefixes: (...asked: Parameters<PrefixFinder>) => prefixesOf(...asked) !== undefined,
    };
    const trial = searchLayout([goal], goal.demands, inner);
    if (trial === undefined) return undefined;
    const hindrance = obstacleTo(trial, [goal], inner, depth);
    if (hindrance) return hindrance;
    known.push(pass);
    passes.push([trial, [goal]]);
    memory -= prefixBytes(pipe.kernel, starts);
  }
  const stages = [...passes, [main, goals] as const].flatMap(([trial, own]) =>
    commit(trial, own, worklist, prefixesOf),
  );
  return { kind: "planned", stages };
}
