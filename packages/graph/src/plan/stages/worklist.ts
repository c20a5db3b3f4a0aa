// What is left of an expression to plan, in terms of what the stages so far have stored.

import { bytesOf, type DType } from "#kernels";
import { makeNode, rewrite } from "../../ir/build.js";
import { withGrain } from "../../ir/chunking.js";
import { Grain, is, type Node, type Operation } from "../../ir/node.js";
import type { Grid } from "../../ir/partition.js";
import type { PlanEditor } from "../../ir/physical/sink.js";
import type { Intermediate } from "../../ir/physical/stage.js";
import { inOrder } from "../../ir/traverse.js";
import type { Output } from "../physical-plan.js";

export interface Change {
  readonly original: Node;
  readonly replacement: Node;
}

export class Worklist implements PlanEditor {
  readonly intermediates: Intermediate[];
  /** For each output that is a result and has been planned, its intermediate. */
  readonly results = new Map<number, number>();
  /** The outputs that are still to be planned, by their indices in the run. */
  readonly outputs: Map<number, Output>;
  /** The operations that take two passes, and whose first has been planned. */
  readonly begun = new Set<Operation>();
  /** Barriers that are wanted beside the outputs. Each becomes an intermediate once it is planned. */
  kept: readonly Node[];
  #stored: Change[] = [];

  /** Adds to `intermediates`, which holds those of the stages that are planned already. */
  constructor(
    outputs: ReadonlyMap<number, Output>,
    kept: readonly Node[],
    intermediates: Intermediate[],
  ) {
    this.outputs = new Map(outputs);
    this.kept = kept;
    this.intermediates = intermediates;
  }

  get roots(): Node[] {
    return [...[...this.outputs.values()].map(({ node }) => node), ...this.kept];
  }

  get isDone(): boolean {
    return this.outputs.size === 0 && this.kept.every((node) => is(node, "intermediate"));
  }

  /** The outputs that want exactly `node` in memory. */
  resultsAt(node: Node): number[] {
    return [...this.outputs].flatMap(([index, output]) =>
      output.kind === "result" && output.node.id === node.id ? [index] : [],
    );
  }

  /** The bytes of all results, made or not, and of the intermediates in memory that are still to be read. */
  get residentBytes(): number {
    const live = inOrder(this.roots).flatMap((node) =>
      is(node, "intermediate") ? [node.op.index] : [],
    );
    const held = [...new Set([...live, ...this.results.values()])].map(
      (index) => this.intermediates[index],
    );
    const coming = [...this.outputs.values()].flatMap(({ kind, node }) =>
      kind === "result" ? [node] : [],
    );
    return [...held.filter(({ place }) => place === "memory"), ...coming].reduce(
      (sum, { shape, dtype }) => sum + bytesOf(shape, dtype),
      0,
    );
  }

  addIntermediate(chunks: Grid, dtype: DType, place: Intermediate["place"]): number {
    const shape = chunks.map(({ length }) => length);
    return this.intermediates.push({ shape, dtype, chunks, place }) - 1;
  }

  replace(node: Node, chunks: Grid, place: Intermediate["place"]): number {
    const { dtype } = node;
    const index = this.addIntermediate(chunks, dtype, place);
    for (const output of this.resultsAt(node)) this.results.set(output, index);
    const isCopy = is(node, "barrier") && node.op.copy !== undefined;
    const filled = chunks.map((axis) => axis.withoutEmpty());
    const chunking = withGrain(filled, place === "scratch" ? Grain.hard : Grain.soft);
    const replacement = makeNode({ kind: "intermediate", index, dtype, isCopy, ...chunking });
    this.#stored.push({ original: node, replacement });
    return index;
  }

  /** Ends a pass: drops the outputs that it made, and reads from now on what it stored. */
  complete(streamed: readonly number[]): void {
    for (const index of [...streamed, ...this.results.keys()]) this.outputs.delete(index);
    this.change(this.#stored);
    this.#stored = [];
  }

  change(changes: readonly Change[]): void {
    const replacements = new Map(
      changes.map(({ original, replacement }) => [original.id, replacement]),
    );
    const roots = rewrite(this.roots, (node, original) => replacements.get(original.id) ?? node);
    [...this.outputs].forEach(([index, output], place) => {
      this.outputs.set(index, { ...output, node: roots[place] });
    });
    this.kept = roots.slice(this.outputs.size);
  }
}
