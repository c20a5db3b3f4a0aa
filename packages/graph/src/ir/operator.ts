import type { DType, Shape, Term } from "#kernels";
import type { Method } from "./along.js";
import type { Chunking, Kind, Node, Operation } from "./node.js";
import type { Grid } from "./partition.js";
import type { Access } from "./physical/access.js";
import type { Lowering, PhysicalOperator } from "./physical/physical-operator.js";
import type { Sink, SinkContext } from "./physical/sink.js";
import type { Budget } from "./physical/stage.js";
import type { Region } from "./ranges.js";
import type { SerialForm } from "./serial/form.js";

/**
 * All that the engine knows of one kind of node. The optimiser, the planner and the executors ask
 * these rules, so a new kind needs only its own module in `ops/` and a line in `ops/index.ts`.
 *
 * Every rule is pure. Workers plan a run again from its serialised expression, and must arrive at
 * the same stages as the process that sent it.
 */
export type Operator<K extends Kind = Kind> = Rules<K> & Evaluation<K>;

interface Rules<K extends Kind> {
  /** The result's dtype and chunks, which imply its shape. It throws for inputs that it cannot take. */
  infer(op: Operation<K>, inputs: readonly Node[]): Inferred;
  /** The name by which users know it, for plans and error messages. */
  name(op: Operation<K>): string;
  /** What is needed of each input when only `region` of the result is wanted. */
  pushDown(node: Node & Node<K>, region: Region): Pushdown;
  /**
   * What the values in `region` depend on. From this a run knows which chunks to watch, and an update
   * which of its own to make again.
   */
  dependsOn(node: Node & Node<K>, region: Region): Dependence;
  /** How the operation is written to a serialised plan and read back, unless it never appears in one. */
  readonly serial: SerialForm<Operation<K>> | "never in a plan that is sent";
  /** Makes the node on other inputs, if that can come out as something simpler. */
  rebuild?(op: Operation<K>, inputs: readonly Node[]): Node;
  /** An equal expression that suits the budget better. Asked just before the node is planned. */
  rewrite?(node: Node & Node<K>, budget: Budget): Node | undefined;
  /** An equal expression that takes less memory. Asked when no layout of the node fits. */
  fallback?(node: Node & Node<K>, budget: Budget): Node | undefined;
  /**
   * Asked when the planner would copy the node into other chunks. It may give an equal expression that
   * makes the copy in the operator's own way.
   */
  copy?(node: Node & Node<K>, request: CopyRequest): Node | undefined;
}

/** What the planner wants of a copy that it puts before a reader. */
export interface CopyRequest {
  /** The shape of the reader's boxes. */
  readonly box: Shape;
  /** How large a block of the copy may be. */
  readonly blockBytes: number;
  /** How many copies lie between the node and the reader, this one included. */
  readonly depth: number;
  /** The chunks that a plain copy of a node would get. */
  chunksFor(node: Node): Grid;
}

export interface Inferred extends Chunking {
  readonly dtype: DType;
}

/**
 * A node is evaluated in one of three ways. A node that has `fusion` as well as `lower` or `stage` is
 * the head of a kernel: its inputs may join that kernel, and the other rule decides how the kernel is
 * run.
 */
type Evaluation<K extends Kind> = Partial<Ways<K>> &
  { [Way in keyof Ways<K>]: Pick<Ways<K>, Way> }[keyof Ways<K>];

interface Ways<K extends Kind> {
  /** The node is a term of a native program, in one kernel with its neighbours. */
  readonly fusion: FusionRule<K>;
  /** The node makes its own blocks. `access` describes the boxes that it will be asked for. */
  lower(node: Node & Node<K>, access: Access, lowering: Lowering): PhysicalOperator;
  /** The node ends a stage: a pass goes over its inputs, and leaves its values in an intermediate. */
  readonly stage: StageRule<K>;
}

export interface FusionRule<K extends Kind> {
  term(op: Operation<K>, inputs: readonly Term[]): Term;
  /** Rough nanoseconds for each element. */
  cost(op: Operation<K>): number;
  /** Whether some values can make it fail, as NaN does a conversion to an integer. */
  mayFail?(node: Node & Node<K>): boolean;
  /** Gives a rule if the operation carries a state from each position along its one axis to the next. */
  state?(op: Operation<K>): StateRule | undefined;
  /** Whether it needs the whole of each lane in one block. */
  needsWholeLanes?(op: Operation<K>): boolean;
}

export interface StateRule {
  /** How many positions back a result can depend on. */
  readonly reach: number;
  /** How many positions its state holds the values of. A block should be at least as long. */
  readonly history: number;
  /** How its state must pass from one block to the next. "auto" leaves that to the planner. */
  readonly method: Method;
  /** Why that method is used, unless the user asked for it. */
  readonly reason?: string;
  /** Whether only its final state is wanted, so that it cannot share a kernel with other states. */
  readonly isTotal?: boolean;
}

export interface StageRule<K extends Kind> {
  /** Nodes with equal keys are given to `sink` together. Without this, each comes alone. */
  siblingKey?(node: Node & Node<K>): string;
  sink(nodes: readonly (Node & Node<K>)[], context: SinkContext): Sink;
  /** An equal node that ends no stage, if there is one. Asked when the result would go to scratch. */
  streamed?(node: Node & Node<K>): Node | undefined;
}

/** A node cut down to a region of its result. */
export interface Pushdown {
  /** What the new node covers: at least what was asked for. */
  readonly covers: Region;
  /** The region that the new node reads of each input, or undefined for an input that is left out. */
  readonly needs: readonly (Region | undefined)[];
  /** Builds the new node from the inputs that are not left out, each cut to its region in `needs`. */
  build(inputs: Node[]): Node;
}

export interface Need {
  /** Which of the node's inputs. */
  readonly input: number;
  readonly region: Region;
}

/**
 * Two regions of one shape and dtype hold the same values if their `settings` are equal and their
 * `needs`, in turn, hold the same values. That must be so for any two nodes of one kind, in any
 * process. An update compares these from run to run, so whatever they leave out can go stale, and
 * whatever they include without need, such as the length of an axis that grows, is computed again.
 */
export interface Dependence {
  readonly needs: readonly Need[];
  /** Returns anything that JSON can hold. Without `settings`, `needs` has one item, and the values are those of it. */
  settings?(): unknown;
  /** Set if the operator cannot tell how far a change reaches, so that `needs` may cover too much. It says why. */
  readonly doubt?: string;
}
