// Finds out whether an array is still the one that was opened.

import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { join } from "node:path";
import { LazarrError } from "#kernels";
import { codingOf } from "../../cf/coding.js";
import { conflict } from "../../errors.js";
import { keepsObjectsOf } from "../../grid.js";
import { parseArrayMetadata } from "../../metadata/array-metadata.js";
import type { DocumentOptions, ZarrNode } from "../../metadata/documents.js";
import { documentName, readNode } from "../../metadata/documents.js";
import { beingReplaced, isPlaceholder } from "../../metadata/placeholder.js";
import type { ZarrFormat } from "../../options.js";
import { currentStamp } from "../../stores/file-version.js";
import { nameOf, parentOf } from "../../stores/paths.js";
import type { Place, Stamp } from "../../stores/store.js";
import { consolidatedMembers } from "../members.js";

/** The margin for an object's age, since a store's clock counts only whole seconds. */
const CLOCK_STEP_MS = 2000;

export const changedSinceOpened = (what: string) =>
  conflict(`${what} since it was opened. Open it again`);

/** The times and sizes of the metadata files on disk, which say whether they need to be read again. */
function stampOnDisk(folder: string, node: ZarrNode): string {
  const names = node.format === 3 ? [documentName(node)] : [documentName(node), ".zattrs"];
  return names.map((name) => currentStamp(join(folder, name))).join();
}

/** On disk, this tells an array from another that was written over it with the same metadata. */
export async function modifiedAt(
  { store, path }: Place,
  node: ZarrNode,
): Promise<number | undefined> {
  if (store.folder === undefined) return undefined;
  const status = await stat(join(store.folder, path, documentName(node))).catch(() => undefined);
  return status?.mtimeMs;
}

/** Some stores serve an array's metadata only in the copy that its group has. */
async function consolidatedNode({ store, path }: Place, format: ZarrFormat) {
  if (path === "" || !store.remote) return undefined;
  const parent = { store, path: parentOf(path) };
  const group = await readNode(parent, { format });
  return (group && (await consolidatedMembers(parent, group)))?.node(nameOf(path));
}

export class MetadataCheck {
  readonly #place: Place;
  readonly #node: ZarrNode;
  /** These describe the metadata as it was when the array was last found to be unchanged. */
  #modifiedAt: number | undefined;
  #stampOnDisk: string | undefined;
  #checkedAt = performance.now();

  /** `modified` is what `modifiedAt` gave when the array was opened. */
  constructor(place: Place, node: ZarrNode, modified: number | undefined) {
    this.#place = place;
    this.#node = node;
    this.#modifiedAt = modified;
  }

  /**
   * Throws CONFLICT unless the stored metadata still gives the opened array's values. The array may have grown. If the
   * metadata may have been written again since the last check, `checkLabels` is called too.
   */
  async run(checkLabels: () => Promise<void>, signal: AbortSignal | undefined): Promise<void> {
    const { store, path } = this.#place;
    if (store.virtual) return store.virtual.checkUnchanged({ signal });
    const folder = store.folder && join(store.folder, path);
    const onDisk = folder && stampOnDisk(folder, this.#node);
    if (onDisk !== undefined && onDisk === this.#stampOnDisk) return;

    const began = performance.now();
    let age = Infinity;
    const onStamp = ({ ageMs }: Stamp) => {
      age = ageMs ?? Infinity;
    };
    const stored = await this.#read({ signal, onStamp });
    if (stored === undefined && folder && !existsSync(folder)) {
      throw new LazarrError("IO", "the array's folder is gone");
    }
    this.#compare(stored);
    const modified = await modifiedAt(this.#place, this.#node);
    const isYoung = age <= performance.now() - this.#checkedAt + CLOCK_STEP_MS;
    if (folder ? modified !== this.#modifiedAt : isYoung) await checkLabels();
    [this.#modifiedAt, this.#stampOnDisk, this.#checkedAt] = [modified, onDisk, began];
  }

  async #read(request: DocumentOptions["request"]): Promise<ZarrNode | undefined> {
    const { format } = this.#node;
    const own = await readNode(this.#place, { format, request, keepsPlaceholder: true });
    return own ?? consolidatedNode(this.#place, format);
  }

  #compare(stored: ZarrNode | undefined): void {
    if (isPlaceholder(stored)) throw beingReplaced();
    if (stored?.kind !== "array") throw changedSinceOpened("it has been deleted");
    const [before, now] = [this.#node, stored].map(parseArrayMetadata);
    if (
      codingOf(stored) === codingOf(this.#node) &&
      before.shape.every((length, axis) => length <= now.shape[axis]) &&
      keepsObjectsOf(now, before)
    )
      return;
    const stale = this.#place.store.remote
      ? ", or its group's consolidated metadata is out of date"
      : "";
    throw conflict(`its metadata has changed since it was opened${stale}. Open it again`);
  }
}
