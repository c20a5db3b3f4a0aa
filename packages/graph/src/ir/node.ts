// The nodes of an expression. A node is plain data, except for the user's own functions.
import type { DType, Shape } from "#kernels";
import type { Grid } from "./partition.js";

/** What it costs to read across the chunks of an axis rather than along them. */
export const Grain = { none: 0, soft: 1, hard: 2 } as const;
export type Grain = (typeof Grain)[keyof typeof Grain];

export interface Chunking {
  readonly chunks: Grid;
  readonly grain: readonly Grain[];
}

/**
 * The settings of each kind of operation, by the kind's name. Each operator's module adds its own
 * entry. The fingerprint of a write covers these settings in the order of their keys, so those of a
 * released kind must keep their names and their order.
 */
// biome-ignore lint/suspicious/noEmptyInterface: the operators' modules add to it.
export interface Operations {}

export type Kind = keyof Operations;

export type Operation<K extends Kind = Kind> = {
  [Each in K]: Readonly<{ kind: Each } & Operations[Each]>;
}[K];

/** An immutable step of an expression, named by a hash of what it computes. */
export interface Node<K extends Kind = Kind> extends Chunking {
  readonly id: string;
  readonly op: Operation<K>;
  readonly inputs: readonly Node[];
  readonly shape: Shape;
  readonly dtype: DType;
}

export const is = <K extends Kind>(node: Node, ...kinds: K[]): node is Node & Node<K> =>
  (kinds as Kind[]).includes(node.op.kind);
