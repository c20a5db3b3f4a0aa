// Compares the chunks that an array has with the ledger of its last update, and makes the next ledger.

import type { Shape } from "#kernels";
import { sizeOf, wholeBox } from "#kernels";
import { codingOf } from "../../cf/coding.js";
import type { CellDigests } from "../../contract/writes.js";
import { conflict } from "../../errors.js";
import { cellsOf, gridOf, numberOfIndex } from "../../grid.js";
import { parseArrayMetadata } from "../../metadata/array-metadata.js";
import type { ZarrNode } from "../../metadata/documents.js";
import type { JsonObject } from "../../metadata/json.js";
import type { StoredObjects } from "../../read/versions/survey.js";
import { keyOfObject, survey } from "../../read/versions/survey.js";
import type { Place } from "../../stores/store.js";
import type { Ledger } from "./ledger.js";
import { entryOf, formatLedger, parseLedger } from "./ledger.js";

const AS_UPDATE = { effort: "update" } as const;

/** The number in C order of `index`, or -1 if it lies outside `grid`. */
const numberIn = (grid: Shape, index: readonly number[]) =>
  index.every((own, axis) => own < grid[axis]) ? numberOfIndex(index, grid) : -1;

export class TargetVersions {
  readonly #objects: StoredObjects;
  readonly #shape: Shape;
  readonly #objectShape: Shape;
  readonly #coding: string;
  /** The ledger of the last update, if that update's chunks could be kept as they are. */
  readonly ledger: Ledger | undefined;
  /** The version of every chunk or shard, from before anything was written. */
  #before: Float64Array | undefined;

  /** `node` is the metadata that the array is to have. */
  constructor(place: Place, node: ZarrNode, recorded: JsonObject | undefined) {
    const { shape, objectShape, keys } = parseArrayMetadata(node);
    this.#objects = { place, keys, grid: gridOf(shape, objectShape), isTarget: true };
    this.#shape = shape;
    this.#objectShape = objectShape;
    this.#coding = codingOf(node);
    const ledger = parseLedger(recorded);
    const fits = ledger?.cellShape.every((length, axis) => objectShape[axis] % length === 0);
    this.ledger = fits && ledger?.coding === this.#coding ? ledger : undefined;
  }

  /** Implements `ArrayUpdate.staleCells`, and remembers the versions of the chunks for `checkUnchanged`. */
  async staleCells(digests: Float64Array): Promise<Uint8Array> {
    const stale = new Uint8Array(digests.length).fill(1);
    this.#before = await this.#survey();
    if (!this.ledger) return stale;
    const { shape, cellShape, entries } = this.ledger;
    const recorded = gridOf(shape, cellShape);
    let cell = 0;
    for (const { index, start } of cellsOf(wholeBox(this.#shape), cellShape)) {
      const entry = entryOf(digests[cell], this.#before[this.#objectAt(start)]);
      stale[cell++] = Number(entry !== entries[numberIn(recorded, index)]);
    }
    return stale;
  }

  /** Throws CONFLICT if a chunk has changed since `staleCells`. */
  async checkUnchanged(): Promise<void> {
    const before = this.#before;
    // In a transaction nobody else can change a chunk, and this write's own chunks are in place already.
    if (before === undefined || this.#objects.place.store.isTransactional) return;
    const number = (await this.#survey()).findIndex(
      (version, at) => version < before[at] || version > before[at],
    );
    if (number >= 0)
      throw conflict(`another writer has changed chunk ${keyOfObject(this.#objects, number)}`);
  }

  /** The ledger of the array as it now stands. The objects that `isNew` accepts have just been written. */
  async nextLedger(
    { cellShape, digests }: CellDigests,
    isNew: (key: string) => boolean,
  ): Promise<JsonObject> {
    const versions = (await this.#survey()).map((version, number) =>
      isNew(keyOfObject(this.#objects, number))
        ? version || Number.NaN
        : (this.#before?.[number] ?? Number.NaN),
    );
    const entries = new Float64Array(digests.length);
    let cell = 0;
    for (const { start } of cellsOf(wholeBox(this.#shape), cellShape)) {
      entries[cell] = entryOf(digests[cell], versions[this.#objectAt(start)]);
      cell++;
    }
    return formatLedger({ coding: this.#coding, shape: this.#shape, cellShape, entries });
  }

  #objectAt(position: readonly number[]): number {
    return numberIn(
      this.#objects.grid,
      position.map((own, axis) => Math.floor(own / this.#objectShape[axis])),
    );
  }

  async #survey(): Promise<Float64Array> {
    const all = new Float64Array(sizeOf(this.#objects.grid)).map((_, number) => number);
    return (await survey(this.#objects, all, AS_UPDATE)) ?? all.fill(Number.NaN);
  }
}
