import type { TypedArray } from "#kernels";

export interface Input {
  readonly data: TypedArray;
  readonly shape: number[];
}

/** A Python function that gives the peers for a row. See server.py. */
export interface PeerSource {
  /** The module in this folder, and the function: "peers.reduction". */
  readonly source: string;
  /** The Python environment. "peers" by default. */
  readonly environment?: string;
}

/** One row of the kernels suite. */
export interface Case {
  /** Without the suite's name. */
  readonly name: string;
  /** How many times faster than the fastest peer we should be. */
  readonly target?: number;
  /** Reports the time for a call, which should be below this many µs, and not that for a value. */
  readonly callLimit?: number;
  /** Makes the arrays. Times are given for each value of the first. */
  inputs(): Input[];
  /** Returns the call to time, which gives an NDArray or a number. */
  ours(...inputs: Input[]): () => unknown;
  readonly peers: readonly PeerSource[];
  /** The keyword arguments of the peers' sources, after the arrays. */
  readonly parameters: Readonly<Record<string, unknown>>;
}
