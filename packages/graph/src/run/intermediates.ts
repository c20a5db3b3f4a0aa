import { type Box, copyIn, subview, type View, type Workspace } from "#kernels";
import { createScratch, type Scratch, type Source } from "#zarr-io";
import type { Intermediate } from "../plan/stages.js";
import type { Intermediates, Readable, Target } from "./context.js";
import { type ScratchArray, scratchArray } from "./scratch-array.js";

const inMemory = (view: View): Target => ({
  viewOf: (box) => subview(view, box),
  write: (box, source, { workspace: queue }) =>
    copyIn(queue, [{ source, target: subview(view, box) }]),
});

/** The intermediates of a run in one process: in memory or in scratch, as the plan has them. */
export class LocalIntermediates implements Intermediates {
  readonly #specifications: readonly Intermediate[];
  readonly #workspace: Workspace;
  readonly #scratchPlace: Source | undefined;
  readonly #views = new Map<number, View>();
  readonly #spilled = new Map<number, ScratchArray>();
  #scratch: Promise<Scratch> | undefined;

  constructor(
    specifications: readonly Intermediate[],
    workspace: Workspace,
    scratch: Source | undefined,
  ) {
    this.#specifications = specifications;
    this.#workspace = workspace;
    this.#scratchPlace = scratch;
  }

  async create(index: number): Promise<void> {
    const specification = this.#specifications[index];
    const { shape, dtype, place } = specification;
    if (place === "memory") {
      this.#views.set(index, this.#workspace.allocate(dtype, shape));
      return;
    }
    this.#scratch ??= createScratch(this.#scratchPlace);
    this.#spilled.set(index, await scratchArray(await this.#scratch, `${index}`, specification));
  }

  /** Of one that is in memory. */
  view(index: number): View {
    return this.#views.get(index) as View;
  }

  async held(index: number, box: Box): Promise<View> {
    return subview(this.view(index), box);
  }

  reader(index: number): Readable {
    return this.#spilled.get(index) as Readable;
  }

  target(index: number): Target {
    return this.#spilled.get(index) ?? inMemory(this.view(index));
  }

  /** Removes all that has been written to one in scratch, which can then be written again. */
  async empty(index: number): Promise<void> {
    await (await this.#scratch)?.removeArray(`${index}`);
  }

  async free(index: number): Promise<void> {
    const view = this.#views.get(index);
    if (view) this.#workspace.release(view.data);
    this.#views.delete(index);
    if (this.#spilled.delete(index)) await this.empty(index);
  }

  async removeScratch(): Promise<void> {
    // A failure to create it has been reported already.
    const scratch = await this.#scratch?.catch(() => undefined);
    await scratch?.remove();
  }
}
