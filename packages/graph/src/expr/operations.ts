// What a node of an expression can do. All of it is plain data, except the user's own functions.
import type {
  Annotations,
  ArrayInput,
  Box,
  DType,
  ElementwiseName,
  FilterStage,
  NDArray,
  ReductionName,
  Samples,
  Scalar,
  ScanName,
  Settings,
  Shape,
  TypedArray,
  View,
  WindowName,
} from "#kernels";
import type { StoredArray } from "#zarr-io";
import type { Grid, Partition } from "./partition.js";

/** How an operation along an axis crosses from one chunk to the next. */
export type Method = "auto" | "overlap" | "sequential" | "blelloch";

/** How a grouped reduction puts its chunks together. */
export type GroupMethod = "auto" | "map-reduce" | "cohorts" | "blockwise";

type MaybePromise<T> = T | Promise<T>;

/** Maps a block, which starts at `offset` in the array, to one of the same shape. */
export type BlockFn = (block: NDArray, info: { offset: number[] }) => MaybePromise<ArrayInput>;

/** A reduction of the user's own. `combine` must be associative, and is called in axis order. */
export interface Reducer<State> {
  /** `values` is one chunk's share of one lane or group, NaN included. */
  chunk(values: TypedArray): MaybePromise<State>;
  /** The state of two neighbouring stretches together. */
  combine(left: State, right: State): MaybePromise<State>;
  /** The result for a whole lane or group. */
  finalize(state: State): MaybePromise<Scalar>;
  /** Of the result; float64 by default. */
  dtype?: DType;
}

/** A scan of the user's own. `combine` must be associative, and is called in axis order. */
export interface Scanner<State> {
  /** `values` is one chunk's share of one lane, NaN included. */
  total(values: TypedArray): MaybePromise<State>;
  /** The total of two neighbouring stretches. It must not change its arguments. */
  combine(left: State, right: State): MaybePromise<State>;
  /** The results for `values`, given the total of all chunks before, if there are any. */
  apply(values: TypedArray, before: State | undefined): MaybePromise<ArrayInput>;
  /** Of the result; that of the input by default. */
  dtype?: DType;
}

/** What it costs to read across the chunks of an axis rather than along them. */
export const Grain = { none: 0, soft: 1, hard: 2 } as const;
export type Grain = (typeof Grain)[keyof typeof Grain];

export interface Chunking {
  readonly chunks: Grid;
  readonly grain: readonly Grain[];
}

/** An axis of a view: `length` positions, `step` apart, of the input's axis `from`, or repeats. */
export interface ViewAxis {
  readonly from: number | undefined;
  readonly step: number;
  readonly length: number;
}

export interface Mapping {
  readonly axes: readonly ViewAxis[];
  /** The position in the input of the view's first element. */
  readonly start: readonly number[];
}

/** One way of grouping. Its codes, from 0 to `count` - 1 or else -1, are an input of the node. */
export interface Key {
  readonly axes: readonly number[];
  readonly count: number;
  /** If the codes never fall along their one axis: a cell of positions for each group. */
  readonly runs?: Partition;
}

/** Its inputs are one for each role, then the codes of each key, all of one shape. */
export interface AlongAxes {
  readonly axes: readonly number[];
  readonly roles: readonly (keyof Samples)[];
  readonly keys: readonly Key[];
}

/** Where the axes that replace the reduced ones go: first those within a group, then each key's. */
export interface Reducing extends AlongAxes {
  readonly depth: Shape;
  readonly resultAxes: readonly number[];
}

export type Mapper =
  | { name: ElementwiseName | "uniform" | "orderBits" | "interpolate" }
  | { name: "astype" | "fromOrderBits"; dtype: DType }
  | { name: "lookUp" | "pick"; table: TypedArray }
  | { name: "bin"; edges: Float64Array; closed: "left" | "right" }
  | { name: "quantilePosition"; q: number; method: string };

export interface Operations {
  stored: { array: StoredArray };
  /** `view` is pooled memory that nothing changes. */
  memory: Chunking & { view: View };
  constant: Chunking & { value: Scalar; dtype: DType };
  /** `offset` plus the sum of each index times its stride, as a float. */
  positions: Chunking & { offset: number; stride: readonly number[] };
  /** What an earlier stage of the plan left. A copy already has the chunks that its reader wants. */
  intermediate: Chunking & { index: number; dtype: DType; isCopy: boolean };

  map: Mapper;
  view: Mapping;
  concat: { axis: number };
  /** Changes only how the array says that it is chunked. Data moves where a reader needs it to. */
  rechunk: { chunks: Grid };
  /** Makes the plan store its input. A copy has `chunks`, and is `depth` copies from its reader. */
  barrier: { reason: string; copy?: { chunks: Grid; depth: number } };

  scan: AlongAxes & { name: ScanName; label: string; settings: Settings; method: Method };
  window: AlongAxes & { name: WindowName; settings: Settings; method: Method };
  filter: AlongAxes & { stages: readonly FilterStage[] };
  rank: AlongAxes;
  reduce: Reducing & {
    /** "digits" is one pass of a selection by radix. */
    name: ReductionName | "digits";
    settings: Settings;
    method: GroupMethod;
    /** Set by the plan: the ranges of the first key's groups that are reduced together. */
    cohorts?: Partition;
  };
  /** Set by the plan: a mode for each cell, or each element's rank in its cell, by sorting keys. */
  tally: { name: "mode" | "rank"; cells: number };
  /** Its first input has each key's groups along `groupAxes`, and the lanes along the others. */
  expand: Omit<AlongAxes, "roles"> & { groupAxes: readonly number[] };

  mapBlocks: {
    fn: BlockFn;
    dtype: DType;
    chunks: Grid;
    /** How far before and after its chunk a block reaches, along each axis. */
    halo: readonly (readonly [number, number])[];
    /** How far the input was padded before and after, to make up the halo at the ends. */
    padding: readonly (readonly [number, number])[];
    /** Gives those of a block for `fn`. The key is part of the node's hash. */
    labels: (box: Box) => Annotations;
  };
  userReduce: Reducing & {
    reducer: Reducer<unknown>;
    dtype: DType;
    chunks: Grid;
    fillValue?: Scalar;
  };
  userScan: AlongAxes & { scanner: Scanner<unknown>; dtype: DType; chunks: Grid; method: Method };
}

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

/** The nodes that hold the codes of a node's keys. */
export const codesOf = (node: Node & { op: { keys: readonly Key[] } }) =>
  node.inputs.slice(node.inputs.length - node.op.keys.length);
