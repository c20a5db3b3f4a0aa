// Connects a stage's nodes into pipes for one layout, and adds up what that would cost.
import { bytesOf, sizeOf } from "#kernels";
import { type Carrier, labelOf } from "../expr/along.js";
import { is, type Node } from "../expr/operations.js";
import { longestOf } from "../expr/partition.js";
import {
  type Access,
  isAligned,
  largestBox,
  throughConcat,
  throughView,
  volumeOf,
  widened,
} from "./access.js";
import type { CompiledKernel } from "./compile.js";
import { COSTS } from "./costs.js";
import type { Layout } from "./layout.js";
import type { SourceRead } from "./sources.js";
import type { Intermediate, KernelPipe, Pipe, PlanStep } from "./stages.js";
import { wireKernel } from "./wire-kernel.js";

/** Deeper pipes would overflow the stack, and more copies of one repeat too much work. */
const MOST_DEPTH = 100;
const MOST_COPIES = 8;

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

export class Wiring {
  /** What one task holds at once, its sources aside. */
  bytes = 0;
  /** Of all tasks, in nanoseconds, reading aside. */
  work = 0;
  /** How many operations do not get the method that they asked for. */
  defied = 0;
  wantsIsolation = false;
  hasCarriers = false;
  readonly cuts: Cut[] = [];
  readonly sources: SourceRead[] = [];
  /** The intermediates that are read. */
  readonly reads = new Set<number>();
  /** Scans that need stored states, innermost first. */
  readonly prefixed: { pipe: KernelPipe; starts: readonly number[] }[] = [];
  /** Made only for the layout that is chosen. */
  readonly steps: (() => PlanStep[])[] = [];

  readonly around: Surroundings;
  readonly #pipes = new Map<string, Map<string, Pipe>>();
  #depth = 0;

  constructor(surroundings: Surroundings) {
    this.around = surroundings;
  }

  get layout(): Layout {
    return this.around.layout;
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
    if (is(node, "mapBlocks")) return this.#mapBlocks(node, access);

    if (is(node, "intermediate")) this.reads.add(node.op.index);
    const isInScratch =
      is(node, "intermediate") && this.around.intermediates[node.op.index].place === "scratch";
    if (!isInScratch && !is(node, "stored")) {
      if (is(node, "constant")) this.bytes += 8;
      return { kind: "held", node };
    }
    const pipe = { kind: "source", node, widened: [] } as const;
    this.sources.push({ pipe, access, through });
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
    let offset = 0;
    const inputs = node.inputs.map((input) => {
      const access = throughConcat(outer, axis, offset, input.shape[axis]);
      offset += input.shape[axis];
      return access && this.pipe(input, access);
    });
    this.#assemble(node, outer);
    return { kind: "concat", node, inputs };
  }

  #assemble(node: Node, access: Access): void {
    this.bytes += bytesOf(largestBox(access), node.dtype);
  }

  /** Boxes grow to whole chunks, then by the halo; the input lies further on by its padding. */
  #mapBlocks(node: Node & Node<"mapBlocks">, outer: Access): Pipe {
    const { chunks, halo, padding } = node.op;
    const [input] = node.inputs;
    let snapped = outer;
    let fed = outer;
    chunks.forEach((own, axis) => {
      const { low, high } = outer.axes[axis];
      const fitsChunks =
        isAligned(outer.axes[axis], own, this.layout) && own.hasEdge(low) && own.hasEdge(high);
      const slack = fitsChunks && !outer.axes[axis].sparse ? 0 : own.longest - 1;
      if (slack > 0) {
        snapped = widened(snapped, axis, {
          before: slack,
          after: slack,
          length: own.length,
          broken: true,
        });
      }
      const [before, after] = halo[axis].map((depth) => depth + slack);
      if (before + after === 0) return;
      const moved = throughConcat(fed, axis, -padding[axis][0], input.shape[axis]) ?? fed;
      fed = widened(moved, axis, { before, after, length: input.shape[axis], broken: true });
    });
    const withHalo = longestOf(chunks).map(
      (length, axis) => length + halo[axis][0] + halo[axis][1],
    );
    // The function's own copy of a chunk, what it returns, and that in the pool and converted.
    this.bytes +=
      bytesOf(largestBox(snapped), node.dtype) +
      bytesOf(withHalo, input.dtype) +
      24 * sizeOf(withHalo);
    this.work += volumeOf(snapped, this.layout) * COSTS.userElement;
    const pipe = { kind: "mapBlocks", node, input: this.pipe(input, fed) } as const;
    const method = labelOf(node) === "mapOverlap" ? "overlap" : "blockwise";
    this.steps.push(() => [
      {
        operation: labelOf(node),
        method,
        reason: "your function runs on each chunk, on the main thread",
      },
    ]);
    return pipe;
  }
}
