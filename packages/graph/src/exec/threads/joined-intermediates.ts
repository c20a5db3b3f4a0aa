// A worker thread's view of the intermediates that the run has created.

import { contiguousView } from "#kernels";
import type { Workspace } from "#kernels/runtime";
import type { Scratch, ThreadScratch, ThreadStores } from "#zarr-io";
import type { Intermediate } from "../../ir/physical/stage.js";
import { IntermediateArrays } from "../intermediates.js";
import { scratchArray } from "../scratch-array.js";
import type { Assignment } from "./messages.js";

export class JoinedIntermediates extends IntermediateArrays {
  readonly #specifications: readonly Intermediate[];
  readonly #workspace: Workspace;
  readonly #stores: ThreadStores;
  /** How many assignments use each intermediate. Stages that run side by side may read the same one. */
  readonly #users = new Map<number, number>();
  #scratch: Promise<Scratch> | undefined;

  constructor(specifications: readonly Intermediate[], workspace: Workspace, stores: ThreadStores) {
    super();
    this.#specifications = specifications;
    this.#workspace = workspace;
    this.#stores = stores;
  }

  async join(index: number, { held, scratch }: Assignment): Promise<void> {
    const specification = this.#specifications[index];
    const shared = held.get(index);
    this.#users.set(index, (this.#users.get(index) ?? 0) + 1);
    if (this.views.has(index) || this.spilled.has(index)) return;
    if (shared) {
      this.views.set(
        index,
        contiguousView(this.#workspace.join(shared), specification.dtype, specification.shape),
      );
      return;
    }
    this.#scratch ??= this.#stores.scratch(scratch as ThreadScratch);
    this.spilled.set(index, await scratchArray(await this.#scratch, `${index}`, specification));
  }

  /** Ends one assignment's use of an intermediate. The run can free it only when every thread has left it. */
  leave(index: number): void {
    const users = (this.#users.get(index) as number) - 1;
    this.#users.set(index, users);
    if (users > 0) return;
    const view = this.views.get(index);
    if (view) this.#workspace.release(view.data);
    this.views.delete(index);
    this.spilled.delete(index);
  }
}
