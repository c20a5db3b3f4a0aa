import { type Box, sameShape, subview, type View, type Workspace } from "#kernels";
import { createScratch, type IoContext, type Scratch, type Source } from "#zarr-io";
import { cellsIn, intersection, relativeTo, wholeBox } from "../expr/boxes.js";
import { longestOf } from "../expr/partition.js";
import type { Intermediate } from "../plan/stages.js";
import type { Target } from "./context.js";

export interface Readable {
  read(box: Box, into: View, io: IoContext): Promise<void>;
}

type Stored = Awaited<ReturnType<Scratch["createArray"]>>;

const inMemory = (view: View): Target => ({
  viewOf: (box) => subview(view, box),
  write: (box, source, { workspace }) => workspace.copy([{ source, target: subview(view, box) }]),
});

/** Zarr's chunks are all of one size, so each cell of an uneven grid gets a chunk of the largest. */
function inPaddedChunks(
  { chunks, dtype }: Intermediate,
  { sink, source }: Stored,
): Target & Readable {
  const chunkShape = longestOf(chunks);
  const chunkStart = (cell: readonly number[]) =>
    cell.map((index, axis) => index * chunkShape[axis]);
  return {
    async write(box, values, io) {
      for (const { cell, box: own } of cellsIn(chunks, box)) {
        const part = subview(values, relativeTo(box, own));
        const padded = sameShape(own.shape, chunkShape)
          ? undefined
          : io.workspace.allocate(dtype, chunkShape);
        if (padded)
          await io.workspace.copy([{ source: part, target: subview(padded, wholeBox(own.shape)) }]);
        await sink.write({ start: chunkStart(cell), shape: chunkShape }, padded ?? part, io);
        if (padded) io.workspace.release(padded.data);
      }
    },
    async read(box, into, io) {
      for (const { cell, box: own } of cellsIn(chunks, box)) {
        const part = intersection(own, box);
        const start = chunkStart(cell).map(
          (first, axis) => first + part.start[axis] - own.start[axis],
        );
        await source.read({ start, shape: part.shape }, subview(into, relativeTo(box, part)), io);
      }
    },
  };
}

/** The arrays that one stage of a run leaves for another, in memory or in scratch. */
export class Intermediates {
  readonly #specifications: readonly Intermediate[];
  readonly #workspace: Workspace;
  readonly #scratchPlace: Source | undefined;
  readonly #views = new Map<number, View>();
  readonly #spilled = new Map<number, Target & Readable>();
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
    const { shape, dtype, chunks, place } = specification;
    if (place === "memory") {
      this.#views.set(index, this.#workspace.allocate(dtype, shape));
      return;
    }
    this.#scratch ??= createScratch(this.#scratchPlace);
    const scratch = await this.#scratch;
    const paddedShape = chunks.map(({ count, longest }) => count * longest);
    const stored = await scratch.createArray(paddedShape, dtype, longestOf(chunks));
    this.#spilled.set(index, inPaddedChunks(specification, stored));
  }

  /** Of one that is in memory. */
  view(index: number): View {
    return this.#views.get(index) as View;
  }

  /** Of one that is in scratch. */
  reader(index: number): Readable {
    return this.#spilled.get(index) as Readable;
  }

  target(index: number): Target {
    return this.#spilled.get(index) ?? inMemory(this.view(index));
  }

  free(index: number): void {
    const view = this.#views.get(index);
    if (view) this.#workspace.release(view.data);
    this.#views.delete(index);
  }

  async removeScratch(): Promise<void> {
    // A failure to create it has been reported already.
    const scratch = await this.#scratch?.catch(() => undefined);
    await scratch?.remove();
  }
}
