import { randomUUID } from "node:crypto";
import { mkdir } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { inLanes, STORE_LANES } from "../../concurrency.js";
import type { Scratch } from "../../contract/sinks.js";
import { at, unsupported } from "../../errors.js";
import { keyEncodingOf } from "../../metadata/chunk-keys.js";
import type { Source, StorageOptions } from "../../options.js";
import { storedArray } from "../../read/stored-array.js";
import { fileError } from "../../stores/directory.js";
import { folderOf } from "../../stores/foreign.js";
import { childOf, joinPath, labelOf, recipeOf } from "../../stores/paths.js";
import { resolveTarget } from "../../stores/resolve.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { arrayNode, specOf } from "../array-spec.js";
import { sinkOf } from "../chunks/sink.js";
import { processNamespace } from "../processes.js";
import { removeAbandoned } from "./abandoned.js";
import { removeFolder } from "./remove-folder.js";

export const AREA_PREFIX = "lazarr-scratch-";

/** A run's own part of the place for scratch. */
export type Area = Place<WritableStore>;

const onDisk = (area: Area, action: string, work: Promise<unknown>) =>
  at(labelOf(area), () => work.catch((error) => Promise.reject(fileError(action, error))));

/** The area called `name` in `place`, by default the system's temporary folder. */
export function areaIn(place: Source | undefined, name: string, storage?: StorageOptions): Area {
  const area = resolveTarget(place ?? tmpdir(), { path: AREA_PREFIX + name, storage });
  if (area.store.isTransactional) throw unsupported("Icechunk cannot hold scratch");
  if (area.store.listing !== undefined && area.store.editing !== undefined) return area;
  throw unsupported("a store for scratch needs the methods keys and delete");
}

/** Creates the area's folder with the permissions `mode`, if the area is on disk. */
export async function createArea(area: Area, mode?: number): Promise<void> {
  const { folder } = area.store;
  if (folder === undefined) return;
  await onDisk(area, "create", mkdir(folder, { recursive: true }));
  await onDisk(area, "create", mkdir(join(folder, area.path), { mode }));
}

async function removeAll(area: Area): Promise<void> {
  const { store, path } = area;
  if (store.folder !== undefined) {
    await onDisk(area, "delete", removeFolder(join(store.folder, path)));
    return;
  }
  await at(labelOf(area), async () => {
    const keys = (await store.listing?.keys(path)) ?? [];
    await inLanes(keys, STORE_LANES, async (key) => store.editing?.delete(joinPath(path, key)));
  });
}

export function scratchIn(area: Area): Scratch {
  return {
    async array(name, shape, dtype, chunks) {
      const chunkPlace = childOf(area, name);
      const label = labelOf(chunkPlace);
      // Format 2 keeps all chunks in one folder. No other program reads them, so the metadata
      // stays in memory.
      const array = { shape, dtype, chunks, dims: shape.map(() => null), attrs: {} };
      const spec = await at(label, () => specOf(array, 2, { codec: "none" }));
      const node = arrayNode(spec);
      const target = { label, chunkPlace, keys: keyEncodingOf(node), finished: new Set<string>() };
      return {
        sink: sinkOf({ ...target, isScratch: true }, shape, spec),
        source: await storedArray(chunkPlace, node, false),
      };
    },
    removeArray: (name) => removeAll(childOf(area, name)),
    remove: () => removeAll(area),
    forThreads() {
      const recipe = recipeOf(area);
      return recipe && { area: recipe };
    },
  };
}

/** Whether scratch in `place` will have a description for other threads. */
export const canShareScratch = (place: Source | undefined): boolean =>
  !place || typeof place === "string" || place instanceof URL || folderOf(place) !== undefined;

/**
 * Creates a uniquely named area in `place` for this process alone. On disk it also removes the areas of dead processes.
 */
export async function createScratch(place?: Source, storage?: StorageOptions): Promise<Scratch> {
  const namespace = await processNamespace();
  const owner = namespace === undefined ? "" : `${namespace}-${process.pid}-`;
  const area = areaIn(place, owner + randomUUID(), storage);
  const { folder } = area.store;
  if (folder !== undefined && namespace !== undefined) {
    await removeAbandoned(dirname(join(folder, area.path)), `${AREA_PREFIX}${namespace}-`);
  }
  await createArea(area, 0o700);
  return scratchIn(area);
}
