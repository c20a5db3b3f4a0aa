// Chooses a pass's layout: starts from the chunks as they lie, and halves blocks until they fit.
import { itemSize, sizeOf } from "#kernels";
import { isCarrier, reachOf } from "../expr/along.js";
import { axesOf } from "../expr/boxes.js";
import { commonChunking } from "../expr/chunking.js";
import { type Chunking, Grain, is, type Node } from "../expr/operations.js";
import { askedOf, MOST_SEGMENTS } from "./crossing.js";
import type { Goal } from "./goals/goal.js";
import { type Choices, cutAxis, type Demands, makeLayout, taskCount } from "./layout.js";
import { nodesOf, type PassContext, type Trial, trialsOf } from "./trial.js";

/** Smaller chunks are joined, since each block costs the main thread tens of microseconds... */
const LEAST_BLOCK_BYTES = 1 << 20;
/** ...but only while there are more blocks than this, for the sake of balance and progress. */
const FEW_BLOCKS = 32;
/** With this many for each thread they grow on, since the main thread shares the cores too. */
const AMPLE_BLOCK_BYTES = 3 << 20;
const AMPLE_BLOCKS = 32;
/** Blocks that are free to cut are cut down to this, which stays in cache. */
const CACHED_BLOCK_BYTES = 4 << 20;
/** Estimated times within this ratio of each other count as equal. */
const WORTHWHILE = 0.9;

function firstSizes(
  { chunks, grain }: Chunking,
  demands: Demands,
  nodes: readonly Node[],
  threads: number,
): number[] {
  const elementBytes = nodes.reduce((most, { dtype }) => Math.max(most, itemSize(dtype)), 1);
  const sizes = chunks.map(({ longest }) => Math.max(1, longest));
  const cut = () =>
    sizes.map((size, axis) => cutAxis(chunks[axis], demands.rules[axis], size).blocks);
  const bytes = () => elementBytes * sizeOf(cut().map(({ longest }) => longest));
  const canGrow = (axis: number, fewest = FEW_BLOCKS) =>
    sizes[axis] < chunks[axis].length && sizeOf(cut().map(({ count }) => count)) >= 2 * fewest;
  // A cohort reads the whole of each block that has one of its members.
  const ample = demands.cohorts ? Infinity : AMPLE_BLOCKS * threads;

  for (const axis of axesOf(sizes.length)) {
    while (grain[axis] !== Grain.hard && sizes[axis] > 1 && bytes() > CACHED_BLOCK_BYTES) {
      sizes[axis] = Math.ceil(sizes[axis] / 2);
    }
  }
  // A block much shorter than a window would spend its time on the window's history.
  const windows = nodes
    .filter(isCarrier)
    .filter((node) => is(node, "window") && node.shape.length === sizes.length);
  for (const window of windows) {
    const [axis] = window.op.axes;
    // No longer than it must be, or it would end in a sliver of a second window.
    const enough = Math.ceil((reachOf(window) + 1) / sizes[axis]) * sizes[axis];
    while (sizes[axis] < enough && canGrow(axis)) sizes[axis] = Math.min(2 * sizes[axis], enough);
  }
  // Along the reduced axes first: a state is then loaded and stored once for many rows.
  for (const axis of new Set([...demands.reduced, ...axesOf(sizes.length).reverse()])) {
    while (bytes() < LEAST_BLOCK_BYTES && canGrow(axis)) sizes[axis] *= 2;
    while (bytes() < AMPLE_BLOCK_BYTES && canGrow(axis, ample)) sizes[axis] *= 2;
    const wanted = elementBytes * (demands.leastElements ?? 0);
    while (bytes() < wanted && sizes[axis] < chunks[axis].length) sizes[axis] *= 2;
  }
  return sizes;
}

/** What counts before time does, most important first. */
const faultsOf = ({ concurrency, wiring }: Trial) => [
  Number(concurrency === 0),
  wiring.defied,
  wiring.cuts.length,
];

/** Of two that take about as long, the better is the one that does less work, such as rereading. */
function isBetter(a: Trial, b: Trial): boolean {
  const [own, other] = [faultsOf(a), faultsOf(b)];
  const differs = own.findIndex((count, index) => count !== other[index]);
  if (differs >= 0) return own[differs] < other[differs];
  const cost = ({ concurrency, time, leastMemory }: Trial) =>
    concurrency > 0 ? time : time * leastMemory;
  const [isCheaper, isDearer] = [cost(a) < WORTHWHILE * cost(b), cost(b) < WORTHWHILE * cost(a)];
  return isCheaper || (!isDearer && a.work < b.work);
}

const bestOf = (trials: readonly Trial[]) =>
  trials.reduce((best, trial) => (isBetter(trial, best) ? trial : best));

/**
 * The best layout that fits, or else the one that comes nearest. Undefined if no order of blocks
 * suits all of the goals, as when they store scans along different axes.
 */
export function searchLayout(
  goals: readonly Goal[],
  demands: Demands,
  context: PassContext,
): Trial | undefined {
  const nodes = nodesOf(goals);
  const domain = commonChunking(goals.map((goal) => goal.domain));
  const chunks = domain.chunks.map((axis) => axis.withoutEmpty());
  const attempt = trialsOf(goals, context);
  const directions = nodes.some(
    (node) => is(node, "view") && node.op.axes.some(({ step }) => step < 0),
  )
    ? [false, true]
    : [false];
  const asksBlelloch = nodes.some((node) => isCarrier(node) && askedOf(node) === "blelloch");
  const { workers = 1 } = context;
  const allThreads = workers * context.threads;

  function bestAt(sizes: readonly number[]): Trial | undefined {
    const cuts = sizes.map((size, axis) => cutAxis(chunks[axis], demands.rules[axis], size));
    const walkable = axesOf(sizes.length).filter((axis) => cuts[axis].blocks.count > 1);
    const walks: Pick<Choices, "walk" | "backwards">[] =
      demands.ordered === undefined
        ? [
            { walk: undefined, backwards: false },
            ...walkable.flatMap((walk) => directions.map((backwards) => ({ walk, backwards }))),
          ]
        : [{ walk: demands.ordered, backwards: false }];
    const layouts = walks.flatMap((walk) => {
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
    const trials = layouts.map(attempt).filter((trial) => trial !== undefined);
    return trials.length > 0 ? bestOf(trials) : undefined;
  }

  let sizes = firstSizes({ ...domain, chunks }, demands, nodes, allThreads);
  const first = bestAt(sizes);
  if (first === undefined) return undefined;
  let [current, best, leanest] = [first, first, first];
  for (;;) {
    const tasks = taskCount(current.layout);
    const isSmall = current.leastMemory <= 2 * LEAST_BLOCK_BYTES && current.concurrency === tasks;
    const isHopeless = best.concurrency > 0 && current.time > 2 * best.time;
    if (current.concurrency >= context.threads || isSmall || isHopeless) return best;

    const halvings = sizes.flatMap((size, axis) => {
      const halved = sizes.with(axis, Math.ceil(Math.min(size, chunks[axis].length) / 2));
      const canHalve = size > 1 && chunks[axis].length > 1 && demands.rules[axis]?.kind !== "exact";
      const trial = canHalve ? bestAt(halved) : undefined;
      return trial ? [{ sizes: halved, trial }] : [];
    });
    if (halvings.length === 0) return best.concurrency > 0 ? best : leanest;
    const price = ({ trial }: (typeof halvings)[number]) =>
      trial.time * trial.leastMemory * (1 + trial.wiring.cuts.length);
    ({ sizes, trial: current } = halvings.reduce((a, b) => (price(b) < price(a) ? b : a)));
    best = bestOf([best, current]);
    if (current.leastMemory < leanest.leastMemory) leanest = current;
  }
}
