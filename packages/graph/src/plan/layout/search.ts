// Chooses a pass's layout: starts from the chunks as they lie, and halves blocks until they
// fit, or doubles them where that saves reading.

import { axesOf } from "../../ir/boxes.js";
import { commonChunking } from "../../ir/chunking.js";
import { is, type Node } from "../../ir/node.js";
import type { Grid } from "../../ir/partition.js";
import { type Demands, type Layout, taskCount } from "../../ir/physical/layout.js";
import type { Sink } from "../../ir/physical/sink.js";
import type { Budget } from "../../ir/physical/stage.js";
import { isStateful, stateRuleOf } from "../../ir/traits.js";
import { MOST_SEGMENTS } from "../../ops/kernel/boundary.js";
import { type Candidate, estimateCandidate } from "../cost/candidate.js";
import { type LoweringContext, lowererFor, nodesOf } from "../cost/lower.js";
import type { ReadingContext } from "../cost/reading.js";
import { type AxisCut, axisCutter, type Choices, makeLayout } from "./cut.js";
import { firstSizes, LEAST_BLOCK_BYTES } from "./first-sizes.js";

/** Estimated times within this ratio of each other count as equal. */
const WORTHWHILE = 0.9;

/**
 * Once a layout fits, the search ends after this many halvings that give no better layout. A halving
 * that saves little memory counts twice.
 */
const PATIENCE = 6;
const MOST_AMPLIFICATION = 3;
/** Larger blocks are tried where those that fit at first read the input more often than this. */
const WASTEFUL_AMPLIFICATION = 1.25;

/**
 * How many times quicker a layout must be if it needs a copy in scratch, or reads its input over and
 * over. Both cost more than time: a disk may be small, and a store may be shared or charge by the byte.
 * Reading twice with one task at a time, which no other thread can join, is no better than a copy.
 */
function penaltyOf({ reading: { misfits, amplification }, concurrency, parallelism }: Candidate) {
  const isSerial = concurrency * parallelism === 1;
  const rereads = amplification > (isSerial ? 1.5 : MOST_AMPLIFICATION);
  return rereads || misfits.some(({ isSmall }) => !isSmall) ? 4 : 1;
}

export type PassContext = Budget & LoweringContext & ReadingContext;

/** The faults that rank candidates before their time does, the most important first. */
const faultsOf = ({ concurrency, overruled, inventory }: Candidate) => [
  Number(concurrency === 0),
  overruled,
  inventory.obstacles.length,
];

/** Whether `a` is better than `b`. If they take about as long, the better one does less work, such as rereading. */
function isBetter(a: Candidate, b: Candidate): boolean {
  const [own, other] = [faultsOf(a), faultsOf(b)];
  const differs = own.findIndex((count, index) => count !== other[index]);
  if (differs >= 0) return own[differs] < other[differs];
  const cost = (own: Candidate) =>
    own.time * (own.concurrency > 0 ? penaltyOf(own) : own.leastMemory);
  const [isCheaper, isDearer] = [cost(a) < WORTHWHILE * cost(b), cost(b) < WORTHWHILE * cost(a)];
  return isCheaper || (!isDearer && a.work < b.work);
}

const bestOf = (candidates: readonly Candidate[]) =>
  candidates.reduce((best, next) => (isBetter(next, best) ? next : best));

/** Returns a function that lists the ways of dealing some blocks out to tasks that are worth trying. */
function dealerFor(nodes: readonly Node[], demands: Demands, { threads, workers = 1 }: Budget) {
  const hasReversal = nodes.some(
    (node) => is(node, "view") && node.op.axes.some(({ step }) => step < 0),
  );
  const directions = hasReversal ? [false, true] : [false];
  const asksBlelloch = nodes.some(
    (node) => isStateful(node) && stateRuleOf(node).method === "blelloch",
  );
  const allThreads = workers * threads;

  return (cuts: readonly AxisCut[]): Layout[] => {
    const walkable = axesOf(cuts.length).filter((axis) => cuts[axis].blocks.count > 1);
    const walks: Pick<Choices, "walk" | "backwards">[] =
      demands.ordered === undefined
        ? [
            { walk: undefined, backwards: false },
            ...walkable.flatMap((walk) => directions.map((backwards) => ({ walk, backwards }))),
          ]
        : [{ walk: demands.ordered, backwards: false }];
    return walks.flatMap((walk) => {
      const uncut = makeLayout(cuts, demands, { ...walk, leastTasks: 1 });
      const fewest = taskCount(uncut);
      const counts = [
        ...(asksBlelloch ? [fewest * MOST_SEGMENTS, fewest * 2] : []),
        ...(fewest < allThreads ? [2 * allThreads, allThreads] : []),
        // A scan can start from only so many stored states, however many threads there are.
        ...(fewest * MOST_SEGMENTS < allThreads && workers > 1 ? [fewest * MOST_SEGMENTS] : []),
      ];
      return [
        uncut,
        ...counts.map((leastTasks) => makeLayout(cuts, demands, { ...walk, leastTasks })),
      ];
    });
  };
}

/** Halves the blocks for as long as too few tasks fit. `bestAt` gives the best candidate with some blocks. */
function descend(
  start: readonly number[],
  chunks: Grid,
  demands: Demands,
  { memory, threads }: Budget,
  bestAt: (sizes: readonly number[]) => Candidate | undefined,
) {
  let sizes = start;
  const first = bestAt(sizes);
  if (first === undefined) return undefined;
  let [current, best] = [first, first];
  for (let fruitless = 0; ; ) {
    const isSmall =
      current.leastMemory <= 2 * LEAST_BLOCK_BYTES &&
      current.concurrency === taskCount(current.layout);
    const isAmple = threads * current.leastMemory <= memory;
    const isHopeless =
      best.concurrency > 0 &&
      (current.time > 2 * best.time || fruitless >= (isAmple ? 2 : PATIENCE));
    const isEnough = current.concurrency >= threads || isSmall;
    if ((isEnough && best.overruled === 0) || isHopeless) return best;

    // If memory is ample, shorter blocks along an axis that has many already would give no more tasks.
    const isPointless = (axis: number) =>
      isAmple && current.layout.blocks[axis].count >= 2 * threads;
    const halvings = sizes.flatMap((size, axis) => {
      const halved = sizes.with(axis, Math.ceil(Math.min(size, chunks[axis].length) / 2));
      const canHalve = size > 1 && chunks[axis].length > 1 && demands.rules[axis]?.kind !== "exact";
      const candidate = canHalve && !isPointless(axis) ? bestAt(halved) : undefined;
      return candidate ? [{ sizes: halved, candidate }] : [];
    });
    if (halvings.length === 0) return best;
    const price = ({ candidate: own }: (typeof halvings)[number]) =>
      own.time * own.leastMemory * (1 + own.inventory.obstacles.length + own.overruled);
    const before = current.leastMemory;
    ({ sizes, candidate: current } = halvings.reduce((a, b) => (price(b) < price(a) ? b : a)));
    fruitless = isBetter(current, best)
      ? 0
      : fruitless + (current.leastMemory < WORTHWHILE * before ? 1 : 2);
    if (fruitless === 0) best = current;
  }
}

/** Doubles the blocks for as long as that saves reading, as it does where they have halos. */
function ascend(
  start: readonly number[],
  first: Candidate,
  chunks: Grid,
  bestAt: (sizes: readonly number[]) => Candidate | undefined,
): Candidate {
  let [sizes, best] = [start, first];
  while (best.concurrency > 0 && best.reading.amplification > WASTEFUL_AMPLIFICATION) {
    const before = best;
    const doublings = sizes.flatMap((size, axis) =>
      size < chunks[axis].length ? [sizes.with(axis, 2 * size)] : [],
    );
    for (const doubled of doublings) {
      const candidate = bestAt(doubled);
      const readsLess =
        candidate && candidate.reading.amplification < WORTHWHILE * before.reading.amplification;
      if (readsLess && isBetter(candidate, best)) [sizes, best] = [doubled, candidate];
    }
    if (best === before) break;
  }
  return best;
}

/**
 * The best candidate that fits, or else the one that comes nearest. Undefined if no order of blocks
 * suits all of the sinks, as when they store scans along different axes.
 */
export function searchLayout(
  sinks: readonly Sink[],
  demands: Demands,
  context: PassContext,
): Candidate | undefined {
  const nodes = nodesOf(sinks);
  const domain = commonChunking(sinks.map((sink) => sink.domain));
  const chunks = domain.chunks.map((axis) => axis.withoutEmpty());
  const start = firstSizes(
    { ...domain, chunks },
    demands,
    nodes,
    (context.workers ?? 1) * context.threads,
  );
  const [lower, deal, cutAt] = [
    lowererFor(sinks, context),
    dealerFor(nodes, demands, context),
    axisCutter(chunks, demands),
  ];

  function candidateFor(layout: Layout, isEstimate: boolean): Candidate | undefined {
    const pass = lower(layout, isEstimate);
    // A sink that is there to store a node cannot wait for another to store it.
    const isCircular = pass.inventory.obstacles.some(({ node }) =>
      sinks.some(({ stores }) => stores?.id === node.id),
    );
    return isCircular ? undefined : estimateCandidate(pass, context);
  }
  function search(isEstimate: boolean): Candidate | undefined {
    // Where the blocks must be whole chunks of an output, many sizes give the same ones.
    const known = new Map<string, Candidate | undefined>();
    const tried: Candidate[] = [];
    const bestAt = (sizes: readonly number[]) => {
      const cuts = sizes.map((size, axis) => cutAt(axis, size));
      const key = cuts
        .map(({ blocks, bands }) => [blocks.count, blocks.longest, bands?.groups.count])
        .join();
      if (!known.has(key)) {
        const candidates = deal(cuts).flatMap((layout) => candidateFor(layout, isEstimate) ?? []);
        tried.push(...candidates);
        known.set(key, candidates.length > 0 ? bestOf(candidates) : undefined);
      }
      return known.get(key);
    };
    const best = descend(start, chunks, demands, context, bestAt);
    if (best && best === bestAt(start) && best.concurrency > 0)
      return ascend(start, best, chunks, bestAt);
    if (!best || best.concurrency > 0) return best;
    // Nothing fits. The candidate with the least memory may have lost to a quicker one, and may fit behind a copy.
    return tried.reduce(
      (leanest, own) =>
        own.leastMemory < leanest.leastMemory &&
        own.inventory.obstacles.length <= leanest.inventory.obstacles.length
          ? own
          : leanest,
      best,
    );
  }

  const found = search(true);
  if (!found?.inventory.entries.some(({ weight }) => weight > 1)) return found;
  // The layout was judged by a sample of the inputs, and an input that was left out may need more memory.
  const whole = candidateFor(found.layout, false);
  return whole && (whole.concurrency > 0 || found.concurrency === 0) ? whole : search(false);
}
