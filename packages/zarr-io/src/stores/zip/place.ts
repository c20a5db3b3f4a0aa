// Makes a zip file a store like the others: one that counts its reads, and that threads can open.
import { randomUUID } from "node:crypto";
import { printable } from "#kernels";
import { counted } from "../../counts.js";
import { joinPath, labelOf, recipeOf } from "../paths.js";
import type { Place, Store } from "../store.js";

async function readDirectory(file: Place, size: number, path: string): Promise<Place> {
  const { placeInZip } = await import("./entries.js");
  return placeInZip(file, size, path);
}

function sharedParts(file: Place, size: number, id: string, get: Store["get"]) {
  return {
    concurrency: file.store.concurrency,
    get: (key, request) => counted(request.counts, () => get(key, request)),
    recipe() {
      const outer = recipeOf(file);
      return outer && { kind: "zip", id, file: outer, size };
    },
  } satisfies Partial<Store>;
}

/** `path` within the zip file at `file`, which has `size` bytes. */
export async function openZip(file: Place, size: number, path: string): Promise<Place> {
  const { store, path: found } = await readDirectory(file, size, path);
  return { store: { ...store, ...sharedParts(file, size, randomUUID(), store.get) }, path: found };
}

/** A zip file that another thread has opened. Its directory is read along with the first entry. */
export function reopenZip(file: Place, size: number, id: string): Store {
  let opened: Promise<Place> | undefined;
  const get: Store["get"] = async (key, request) => {
    opened ??= readDirectory(file, size, "").catch((error) => {
      opened = undefined;
      throw error;
    });
    return (await opened).store.get(key, request);
  };
  return {
    remote: file.store.remote,
    labelOf: (key) => joinPath(labelOf(file), printable(key)),
    locationOf: async (key) => joinPath(await file.store.locationOf(file.path), key),
    referenceTo: (key) => ({ ...file.store.referenceTo(""), zip: file.path, path: key }),
    ...sharedParts(file, size, id, get),
  };
}
