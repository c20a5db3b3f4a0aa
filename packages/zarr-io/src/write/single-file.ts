// Writes one file from a stream of bytes, so that readers see either all of it or none.
import { invalid, LazarrError, within } from "#kernels";
import { alreadyExists, at } from "../errors.js";
import type { Source, StorageOptions } from "../options.js";
import { labelOf } from "../stores/paths.js";
import { resolveSource, writable } from "../stores/resolve.js";
import { type PartStream, type Place, totalLength, type WritableStore } from "../stores/store.js";

interface FileWriting {
  readonly path?: string;
  readonly storage?: StorageOptions;
  readonly signal?: AbortSignal;
  readonly replaces: boolean;
  /** The file will be no larger than this. */
  readonly mostBytes: number;
  /** How much of it may be held in memory, for a store that takes only whole objects. */
  readonly heldBytes: number;
}

async function checkFree({ store, path }: Place, { replaces, signal }: FileWriting): Promise<void> {
  if (store.folder !== undefined && (await store.listing?.children(path))?.length) {
    throw alreadyExists("a folder is there");
  }
  if (replaces) return;
  const found = await (store.sizeOf ? store.sizeOf(path) : store.get(path, { signal }));
  if (found !== undefined)
    throw alreadyExists('a file is there. To replace it, use mode: "overwrite"');
}

async function deliver(
  { store, path }: Place<WritableStore>,
  parts: () => PartStream,
  { signal, mostBytes, heldBytes }: FileWriting,
): Promise<void> {
  if (store.setFrom) return store.setFrom(path, parts);
  if (store.upload) return store.upload(path, parts(), mostBytes, { signal });
  const held: Uint8Array[] = [];
  let size = 0;
  for await (const more of parts()) {
    held.push(...more);
    size += totalLength(more);
    if (size <= heldBytes) continue;
    throw new LazarrError(
      "MEMORY_LIMIT",
      "this store takes only whole files, and this one is too large for the budget. Give more memory, or write to a folder or a bucket",
    );
  }
  await store.set(path, held, { signal });
}

/** `content` may be called again, if the write has to start over. Its parts must not change afterwards. */
export async function writeSingleFile(
  target: Source,
  writing: FileWriting,
  content: () => PartStream,
): Promise<void> {
  // The store is not given the signal, since it has to tidy up after an abort.
  const place = writable(
    await resolveSource(target, { path: writing.path, storage: writing.storage }),
  );
  const label = labelOf(place);
  if (place.path === "" && typeof target !== "string" && !(target instanceof URL))
    throw invalid("a file in a store object needs a name. Give it as the option path");
  await at(label, () => checkFree(place, writing));
  let failure: { error: unknown } | undefined;
  async function* parts() {
    try {
      yield* content();
      writing.signal?.throwIfAborted();
    } catch (error) {
      // A store would report this as a failure of its own.
      failure = { error };
      throw new LazarrError("IO", "the content could not be made");
    }
    await checkFree(place, writing);
  }
  try {
    await deliver(place, parts, writing);
  } catch (error) {
    writing.signal?.throwIfAborted();
    throw failure ? failure.error : within(label, error);
  }
}
