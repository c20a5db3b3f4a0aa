// Connects a stage's nodes into pipes for one layout, and adds up what that would cost.

import { bytesOf } from "#kernels";
import type { Carrier } from "../expr/along.js";
import { is, type Node } from "../expr/operations.js";
import { type Access, largestBox, throughConcat, throughView } from "./access.js";
import type { CompiledKernel } from "./compile.js";
import type { Divisible } from "./crews.js";
import { Holdings } from "./holdings.js";
import type { Layout } from "./layout.js";
import type { HeldRead } from "./profile.js";
import type { SourceRead } from "./sources.js";
import type { Intermediate, KernelPipe, Pipe, PlanStep } from "./stages.js";
import { wireKernel } from "./wire-kernel.js";
import { wireMapBlocks } from "./wire-map-blocks.js";

/** Deeper pipes would overflow the stack, and more copies of one repeat too much work. */
const MOST_DEPTH = 100;
const MOST_COPIES = 16;

/** A node that an earlier stage must store, and why. */
export interface Cut {
  readonly node: Node;
  readonly reason: string;
}

export interface Surroundings {
  readonly layout: Layout;
  readonly intermediates: readonly Intermediate[];
  kernelOf(node: Node): CompiledKernel | undefined;
  /** Whether a scan may be given stored states to start from at these positions. */
  allowsPrefixes(scan: Carrier, starts: readonly number[]): boolean;
}

/** Parts are copied one at a time, but along a walk each may keep a chunk for the next block. */
function partsAtOnce(
  { op: { axis }, inputs }: Node<"concat">,
  { axes }: Access,
  { walk }: Layout,
): number {
  if (walk === undefined) return 1;
  if (axes[axis].along === walk) return 2;
  const shortest = inputs.reduce((least, { shape }) => Math.min(least, shape[axis]), Infinity);
  return 2 + Math.floor((axes[axis].extent - 2) / shortest);
}

export class Wiring {
  /** What one task holds. */
  readonly holdings = new Holdings();
  /** Of all tasks, in nanoseconds, reading aside. */
  work = 0;
  /** How many operations do not get the method that they asked for. */
  defied = 0;
  wantsIsolation = false;
  hasCarriers = false;
  /** Whether a pipe may hold memory that is not the workspace's. */
  holdsUnpooled = false;
  readonly cuts: Cut[] = [];
  readonly sources: SourceRead[] = [];
  /** The intermediates that are read. */
  readonly reads = new Set<number>();
  readonly held: HeldRead[] = [];
  /** Scans that need stored states, innermost first. */
  readonly prefixed: { pipe: KernelPipe; starts: readonly number[] }[] = [];
  /** Kernels whose blocks have enough lanes for threads to share. */
  readonly divisible: Divisible[] = [];
  /** Made only for the layout that is chosen. */
  readonly steps: (() => PlanStep[])[] = [];

  readonly around: Surroundings;
  readonly #pipes = new Map<string, Map<string, Pipe>>();
  #depth = 0;
  /** The part of `holdings` that the pipes now being connected belong to. */
  #current = this.holdings;

  constructor(surroundings: Surroundings) {
    this.around = surroundings;
  }

  get layout(): Layout {
    return this.around.layout;
  }

  /** Counts memory that a pipe holds while it makes a block. */
  hold(bytes: number): void {
    this.#current.bytes += bytes;
  }

  pipe(node: Node, access: Access, through?: Node<"view">): Pipe {
    const copies = this.#pipes.get(node.id) ?? new Map<string, Pipe>();
    this.#pipes.set(node.id, copies);
    let pipe = copies.get(access.path);
    if (pipe) return pipe;
    if (node.inputs.length > 0 && (this.#depth >= MOST_DEPTH || copies.size >= MOST_COPIES)) {
      return this.cut(node, "the expression is too deep, or too branched, for one stage");
    }
    this.#depth++;
    pipe = this.#connect(node, access, through);
    this.#depth--;
    copies.set(access.path, pipe);
    return pipe;
  }

  #connect(node: Node, access: Access, through: Node<"view"> | undefined): Pipe {
    const kernel = this.around.kernelOf(node);
    if (kernel) return wireKernel(this, node, kernel, access);
    if (is(node, "view")) return this.#view(node, access);
    if (is(node, "concat")) return this.#concat(node, access);
    if (is(node, "mapBlocks")) return wireMapBlocks(this, node, access);

    if (is(node, "intermediate")) this.reads.add(node.op.index);
    const isInScratch =
      is(node, "intermediate") && this.around.intermediates[node.op.index].place === "scratch";
    if (!isInScratch && !is(node, "stored")) {
      if (is(node, "constant")) this.hold(8);
      if (is(node, "intermediate")) this.held.push({ index: node.op.index, access });
      return { kind: "held", node };
    }
    const pipe = { kind: "source", node, widened: [] } as const;
    this.sources.push({ pipe, access, through, holdings: this.#current });
    return pipe;
  }

  /** Asks for `node` to be stored first. The stage is then planned again. */
  cut(node: Node, reason: string): Pipe {
    this.cuts.push({ node, reason });
    return { kind: "held", node };
  }

  #view(node: Node & Node<"view">, outer: Access): Pipe {
    const { access, sparse } = throughView(outer, node, this.layout);
    if (sparse.length > 0) this.#assemble(node, outer);
    return { kind: "view", node, sparse, input: this.pipe(node.inputs[0], access, node) };
  }

  #concat(node: Node & Node<"concat">, outer: Access): Pipe {
    const { axis } = node.op;
    const whole = this.#current;
    const parts = node.inputs.map(() => new Holdings());
    let offset = 0;
    const inputs = node.inputs.map((input, index) => {
      this.#current = parts[index];
      const access = throughConcat(outer, axis, offset, input.shape[axis]);
      offset += input.shape[axis];
      return access && this.pipe(input, access);
    });
    this.#current = whole;
    whole.addTurns(parts, partsAtOnce(node, outer, this.layout));
    this.#assemble(node, outer);
    return { kind: "concat", node, inputs };
  }

  #assemble(node: Node, access: Access): void {
    this.hold(bytesOf(largestBox(access), node.dtype));
  }
}
