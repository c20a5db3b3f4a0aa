// Changes a box of an array that is whole already, and perhaps its length.
//
// The new chunks are first gathered apart from the old ones. They then move into place,
// and a longer shape follows them. A chunk at the old edge keeps its old
// values, so readers of the old shape never see a difference.

import type { Box } from "#kernels";
import { within } from "#kernels";
import type { Patch } from "../../contract/patches.js";
import type { TargetSink } from "../../contract/sinks.js";
import type { ChunkFormat, ChunkTarget } from "../../descriptions.js";
import { at, unsupported } from "../../errors.js";
import { cellsOf, gridOf } from "../../grid.js";
import { LIMITS } from "../../limits.js";
import type { KeyEncoding } from "../../metadata/chunk-keys.js";
import {
  chunkKey,
  isChunkKey,
  keyEncodingOf,
  legacyKeyEncodingOf,
} from "../../metadata/chunk-keys.js";
import type { ZarrNode } from "../../metadata/documents.js";
import {
  asRead,
  documentName,
  readNode,
  withShape,
  writeDocument,
} from "../../metadata/documents.js";
import { shapeField } from "../../metadata/fields.js";
import { formatJson, hashOf } from "../../metadata/json.js";
import {
  grownFrom,
  isIncomplete,
  RECORD_NAME,
  readRecord,
  writeRecord,
} from "../../metadata/write-record.js";
import { childOf, labelOf, referenceTo } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { STAGING } from "../arrays/array-write.js";
import { checkAbilities } from "../arrays/inspect.js";

import { sinkOf } from "../chunks/sink.js";
import { storedFormat } from "../chunks/stored-format.js";
import { textsWriter } from "../chunks/text.js";
import { flush } from "../durability.js";
import { deleteKeys, removeTree } from "../keys.js";
import { gatheringFor } from "./gathering.js";

export class ArrayPatch {
  readonly place: Place<WritableStore>;
  readonly patch: Patch;
  readonly #label: string;
  /** The array's metadata, read verbatim so that all but its shape can be written back unchanged. */
  readonly #node: ZarrNode;
  readonly #format: ChunkFormat;
  readonly #writeTexts: ((target: ChunkTarget) => Promise<void>) | undefined;
  #staged: string[] = [];

  /** Throws if the array's encoding cannot be written. */
  constructor(place: Place<WritableStore>, node: ZarrNode, patch: Patch) {
    this.place = place;
    this.patch = patch;
    this.#label = labelOf(place);
    this.#node = node;
    try {
      checkAbilities(place, true);
      this.#format = storedFormat(asRead(node));
      this.#writeTexts =
        patch.texts && textsWriter({ place, node: asRead(node) }, patch.box, patch.texts);
    } catch (error) {
      throw within(this.#label, error);
    }
  }

  /** The box to claim. An append claims everything from its first chunk onwards along its axis. */
  get claimed(): Box {
    const { box, appended } = this.patch;
    return appended
      ? { ...box, shape: box.shape.with(appended.axis, LIMITS.elements - box.start[appended.axis]) }
      : box;
  }

  /** Refuses an old array of format 2 that nests its chunks without saying so, since new flat keys would hide them. */
  checkKeys(): Promise<void> {
    return at(this.#label, async () => {
      if (legacyKeyEncodingOf(this.#node) === undefined) return;
      const names = (await this.place.store.listing?.children(this.place.path)) ?? [];
      if (!names.some((name) => /^\d+$/.test(name))) return;
      throw unsupported(
        'its chunks are in folders, but its metadata does not say so. Add "dimension_separator": "/" to its .zarray',
      );
    });
  }

  /** Whether the array's metadata is still as it was when it was inspected. */
  async isCurrent(): Promise<boolean> {
    const node = await at(this.#label, () =>
      readNode(this.place, { format: this.#node.format, verbatim: true }),
    );
    return formatJson(node) === formatJson(this.#node);
  }

  sink(claim: string, location: string): TargetSink {
    const { chunks, shards } = this.#format;
    const origin = this.patch.box.start.map((start, axis) => start / (shards ?? chunks)[axis]);
    const stored = {
      fingerprint: hashOf(claim),
      format: this.#node.format,
      chunks,
      shards,
      origin,
      claim,
    };
    return {
      ...sinkOf({ ...this.#target(claim), origin }, this.patch.box.shape, this.#format),
      shared: {
        location: `${location}#${origin}`,
        isResumed: false,
        reference: () => ({ place: referenceTo(this.place), ...stored }),
        // There is nothing to sweep: only chunks are taken from the staging folder, and then the whole folder is
        // deleted.
        sweep: async () => {},
      },
    };
  }

  /** Stores text, finds the staged chunks, and records what is about to happen. */
  seal(claim: string, isDurable: boolean): Promise<void> {
    return at(this.#label, async () => {
      const target = this.#target(claim);
      await this.#writeTexts?.(target);
      this.#staged = this.#keys();
      if (isDurable) await flush(target.chunkPlace, this.#staged);
      await this.#record(target.keys);
    });
  }

  moveIn(claim: string): Promise<void> {
    return at(this.#label, () => this.#gathering(claim).moveIn(this.#staged));
  }

  /** From here on, readers see the new shape. */
  async publish(): Promise<void> {
    if (this.patch.appended === undefined) return;
    const node = withShape(this.#node, this.patch.shape);
    await at(this.#label, () => writeDocument(this.place, documentName(node), node.document));
  }

  flush(): Promise<void> {
    return flush(this.place, [...this.#staged, documentName(this.#node), RECORD_NAME]);
  }

  discardStaged(claim: string): Promise<void> {
    return this.#gathering(claim).discard();
  }

  /** In a transaction, takes back a `publish` that came before the chunks. */
  async withdraw(): Promise<void> {
    if (this.patch.appended === undefined) return;
    const { chunks, shards } = this.#format;
    const grid = gridOf(shapeField(asRead(this.#node).document.shape, "shape"), shards ?? chunks);
    const isNew = (key: string) => !isChunkKey(keyEncodingOf(this.#node), key, grid);
    await deleteKeys(this.place, this.#keys().filter(isNew)).finally(() =>
      writeDocument(this.place, documentName(this.#node), this.#node.document),
    );
  }

  #keys(): string[] {
    const [{ chunks, shards }, keys] = [this.#format, keyEncodingOf(this.#node)];
    return Array.from(cellsOf(this.patch.box, shards ?? chunks), ({ index }) =>
      chunkKey(keys, index),
    );
  }

  #gathering(claim: string) {
    return gatheringFor(this.place, claim, this.patch.isRead);
  }

  /**
   * Records the patch, and blanks the fingerprint: the array no longer holds that write's values, so it must not
   * resume.
   */
  async #record(keys: KeyEncoding): Promise<void> {
    const earlier = await readRecord(this.place);
    const { appended } = this.patch;
    if (isIncomplete(earlier)) await removeTree(childOf(this.place, STAGING));
    await writeRecord(this.place, {
      state: "done",
      fingerprint: "",
      chunkKeys: earlier?.chunkKeys ?? [keys],
      auxiliary: earlier?.auxiliary,
      // A reader that cannot ask for the versions of chunks learns from this that some have changed.
      sources: hashOf([earlier?.sources, this.patch.box, this.patch.shape]),
      growth: appended
        ? grownFrom(earlier?.growth, appended.axis, appended.from, appended.piece)
        : earlier?.growth && { ...earlier.growth, hasRegion: true },
      ledger: earlier?.ledger,
    });
  }

  #target(claim: string): ChunkTarget {
    const { chunkPlace } = this.#gathering(claim);
    return { label: this.#label, chunkPlace, keys: keyEncodingOf(this.#node), finished: new Set() };
  }
}
