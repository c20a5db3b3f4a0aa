import { randomUUID } from "node:crypto";
import { mkdir, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inLanes, STORE_LANES } from "../concurrency.js";
import type { Scratch } from "../contract.js";
import { at, unsupported } from "../errors.js";
import { keyEncodingOf } from "../metadata/chunk-keys.js";
import type { Source, StorageOptions } from "../options.js";
import { storedArray } from "../read/stored-array.js";
import { fileError } from "../stores/directory.js";
import { childOf, joinPath, labelOf } from "../stores/paths.js";
import { resolveTarget } from "../stores/resolve.js";
import { arrayNode, specOf } from "./array-spec.js";
import { sinkOf } from "./sink.js";

/** A uniquely named area in `place`, by default the system's temporary folder. */
export async function createScratch(place?: Source, storage?: StorageOptions): Promise<Scratch> {
  const path = `lazarr-scratch-${randomUUID()}`;
  const area = resolveTarget(place ?? tmpdir(), { path, storage });
  const { folder, listing, editing } = area.store;
  if (listing === undefined || editing === undefined) {
    throw unsupported("a store for scratch needs the methods keys and delete");
  }
  const onDisk = (action: string, work: Promise<unknown>) =>
    at(labelOf(area), () => work.catch((error) => Promise.reject(fileError(action, error))));
  if (folder !== undefined) {
    await onDisk("create", mkdir(folder, { recursive: true }));
    await onDisk("create", mkdir(join(folder, path), { mode: 0o700 }));
  }

  let arrays = 0;
  return {
    async createArray(shape, dtype, chunks) {
      const chunkPlace = childOf(area, String(arrays++));
      const label = labelOf(chunkPlace);
      if (folder !== undefined) await onDisk("create", mkdir(join(folder, chunkPlace.path)));
      // Format 2 keeps all chunks in one folder. No other program reads them, so the metadata
      // stays in memory.
      const array = { shape, dtype, chunks, dims: shape.map(() => null), attrs: {} };
      const spec = await at(label, () => specOf(array, 2, { codec: "none" }));
      const node = arrayNode(spec);
      const target = { label, chunkPlace, keys: keyEncodingOf(node), hasChunk: () => false };
      return {
        sink: sinkOf(target, shape, spec),
        source: await storedArray(chunkPlace, node, false),
      };
    },
    async remove() {
      if (folder !== undefined) {
        await onDisk("delete", rm(join(folder, path), { recursive: true, force: true }));
        return;
      }
      const keys = await listing.keys(path);
      await inLanes(keys, STORE_LANES, (key) => editing.delete(joinPath(path, key)));
    },
  };
}
