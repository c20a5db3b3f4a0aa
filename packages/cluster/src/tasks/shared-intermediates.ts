import {
  cellsIn,
  countsOf,
  type Intermediate,
  type Intermediates,
  longestOf,
  ravel,
  type ScratchArray,
  scratchArray,
  scratchOverhead,
} from "#graph/engine";
import { type Box, bytesOf, sizeOf, subview, type View } from "#kernels";
import { type IoContext, inLanes, type Scratch, STORE_LANES } from "#zarr-io";

/** Small cells are fetched side by side, up to this many bytes. */
const IN_FLIGHT_BYTES = 8 << 20;

const cellBytes = ({ chunks, dtype }: Intermediate) => bytesOf(longestOf(chunks), dtype);

function lanesFor(intermediate: Intermediate): number {
  const fitting = Math.floor(IN_FLIGHT_BYTES / scratchOverhead(cellBytes(intermediate)));
  return Math.max(1, Math.min(fitting, STORE_LANES, sizeOf(countsOf(intermediate.chunks))));
}

/** What a task holds to fetch an intermediate that its plan has in memory. */
export const fetchingBytes = (intermediate: Intermediate) =>
  lanesFor(intermediate) * scratchOverhead(cellBytes(intermediate));

/** What a task holds to make a cell of such an intermediate, and to send it. */
export const sendingBytes = (intermediate: Intermediate) =>
  cellBytes(intermediate) + scratchOverhead(cellBytes(intermediate));

/** This process's copy of an intermediate. Only the cells that were asked for hold values. */
interface Mirror {
  readonly view: View;
  readonly cells: Map<number, Promise<void>>;
}

/**
 * The intermediates of a run in several processes. All are written to scratch, a whole cell by one
 * task, so a task that runs twice only replaces a file with its equal.
 */
export class SharedIntermediates implements Intermediates {
  readonly #specifications: readonly Intermediate[];
  readonly #arrays = new Map<number, ScratchArray>();
  readonly #mirrors = new Map<number, Mirror>();

  private constructor(specifications: readonly Intermediate[]) {
    this.#specifications = specifications;
  }

  /** Opens the intermediates whose indices are in `used`. Only those can be read and written. */
  static async open(
    specifications: readonly Intermediate[],
    used: Iterable<number>,
    scratch: Scratch | undefined,
  ): Promise<SharedIntermediates> {
    const opened = new SharedIntermediates(specifications);
    for (const index of new Set(used)) {
      const array = await scratchArray(scratch as Scratch, `${index}`, specifications[index]);
      opened.#arrays.set(index, array);
    }
    return opened;
  }

  async held(index: number, box: Box, io: IoContext): Promise<View> {
    const intermediate = this.#specifications[index];
    const { shape, dtype, chunks } = intermediate;
    const mirror = this.#mirrors.get(index) ?? {
      view: io.workspace.allocate(dtype, shape),
      cells: new Map(),
    };
    this.#mirrors.set(index, mirror);
    const counts = countsOf(chunks);
    // Tasks of other jobs may wait for the same cell, so an abort does not break off its read.
    const unbroken = { workspace: io.workspace, counts: io.counts };
    await inLanes(cellsIn(chunks, box), lanesFor(intermediate), ({ cell, box: own }) => {
      io.signal?.throwIfAborted();
      const number = ravel(cell, counts);
      const fetching =
        mirror.cells.get(number) ??
        this.reader(index).read(own, subview(mirror.view, own), unbroken);
      mirror.cells.set(number, fetching);
      return fetching;
    });
    return subview(mirror.view, box);
  }

  reader(index: number): ScratchArray {
    return this.#arrays.get(index) as ScratchArray;
  }

  target(index: number): ScratchArray {
    return this.reader(index);
  }
}
