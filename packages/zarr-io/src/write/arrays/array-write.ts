import { mergeAttrs } from "#kernels";
import { renamedReferences } from "../../cf/references.js";
import type { PresentSources } from "../../contract/writes.js";
import type { ChunkTarget } from "../../descriptions.js";
import { at, conflict } from "../../errors.js";
import { isChunkKey, type KeyEncoding, keyEncodingOf } from "../../metadata/chunk-keys.js";
import type { ZarrNode } from "../../metadata/documents.js";
import {
  documentName,
  withAttributes,
  writeDocument,
  writeNode,
} from "../../metadata/documents.js";
import type { JsonObject } from "../../metadata/json.js";
import { formatJson } from "../../metadata/json.js";
import { placeholderFor } from "../../metadata/placeholder.js";
import { type WriteRecord, writeRecord } from "../../metadata/write-record.js";
import type { WriteMode } from "../../options.js";
import { isTemporary } from "../../stores/directory.js";
import { childOf, joinPath, labelOf } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { deleteKeys, keysAt, removeTree } from "../keys.js";
import type { Found } from "./inspect.js";
import { type ArrayPlan, isAsFound, lookAt, type Start } from "./inspect.js";
import { inspectUnclaimed } from "./rivals.js";
import { moveIn } from "./staging.js";

/**
 * The folder in which a replacement's chunks gather. It is within the array's, so a rename moves a chunk into place.
 */
export const STAGING = ".lazarr-staging";

const replacesOld = ({ state }: WriteRecord) => state === "staging" || state === "replacing";

export const chunkPlaceOf = (place: Place<WritableStore>, record: WriteRecord) =>
  replacesOld(record) && !place.store.isTransactional ? childOf(place, STAGING) : place;

export const hasAllChunks = ({ state }: WriteRecord) => state === "replacing" || state === "done";

const DOCUMENTS = ["zarr.json", ".zarray", ".zattrs"];

/**
 * Takes one array through the states of its record: `begin`, the chunks, `seal`, `hide`, `replace`,
 * `publish` and `finish`. A process may die anywhere in a step, so each can be done again.
 */
export class ArrayWrite implements ChunkTarget {
  readonly label: string;
  readonly place: Place<WritableStore>;
  readonly keys: KeyEncoding;
  /** Whether the array replaces an auxiliary coordinate whose role is "yielding". */
  readonly displaces: boolean;
  /** What was at the target when it was inspected. */
  readonly found: Found;
  readonly #plan: ArrayPlan;
  #kind: Start["kind"] | "kept";
  #record: WriteRecord;
  #finishedChunks = new Set<string>();
  /** From `seal` on: the keys of the new chunks, and of the old ones that no new one replaces. */
  #staged: string[] = [];
  #obsolete: string[] = [];
  #keepsOldChunks = false;

  private constructor(plan: ArrayPlan, found: Found, { record, kind, displaces = false }: Start) {
    this.displaces = displaces;
    this.label = labelOf(plan.place);
    this.place = plan.place;
    this.keys = keyEncodingOf(plan.node);
    this.found = found;
    this.#plan = plan;
    this.#record = record;
    this.#kind = kind;
  }

  /** Changes neither the array nor its record. */
  static prepare(plan: ArrayPlan, mode: WriteMode, signal?: AbortSignal): Promise<ArrayWrite> {
    return at(labelOf(plan.place), async () => {
      const found = await lookAt(plan.place);
      return new ArrayWrite(plan, found, await inspectUnclaimed(plan, mode, found, signal));
    });
  }

  get replacesOld(): boolean {
    return replacesOld(this.#record);
  }

  /** Whether its chunks gather beside the old ones, so that it needs `seal`, `hide` and `replace`. */
  get isStaged(): boolean {
    return this.replacesOld && !this.place.store.isTransactional;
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

  /**
   * Call this once the array is claimed. It tells whether the target is still as it was inspected, and lists the
   * finished chunks of a resumed write, which cannot be trusted any earlier.
   */
  confirm(): Promise<boolean> {
    return at(this.label, async () => {
      if (this.isResumed) this.#finishedChunks = new Set(await keysAt(this.chunkPlace));
      return isAsFound(this.place, this.found);
    });
  }

  /** A test of whether this write has stored the chunk that has a given key. It is valid until `finish`. */
  get isNew(): (key: string) => boolean {
    const staged = new Set(this.#staged);
    return this.isStaged ? (key) => staged.has(key) : () => true;
  }

  /** For an update that finds every chunk right: the array stays, and at most its attributes change. */
  keep(): void {
    this.#kind = "kept";
    this.#record = { ...this.#record, state: "done" };
  }

  /** For an update whose old chunks still fit the array. */
  keepOldChunks(): void {
    this.#keepsOldChunks = true;
  }

  /** Throws CONFLICT if it resumes a write whose finished chunks come from other versions of the sources. */
  checkSources(sources: PresentSources | undefined): void {
    const { sources: digest, sourceList: list } = this.#record;
    if (!this.isResumed || digest === undefined || digest === sources?.digest) return;
    if (sources?.spares({ digest, list })) return;
    throw conflict(
      `${this.label}: cannot resume, since an input has changed. To start again, pass mode: "overwrite", or "update"`,
    );
  }

  begin(plan?: unknown, sources?: PresentSources): Promise<void> {
    return at(this.label, async () => {
      const isFresh = this.#kind === "new" || this.#kind === "unrecorded";
      if (isFresh && this.place.store.isTransactional) await this.#replaceAtOnce();
      if (this.#kind === "unrecorded" || this.#kind === "kept") return;
      await this.sweep();
      const versions = { sources: sources?.digest, sourceList: sources?.list };
      if (this.#kind === "resumed") {
        const hasChanged = (this.#record.sources ?? versions.sources) !== versions.sources;
        if (hasChanged) await this.#advance({ ...this.#record, ...versions });
        return;
      }
      if (this.isStaged) {
        // Chunks that another write staged must be gone before the record vouches for this write's chunks. The
        // fingerprint is blanked first, so that the other write cannot be resumed once some of its chunks are gone.
        await writeRecord(this.place, { ...this.#record, fingerprint: "" });
        await removeTree(this.chunkPlace);
      }
      await this.#advance({ ...this.#record, plan: JSON.stringify(plan), ...versions });
    });
  }

  /**
   * Replaces the array in a transactional store. The placeholder is written first, so that if the write fails and the
   * user commits anyway, no mixture of old and new chunks opens.
   */
  async #replaceAtOnce(): Promise<void> {
    const { place, keys } = this;
    const put = () => writeNode(place, this.placeholder);
    if (this.#keepsOldChunks) {
      // A chunk beyond the new shape can be deleted only while the array still has its old shape.
      const isObsolete = (key: string) =>
        isChunkKey(keys, key) && !isChunkKey(keys, key, this.#plan.grid);
      await deleteKeys(place, (await keysAt(place)).filter(isObsolete));
    } else if (this.replacesOld) {
      await put(); // Metadata that the store refuses must not cost the old array.
      await deleteKeys(place, ["zarr.json"]);
    }
    await put();
  }

  /** Deletes what killed processes left of their atomic writes. */
  async sweep(): Promise<void> {
    if (this.place.store.folder === undefined) return;
    await deleteKeys(this.place, (await keysAt(this.place)).filter(isTemporary));
  }

  /** Records that every chunk is staged, and does all that it can while the old array still opens. */
  seal(): Promise<void> {
    return at(this.label, async () => {
      await this.#advance({ ...this.#record, state: "replacing", sourceList: undefined });
      const keys = await keysAt(this.place);
      // An old chunk that has the key of a new one is not obsolete, since moving the new one in replaces it.
      const { grid } = this.#plan;
      const isNew = (key: string) => grid !== undefined && isChunkKey(this.keys, key, grid);
      const isOld = (key: string) => this.#record.chunkKeys.some((old) => isChunkKey(old, key));
      this.#obsolete = keys.filter((key) => isOld(key) && !isNew(key));
      this.#staged = keys
        .flatMap((key) => (key.startsWith(`${STAGING}/`) ? key.slice(STAGING.length + 1) : []))
        .filter(isNew);
    });
  }

  get placeholder(): ZarrNode {
    return placeholderFor(this.#plan.node);
  }

  /** Puts the placeholder in place of the old array's metadata. From here on the old array does not open. */
  hide(): Promise<void> {
    return at(this.label, async () => {
      const { format } = this.#plan.node;
      await writeDocument(this.place, documentName(this.placeholder), this.placeholder.document);
      if (this.found.old?.format === format) return;
      await deleteKeys(
        this.place,
        DOCUMENTS.filter((name) => (name === "zarr.json") === (format === 2)),
      );
    });
  }

  /** Moves the staged chunks into place. */
  replace(): Promise<void> {
    return at(this.label, async () => {
      const { store, path } = this.place;
      const hasObsolete = this.#obsolete.length > 0 || this.#record.chunkKeys.length > 1;
      // Obsolete chunks are deleted first on disk, where their files or folders may be in the way of new ones, and for
      // a template, which would show their values.
      const mustGoFirst = !store.editing?.copy || this.#plan.grid === undefined;
      if (mustGoFirst) await deleteKeys(this.place, this.#obsolete.splice(0));
      // An update that only adds and replaces chunks need not search the whole array for empty folders.
      if (store.folder && (hasObsolete || this.#record.ledger === undefined)) {
        for (const name of (await store.listing?.children(path)) ?? [])
          if (/^(c|\d+)$/.test(name)) await store.editing?.prune?.(joinPath(path, name));
      }
      await moveIn(this.chunkPlace, this.place, this.#staged);
    });
  }

  /**
   * Writes the metadata, after which the array opens. Its attributes name only the variables that `isPresent` accepts.
   */
  async publish(isPresent: (name: string) => boolean): Promise<void> {
    if (this.isDone && this.#kind !== "kept") return;
    const { node } = this.#plan;
    const changes = renamedReferences(node.attributes, (name) =>
      isPresent(name) ? name : undefined,
    );
    const published = withAttributes(node, mergeAttrs(node.attributes, changes));
    const textOf = (own: ZarrNode | undefined) => formatJson([own?.document, own?.attributes]);
    if (this.#kind === "kept" && textOf(published) === textOf(this.found.old)) return;
    await at(this.label, () => writeNode(this.place, published));
  }

  /**
   * Tidies up, and marks the record as done. The record stays, so that resuming a finished write finds nothing to do.
   */
  async finish(ledger?: JsonObject): Promise<void> {
    const [{ fingerprint, sources, growth }, { auxiliary }] = [this.#record, this.#plan];
    if (this.isDone || (this.#kind === "unrecorded" && auxiliary === undefined)) return;
    await at(this.label, async () => {
      await deleteKeys(this.place, this.#obsolete);
      if (this.isStaged) await removeTree(this.chunkPlace);
      await this.#advance({
        state: "done",
        fingerprint,
        chunkKeys: [this.keys],
        auxiliary,
        sources,
        growth,
        ledger,
      });
    });
  }

  async #advance(record: WriteRecord): Promise<void> {
    await writeRecord(this.place, record);
    this.#record = record;
  }
}
