// Makes sure that a run reads one version of each stored array.

import { hasCode, LazarrError } from "#kernels";
import type { ArrayWatch, WatchOptions } from "#zarr-io";
import { inLanes, STORE_LANES } from "#zarr-io";
import type { Node } from "../../ir/node.js";
import { wholeOf } from "../../ir/pushdown.js";
import { lowerBound } from "../../ir/ranges.js";
import { groupedBy } from "../../ir/traverse.js";
import type { NeededObjects } from "./objects.js";
import { neededObjects, unionOf } from "./objects.js";

interface Watched {
  readonly numbers: Float64Array | undefined;
  readonly watch: ArrayWatch;
}

export interface SourceRead {
  /** The id of the array's node. */
  readonly id: string;
  readonly numbers: Float64Array;
  /** The version of each object in `numbers`, or NaN where the store cannot tell. `lastWrite` then stands in. */
  readonly versions: Float64Array;
  readonly lastWrite: string | undefined;
}

export class SourceWatch {
  /** The objects that each group of expressions needs. */
  readonly #needed: readonly NeededObjects[];
  readonly #watched = new Map<string, Watched>();

  private constructor(needed: readonly NeededObjects[]) {
    this.#needed = needed;
  }

  /** Looks at what some groups of expressions will read. It must come before any of that is read. */
  static async start(
    groups: readonly (readonly Node[])[],
    options: WatchOptions,
  ): Promise<SourceWatch> {
    const needed = groups.map((roots) =>
      neededObjects(roots.map((node) => ({ node, region: wholeOf(node) }))),
    );
    const sources = new SourceWatch(needed);
    const byArray = groupedBy(
      needed.flatMap((own) => [...own]),
      ([id]) => id,
    );
    await inLanes(byArray, STORE_LANES, async ([id, entries]) => {
      const numbers = unionOf(entries.map(([, own]) => own.numbers));
      sources.#watched.set(id, {
        numbers,
        watch: await entries[0][1].array.watch(numbers, options),
      });
    });
    return sources;
  }

  /** Gives the result of `work`, or throws CONFLICT if a source has changed by the time that it ends. */
  async during<Result>(work: () => Promise<Result>): Promise<Result> {
    const check = () => inLanes(this.#watched.values(), STORE_LANES, ({ watch }) => watch.check());
    const result = await work().catch(async (error) => {
      // A chunk of another version may fail to decode, or be gone, and then the change is the cause.
      const maySpringFromChange =
        error instanceof LazarrError &&
        ["CORRUPT_DATA", "NOT_FOUND", "OVERFLOW", "IO"].includes(error.code);
      const cause = maySpringFromChange && (await check().catch((found) => found));
      throw hasCode(cause, "CONFLICT") ? cause : error;
    });
    await check();
    return result;
  }

  /** The versions of some objects of the stored array that has this id. Those that are not known are NaN. */
  versionsOf(id: string, wanted: Float64Array): Float64Array {
    const { numbers, watch } = this.#watched.get(id) ?? {};
    const versions = watch?.versions;
    if (!numbers || !versions) return wanted.map(() => Number.NaN);
    return wanted.map((number) => {
      const place = numbers[number] === number ? number : lowerBound(numbers, number);
      return numbers[place] === number ? versions[place] : Number.NaN;
    });
  }

  /** For each stored array that one of the groups reads, the objects that it needs and their versions. */
  readBy(group: number): SourceRead[] {
    return Array.from(this.#needed[group], ([id, { numbers = new Float64Array() }]) => ({
      id,
      numbers,
      versions: this.versionsOf(id, numbers),
      lastWrite: this.#watched.get(id)?.watch.lastWrite,
    }));
  }
}
