// One step of the planner: the next pass, or a change to the expression that must come before it.

import { LazarrError } from "#kernels";
import { operatorOf } from "../../ir/build.js";
import { is, type Node } from "../../ir/node.js";
import type { Sink } from "../../ir/physical/sink.js";
import type { Budget } from "../../ir/physical/stage.js";
import { inOrder } from "../../ir/traverse.js";
import { barrierNode } from "../../ops/store/index.js";
import { nodesOf } from "../cost/lower.js";
import { type Price, type Proposal, planPass, type Refusal, type Revision } from "./pass.js";
import { type Ready, readyWork, type SharedScan, sharedScanOf } from "./shared-scan.js";
import { streamingChanges } from "./streaming.js";
import type { Change, Worklist } from "./worklist.js";

export interface Policy {
  /** The share of the free memory that a stage's results may take before they go to scratch. */
  readonly share: number;
  /** Whether a reduction may be computed by its reader's pass, which then holds more. */
  readonly mayStream: boolean;
  /** Whether a source may be copied into better chunks, which takes memory of its own. */
  readonly mayCopy: boolean;
}

const isComputed = (node: Node) => node.inputs.length > 0 && !is(node, "view", "concat");

function rewritesOf(ready: readonly Ready[], budget: Budget): Change[] {
  return inOrder(ready.map(({ node }) => node)).flatMap((original) => {
    const replacement = operatorOf(original.op).rewrite?.(original, budget);
    return replacement ? [{ original, replacement }] : [];
  });
}

/** A change that lets a sink be made in less memory, if there is one. */
function leanerWay(sink: Sink, budget: Budget): Change | undefined {
  const { yielded, streams } = sink;
  // An output's chunks may be too large to compute in, and yet not to put together.
  if (streams && inOrder(yielded).some(isComputed)) {
    return {
      original: yielded[0],
      replacement: barrierNode(yielded[0], "it cannot be computed in the output's chunks"),
    };
  }
  for (const original of nodesOf([sink])) {
    const replacement = operatorOf(original.op).fallback?.(original, budget);
    if (replacement) return { original, replacement };
  }
  return undefined;
}

const fits = (outcome: Proposal | Revision | Refusal | undefined): outcome is Proposal | Revision =>
  outcome !== undefined && outcome.kind !== "refusal";

const isStrained = ({ price }: Proposal | Revision) => price?.isStrained === true;

/**
 * Whether a pass that writes its results to their stores should take the place of one that leaves them
 * in scratch. It may take longer, since it does the next stage's work too, but not read much more.
 */
const isNoWorse = (written: Price, stored: Price) =>
  written.amplification <= 1.15 * stored.amplification && written.time <= 2.5 * stored.time;

export function nextStep(
  worklist: Worklist,
  budget: Budget,
  { share, mayStream, mayCopy }: Policy,
): Proposal | Revision | Refusal {
  const free = { ...budget, memory: budget.memory - worklist.residentBytes };
  const ready = readyWork(worklist);
  const streaming = mayStream ? streamingChanges(ready, worklist, share * free.memory) : [];
  const changes = streaming.length > 0 ? streaming : rewritesOf(ready, free);
  if (changes.length > 0) return { kind: "revision", changes, streams: streaming.length > 0 };

  const scanOf = (members: readonly Ready[]) => sharedScanOf(members, worklist, free, share);
  function planScan(scan: SharedScan) {
    const stored = planPass(scan, worklist, free, mayCopy);
    const direct = stored?.kind === "proposal" ? scan.withOutlets() : undefined;
    const written = direct && planPass(direct, worklist, free, mayCopy);
    return written?.kind === "proposal" && isNoWorse(written.price, (stored as Proposal).price)
      ? written
      : stored;
  }
  const all = scanOf(ready);
  const together = planScan(all);
  if (fits(together) && (!isStrained(together) || all.members.length === 1)) return together;

  const single = scanOf(ready.slice(0, 1));
  const first = ready.length === 1 ? together : planScan(single);
  const [sink] = single.sinks;
  if (!fits(first)) {
    if (fits(together)) return together;
    const message = `no order of blocks suits the stage "${sink.name}". Write its input with toZarr, and open that`;
    if (first === undefined) throw new LazarrError("UNSUPPORTED", message);
    const change = leanerWay(sink, free);
    return change ? { kind: "revision", changes: [change] } : first;
  }
  if (isStrained(first) && fits(together)) return together;

  // As many as fit share the pass, found by bisection.
  let [best, fitting] = [first, 1];
  for (let tooMany = all.members.length; tooMany - fitting > 1; ) {
    const count = (fitting + tooMany) >> 1;
    const outcome = planScan(scanOf(all.members.slice(0, count)));
    if (fits(outcome) && (isStrained(first) || !isStrained(outcome)))
      [best, fitting] = [outcome, count];
    else tooMany = count;
  }
  const apart = Math.ceil(all.members.length / fitting) * (best.price?.time ?? Infinity);
  return fits(together) && (together.price?.time ?? 0) <= apart ? together : best;
}
