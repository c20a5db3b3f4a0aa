// The planner looks at all that is left of an expression for each stage that it makes. To keep the time
// for that in proportion to the expression's size, a deep expression is cut into layers, which are
// planned in turn.

import { bytesOf } from "#kernels";
import { worksAlongAxes } from "../../ir/along.js";
import { withInputs } from "../../ir/build.js";
import { is, type Node } from "../../ir/node.js";
import { longestOf } from "../../ir/partition.js";
import type { Budget } from "../../ir/physical/stage.js";
import { endsStage, isFusible } from "../../ir/traits.js";
import { foldUp, inOrder } from "../../ir/traverse.js";
import { barrierNode } from "../../ops/store/index.js";
import { fuse } from "../../optimize/fuse.js";
import { isCostly } from "./components.js";

/** An expression that is no deeper than this is not cut into layers. Depth counts the steps that are not fused. */
const MOST_UNCUT_DEPTH = 96;
const LAYER_DEPTH = 24;
/** The depth that a node which ends a stage adds. A shallower expression is computed again, and not stored. */
const PASS_DEPTH = 4;

/** A block of an operand takes about this many times its size while it is read. */
const READ_FACTOR = 4;

/**
 * The depth that an operand adds. A task holds a block of each operand of a kernel at once, so an
 * operand adds more depth the fewer such blocks fit in memory. A sum of a thousand arrays is then stored
 * now and again as it grows.
 */
function operandDepth({ chunks, dtype }: Node, { memory, threads }: Budget): number {
  const share = (READ_FACTOR * threads * bytesOf(longestOf(chunks), dtype)) / memory;
  return Math.min(Math.max(1, LAYER_DEPTH * share), LAYER_DEPTH / PASS_DEPTH);
}

/** Without a budget, operands count for nothing. */
function depthsOf(
  roots: readonly Node[],
  endsKernel: (node: Node) => boolean,
  budget?: Budget,
): (node: Node) => number {
  const counted = new Set<string>();
  const isNewOperand = (node: Node, depth: number) =>
    isCostly(node) &&
    !isFusible(node) &&
    !endsStage(node) &&
    depth <= 2 * PASS_DEPTH &&
    !counted.has(node.id) &&
    counted.add(node.id);
  return foldUp<number>(roots, (node, depths) => {
    const deepest = depths.reduce((most, depth) => Math.max(most, depth), 0);
    if (endsStage(node)) return deepest + PASS_DEPTH;
    if (node.inputs.length === 0) return 0;
    if (!isFusible(node) || worksAlongAxes(node)) return deepest + 1;
    if (!budget) return deepest + Number(endsKernel(node));
    const operands =
      node.inputs.length > 1
        ? node.inputs.filter((input, slot) => isNewOperand(input, depths[slot]))
        : [];
    return operands.reduce(
      (depth, operand) => depth + operandDepth(operand, budget),
      deepest + Number(endsKernel(node)),
    );
  });
}

/** For each layer but the last: its nodes that later ones read, and the last layer that does. */
type Cuts = { readonly node: Node; readonly lastReader: number }[][];

function cutsOf(roots: readonly Node[], budget: Budget): Cuts {
  const nodes = inOrder(roots);
  if (nodes.length * PASS_DEPTH <= MOST_UNCUT_DEPTH) return [];
  const deepestBy = (depths: (node: Node) => number) =>
    roots.reduce((most, root) => Math.max(most, depths(root)), 0);
  // Most large expressions are wide, and shallow even if nothing fuses.
  if (deepestBy(depthsOf(roots, () => true, budget)) <= MOST_UNCUT_DEPTH) return [];
  const { kernelOf } = fuse(roots, [], new Set());
  const endsKernel = (node: Node) => kernelOf(node) !== undefined;
  const [depthOf, stepsOf] = [depthsOf(roots, endsKernel, budget), depthsOf(roots, endsKernel)];
  const deepest = deepestBy(depthOf);
  if (deepest <= MOST_UNCUT_DEPTH) return [];

  const last = Math.floor(deepest / LAYER_DEPTH);
  const cuts: Cuts = Array.from({ length: last }, () => []);
  const lastReaders = new Map(roots.map(({ id }) => [id, last]));
  for (const node of nodes.reverse()) {
    const lastReader = lastReaders.get(node.id) as number;
    const layer = Math.floor(depthOf(node) / LAYER_DEPTH);
    // A view costs nothing to take again, and may be a broadcast that is far larger than its input.
    const isStored =
      layer < lastReader &&
      (stepsOf(node) >= PASS_DEPTH || depthOf(node) >= LAYER_DEPTH / 2) &&
      !is(node, "view");
    if (isStored) cuts[layer].push({ node, lastReader });
    for (const { id } of node.inputs) {
      lastReaders.set(id, Math.max(lastReaders.get(id) ?? 0, isStored ? layer : lastReader));
    }
  }
  return cuts;
}

export class Layers {
  readonly #cuts: Cuts;
  /** What stands for each node that a layer has stored, until no layer is left to read it. */
  readonly #stored = new Map<string, { standIn: Node; lastReader: number }>();
  #current = 0;

  constructor(roots: readonly Node[], budget: Budget) {
    this.#cuts = cutsOf(roots, budget);
  }

  /** Whether the current layer is the one that makes the roots. */
  get isLast(): boolean {
    return this.#current === this.#cuts.length;
  }

  /** What the current layer must store. */
  get barriers(): Node[] {
    const nodes = this.#cuts[this.#current].map(({ node }) => node);
    return this.inCurrent(nodes, new Set(nodes.map(({ id }) => id)));
  }

  /** What earlier layers have stored for those after the current one. */
  get waiting(): Node[] {
    return [...this.#stored.values()].flatMap(({ standIn, lastReader }) =>
      lastReader > this.#current ? [standIn] : [],
    );
  }

  /** The expressions, on what earlier layers have stored. */
  inCurrent(roots: readonly Node[], barred: ReadonlySet<string> = new Set()): Node[] {
    const rebuild = (node: Node, inputs: Node[]) => {
      const own = this.#stored.get(node.id)?.standIn ?? withInputs(node, inputs);
      const reason = "the expression is too deep for one stage";
      return barred.has(node.id) && !is(own, "barrier") ? barrierNode(own, reason) : own;
    };
    const inputsOf = (node: Node) => (this.#stored.has(node.id) ? [] : node.inputs);
    return roots.map(foldUp(roots, rebuild, inputsOf));
  }

  /** Goes on to the next layer, given what now stands for each of the `barriers`. */
  advance(standIns: readonly Node[]): void {
    for (const [id, { lastReader }] of this.#stored) {
      if (lastReader === this.#current) this.#stored.delete(id);
    }
    for (const [index, { node, lastReader }] of this.#cuts[this.#current++].entries()) {
      this.#stored.set(node.id, { standIn: standIns[index], lastReader });
    }
  }
}
