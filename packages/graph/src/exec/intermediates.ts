import { type Box, subview, type View } from "#kernels";
import { copyIn, type SharedData, shareData, type Workspace } from "#kernels/runtime";
import { createScratch, type Scratch, type Source, type ThreadScratch } from "#zarr-io";
import type { Intermediates, Readable, Target } from "../ir/physical/context.js";
import type { Intermediate } from "../ir/physical/stage.js";
import { type ScratchArray, scratchArray } from "./scratch-array.js";

const inMemory = (view: View): Target => ({
  viewOf: (box) => subview(view, box),
  write: (box, source, { workspace }) =>
    copyIn(workspace, [{ source, target: subview(view, box) }]),
});

/** The intermediates that a thread has open: in memory or in scratch, as the plan has them. */
export class IntermediateArrays implements Intermediates {
  protected readonly views = new Map<number, View>();
  protected readonly spilled = new Map<number, ScratchArray>();

  /** The whole of an intermediate that is in memory. */
  view(index: number): View {
    return this.views.get(index) as View;
  }

  async held(index: number, box: Box): Promise<View> {
    return subview(this.view(index), box);
  }

  reader(index: number): Readable {
    return this.spilled.get(index) as Readable;
  }

  target(index: number): Target {
    return this.spilled.get(index) ?? inMemory(this.view(index));
  }
}

/** The intermediates of a run in one process, which this creates and frees. */
export class LocalIntermediates extends IntermediateArrays {
  readonly #specifications: readonly Intermediate[];
  readonly #workspace: Workspace;
  readonly #scratchPlace: Source | undefined;
  #scratch: Promise<Scratch> | undefined;

  constructor(
    specifications: readonly Intermediate[],
    workspace: Workspace,
    scratch: Source | undefined,
  ) {
    super();
    this.#specifications = specifications;
    this.#workspace = workspace;
    this.#scratchPlace = scratch;
  }

  async create(index: number): Promise<void> {
    const specification = this.#specifications[index];
    const { shape, dtype, place } = specification;
    if (place === "memory") {
      this.views.set(index, this.#workspace.allocate(dtype, shape));
      return;
    }
    this.#scratch ??= createScratch(this.#scratchPlace);
    this.spilled.set(index, await scratchArray(await this.#scratch, `${index}`, specification));
  }

  /** What a worker thread needs to open the intermediates with these indices. */
  async share(
    indices: readonly number[],
  ): Promise<{ held: Map<number, SharedData>; scratch: ThreadScratch | undefined }> {
    const held = indices.filter((index) => this.views.has(index));
    return {
      held: new Map(held.map((index) => [index, shareData(this.view(index))])),
      scratch: held.length < indices.length ? (await this.#scratch)?.forThreads() : undefined,
    };
  }

  /** Removes all that has been written to an intermediate in scratch, which can then be written again. */
  async empty(index: number): Promise<void> {
    await (await this.#scratch)?.removeArray(`${index}`);
  }

  async free(index: number): Promise<void> {
    const view = this.views.get(index);
    if (view) this.#workspace.release(view.data);
    this.views.delete(index);
    if (this.spilled.delete(index)) await this.empty(index);
  }

  async removeScratch(): Promise<void> {
    // A failure to create it has been reported already.
    const scratch = await this.#scratch?.catch(() => undefined);
    await scratch?.remove();
  }
}
