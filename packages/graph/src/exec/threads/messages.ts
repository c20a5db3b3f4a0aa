// What passes between a run and its worker threads. They are in one process, so memory is shared by
// tokens, and descriptions of stores may hold credentials.

import type { SharedData, SharedWorkspace } from "#kernels/runtime";
import type {
  IoCounts,
  Lease,
  LeaseRequest,
  ThreadArray,
  ThreadScratch,
  ThreadSink,
} from "#zarr-io";
import type { Budget } from "../../ir/physical/stage.js";

import type { ThreadFailure } from "../failures.js";

/** All that a thread needs to make the same plan as the run's. */
export interface ThreadSetup {
  readonly share: { readonly index: number; readonly count: number };
  readonly workspace: SharedWorkspace;
  /** The nodes, as JSON. */
  readonly nodes: string;
  readonly sources: readonly ThreadArray[];
  readonly arrays: readonly SharedData[];
  /** An output without a `sink` is a result, which is kept in memory. */
  readonly outputs: readonly { readonly node: number; readonly sink?: ThreadSink }[];
  readonly budget: Budget;
  /** How many function threads the run may have in all. */
  readonly functions: number;
  readonly outline: string;
}

/** Asks a thread to run tasks of a stage, for as long as any are left. */
export interface Assignment {
  readonly kind: "assignment";
  readonly id: number;
  readonly stage: number;
  /** How many tasks this thread may run at once. */
  readonly concurrency: number;
  /** How many blocks ahead each starts its reads. */
  readonly prefetch: number;
  /** The indices of the tasks, or their number if they are all of the stage's. */
  readonly tasks: readonly number[] | number;
  /** Shared by the threads that have these tasks: how many they have taken. */
  readonly taken: BigInt64Array;
  /** The stage's intermediates that are in memory, by their indices. */
  readonly held: ReadonlyMap<number, SharedData>;
  readonly scratch: ThreadScratch | undefined;
}

/** Asks for a store's credentials, which only the run's own thread can renew. */
export interface LeaseQuestion {
  readonly kind: "lease";
  readonly id: number;
  readonly request: LeaseRequest;
}

export interface LeaseAnswer {
  readonly kind: "lease";
  readonly id: number;
  readonly outcome: Lease | ThreadFailure;
}

/** After "stop", a thread starts no more writes, and answers "stopped" when none is under way. */
export type ToThread = Assignment | LeaseAnswer | { readonly kind: "stop" };

/** What a thread has done for an assignment since its last such message. */
export interface ThreadProgress {
  readonly kind: "progress";
  readonly id: number;
  readonly blocks: number;
  readonly counts: IoCounts;
  readonly isDone: boolean;
}

export type FromThread =
  ThreadProgress | ThreadFailure | LeaseQuestion | { readonly kind: "ready" | "stopped" };
