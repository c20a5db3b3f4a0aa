// Finds what can be computed next, and which of it can share one pass over the data.

import { bytesOf, sameShape } from "#kernels";
import { operatorOf } from "../../ir/build.js";
import type { Kind, Node } from "../../ir/node.js";
import type { StageRule } from "../../ir/operator.js";
import type { Demands } from "../../ir/physical/layout.js";
import type { Outlet, Sink, SinkContext } from "../../ir/physical/sink.js";
import type { Budget } from "../../ir/physical/stage.js";
import { endsStage, needsWholeLanes } from "../../ir/traits.js";
import { foldUp, groupedBy, inOrder, usesUnder } from "../../ir/traverse.js";
import { keepSink, streamSink, writingOf } from "../../ops/store/sink.js";
import { nodesOf } from "../cost/lower.js";
import { jointDemands } from "../layout/demands.js";
import type { Output } from "../physical-plan.js";
import { isCostly } from "./components.js";
import type { Worklist } from "./worklist.js";

/** The largest buffer that Node 20 allows. Later versions allow more, but a plan must be the same on every worker. */
export const LARGEST_BUFFER = 2 ** 32;

/** A node that ends a stage, or else the output of this index. */
export interface Ready {
  readonly node: Node;
  readonly output?: number;
}

/** Sinks that one pass feeds, and what they demand of it together. */
export interface SharedScan {
  readonly sinks: readonly Sink[];
  readonly demands: Demands;
  /**
   * The nodes and outputs that the sinks make. Those that match the first in `needsWholeLanes` come
   * before the others.
   */
  readonly members: readonly Ready[];
  /** The same shared scan, with results that would go to scratch written to their outputs. Undefined if none can be. */
  withOutlets(): SharedScan | undefined;
}

/** The nodes that end a stage and have no other beneath them, then the outputs that have none. */
export function readyWork(worklist: Worklist): Ready[] {
  const { roots, outputs } = worklist;
  const waits = foldUp<boolean>(roots, (node, inputs) => inputs.includes(true) || endsStage(node));
  const nodes = inOrder(roots).filter((node) => endsStage(node) && !node.inputs.some(waits));
  const results = new Set<string>();
  const isNew = ({ kind, node }: Output) =>
    kind === "stream" || (!results.has(node.id) && results.add(node.id));
  return [
    ...nodes.map((node) => ({ node })),
    ...[...outputs].flatMap(([output, own]) =>
      !waits(own.node) && isNew(own) ? [{ node: own.node, output }] : [],
    ),
  ];
}

/**
 * Keeps nodes in memory until they take `allowance` bytes, but none that is larger than Node lets a
 * buffer be. Results have their room already.
 */
function placerFor({ outputs }: Worklist, allowance: number): SinkContext["place"] {
  const results = new Set(
    [...outputs.values()].flatMap(({ kind, node }) => (kind === "result" ? [node.id] : [])),
  );
  let left = allowance;
  return (node) => {
    const bytes = bytesOf(node.shape, node.dtype);
    if (results.has(node.id)) return { place: "memory", bytes: 0 };
    if (bytes > Math.min(Math.max(left, 0), LARGEST_BUFFER)) return { place: "scratch", bytes: 0 };
    left -= bytes;
    return { place: "memory", bytes };
  };
}

function outletOf({ id }: Node, { outputs, roots }: Worklist): Outlet | undefined {
  const [output, wanted] = [...outputs].find(([, { node }]) => node.id === id) ?? [];
  if (output === undefined || wanted?.kind !== "stream" || !wanted.store) return undefined;
  if (usesUnder(roots).filter((node) => node.id === id).length > 1) return undefined;
  return { output, unit: wanted.unit, overhead: wanted.overhead, writing: writingOf(wanted) };
}

/** Equal for the nodes that one sink takes together. */
export const siblingKeyOf = ({ node, output }: Ready) =>
  output ?? `${node.op.kind} ${operatorOf(node.op).stage?.siblingKey?.(node) ?? node.id}`;

function sinkFor(siblings: readonly Ready[], { outputs }: Worklist, context: SinkContext): Sink {
  const [{ node, output }] = siblings;
  if (output === undefined) {
    return (operatorOf(node.op).stage as StageRule<Kind>).sink(
      siblings.map((sibling) => sibling.node),
      context,
    );
  }
  const wanted = outputs.get(output) as Output;
  return wanted.kind === "stream" ? streamSink(output, wanted) : keepSink(node, context);
}

const shapeOf = ({ domain }: Sink) => domain.chunks.map(({ length }) => length);

const costlyIds = (sink: Sink) =>
  nodesOf([sink])
    .filter(isCostly)
    .map(({ id }) => id);

/**
 * The first of `ready`, and those that read some of the same and can go along with it. Their results
 * may take `share` of the budget before they go to scratch.
 */
export function sharedScanOf(
  ready: readonly Ready[],
  worklist: Worklist,
  budget: Budget,
  share: number,
  usesOutlets = false,
): SharedScan {
  const groups = [...groupedBy(ready, siblingKeyOf).values()];
  const context = {
    budget,
    hasOtherSinks: groups.length > 1,
    begun: worklist.begun,
    place: placerFor(worklist, share * budget.memory),
    outletOf: (node: Node) => (usesOutlets ? outletOf(node, worklist) : undefined),
  };
  const [first, ...others] = groups.map((members) => ({
    members,
    sink: sinkFor(members, worklist, context),
  }));
  const chosen = [first];
  let { demands } = first.sink;
  const shared = new Set(costlyIds(first.sink));
  for (const other of others) {
    const joint =
      sameShape(shapeOf(first.sink), shapeOf(other.sink)) &&
      jointDemands(demands, other.sink.demands);
    const own = joint ? costlyIds(other.sink) : [];
    if (!joint || !own.some((id) => shared.has(id))) continue;
    chosen.push(other);
    demands = joint;
    for (const id of own) shared.add(id);
  }
  const members = leanestFirst(chosen.flatMap((own) => own.members));
  return {
    sinks: chosen.map(({ sink }) => sink),
    demands,
    members,
    withOutlets() {
      if (!chosen.some(({ sink }) => sink.spills)) return undefined;
      const direct = sharedScanOf(members, worklist, budget, share, true);
      const spilling = ({ sinks }: Pick<SharedScan, "sinks">) =>
        sinks.filter((sink) => sink.spills).length;
      const gains = spilling(direct) < spilling(this) && direct.members.length === members.length;
      return gains ? direct : undefined;
    },
  };
}

/** Moves to the end those that differ from the first in `needsWholeLanes`, since they are the likeliest not to fit. */
function leanestFirst([first, ...others]: readonly Ready[]): Ready[] {
  const differs = ({ node }: Ready) =>
    Number(needsWholeLanes(node) !== needsWholeLanes(first.node));
  return [first, ...others.toSorted((a, b) => differs(a) - differs(b))];
}
