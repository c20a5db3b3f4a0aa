import { mergeAttrs } from "#kernels";
import { renamedReferences } from "../../cf/references.js";
import { inLanes, STORE_LANES } from "../../concurrency.js";
import type { ChunkTarget } from "../../descriptions.js";
import { at } from "../../errors.js";
import { isChunkKey, type KeyEncoding, keyEncodingOf } from "../../metadata/chunk-keys.js";
import { withAttributes, writeNode } from "../../metadata/documents.js";
import { type WriteRecord, writeRecord } from "../../metadata/write-record.js";
import type { WriteMode } from "../../options.js";
import { isTemporary } from "../../stores/directory.js";
import { childOf, joinPath, labelOf } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { type ArrayPlan, inspectTarget, type Start } from "./inspect.js";

/** Within the array's folder, so that a chunk moves into place by a rename. */
const STAGING = ".lazarr-staging";

const replacesOld = ({ state }: WriteRecord) => state === "staging" || state === "replacing";

export const chunkPlaceOf = (place: Place<WritableStore>, record: WriteRecord) =>
  replacesOld(record) ? childOf(place, STAGING) : place;

export const hasAllChunks = ({ state }: WriteRecord) => state === "replacing" || state === "done";

/**
 * Takes one array through the states of its record: `begin`, the chunks, `replace`, `publish` and
 * `finish`. A process may die anywhere in a step, so each can be done again.
 */
export class ArrayWrite implements ChunkTarget {
  readonly label: string;
  readonly place: Place<WritableStore>;
  readonly keys: KeyEncoding;
  /** Whether it takes the place of an auxiliary coordinate that yields. */
  readonly displaces: boolean;
  readonly #plan: ArrayPlan;
  readonly #kind: Start["kind"];
  #record: WriteRecord;
  #finishedChunks = new Set<string>();

  private constructor(plan: ArrayPlan, { record, kind, displaces = false }: Start) {
    this.displaces = displaces;
    this.label = labelOf(plan.place);
    this.place = plan.place;
    this.keys = keyEncodingOf(plan.node);
    this.#plan = plan;
    this.#record = record;
    this.#kind = kind;
  }

  /** Changes nothing in the store. */
  static prepare(plan: ArrayPlan, mode: WriteMode): Promise<ArrayWrite> {
    return at(labelOf(plan.place), async () => {
      const start = await inspectTarget(plan, mode);
      const write = new ArrayWrite(plan, start);
      if (start.kind === "resumed") {
        write.#finishedChunks = new Set(await keysAt(write.chunkPlace));
      }
      return write;
    });
  }

  get replacesOld(): boolean {
    return replacesOld(this.#record);
  }

  get chunkPlace(): Place<WritableStore> {
    return chunkPlaceOf(this.place, this.#record);
  }

  get fingerprint(): string {
    return this.#record.fingerprint;
  }

  get isResumed(): boolean {
    return this.#kind === "resumed";
  }

  get isDone(): boolean {
    return this.#record.state === "done";
  }

  get resumedPlan(): unknown {
    return this.#record.plan === undefined ? undefined : JSON.parse(this.#record.plan);
  }

  get finished(): ChunkTarget["finished"] {
    return hasAllChunks(this.#record) ? "all" : this.#finishedChunks;
  }

  begin(plan?: unknown): Promise<void> {
    return at(this.label, async () => {
      if (this.#kind === "unrecorded") return;
      await this.sweep();
      if (this.#kind === "resumed") return;
      if (this.replacesOld) {
        // What another write staged must be gone before the record vouches for this one's chunks,
        // and that write must not be resumed once its chunks have begun to go.
        await writeRecord(this.place, { ...this.#record, fingerprint: "" });
        await this.#deleteKeys((key) => key.startsWith(`${STAGING}/`));
        await this.place.store.editing?.prune?.(this.chunkPlace.path);
      }
      await this.#advance({ ...this.#record, plan: JSON.stringify(plan) });
    });
  }

  /** Deletes what killed processes left of their atomic writes. */
  async sweep(): Promise<void> {
    if (this.place.store.folder !== undefined) await this.#deleteKeys(isTemporary);
  }

  /** Takes the old array away, metadata first, and moves the staged chunks into its place. */
  replace(): Promise<void> {
    return at(this.label, async () => {
      const { store, path } = this.place;
      const editing = store.editing;
      if (!this.replacesOld || editing === undefined) return;
      await this.#advance({ ...this.#record, state: "replacing" });
      for (const name of ["zarr.json", ".zarray", ".zattrs"]) {
        await editing.delete(joinPath(path, name));
      }

      // An old chunk with a new one's key gives way when that moves in.
      const isNew = (key: string) => isChunkKey(this.keys, key, this.#plan.grid);
      const isOld = (key: string) => this.#record.chunkKeys.some((old) => isChunkKey(old, key));
      await this.#deleteKeys((key) => isOld(key) && !isNew(key));
      for (const name of (await store.listing?.children(path)) ?? []) {
        if (/^(c|\d+)$/.test(name)) await editing.prune?.(joinPath(path, name));
      }

      const staging = this.chunkPlace;
      await inLanes((await keysAt(staging)).filter(isNew), STORE_LANES, (key) =>
        at(`chunk ${key}`, () => editing.move(joinPath(staging.path, key), joinPath(path, key))),
      );
      await editing.prune?.(staging.path);
    });
  }

  /** From here on the array opens. Its attributes name only the variables that are present. */
  async publish(isPresent: (name: string) => boolean): Promise<void> {
    if (this.isDone) return;
    const { node } = this.#plan;
    const changes = renamedReferences(node.attributes, (name) =>
      isPresent(name) ? name : undefined,
    );
    const published = withAttributes(node, mergeAttrs(node.attributes, changes));
    await at(this.label, () => writeNode(this.place, published));
  }

  /** The record stays, so that resuming a write that had just finished finds nothing to do. */
  async finish(): Promise<void> {
    const [{ fingerprint }, { auxiliary }] = [this.#record, this.#plan];
    if (this.isDone || (this.#kind === "unrecorded" && auxiliary === undefined)) return;
    await at(this.label, () =>
      this.#advance({ state: "done", fingerprint, chunkKeys: [this.keys], auxiliary }),
    );
  }

  async #advance(record: WriteRecord): Promise<void> {
    await writeRecord(this.place, record);
    this.#record = record;
  }

  async #deleteKeys(isDoomed: (key: string) => boolean): Promise<void> {
    const { store, path } = this.place;
    await inLanes((await keysAt(this.place)).filter(isDoomed), STORE_LANES, (key) =>
      at(key, () => store.editing?.delete(joinPath(path, key))),
    );
  }
}

const keysAt = async ({ store, path }: Place) => (await store.listing?.keys(path)) ?? [];
