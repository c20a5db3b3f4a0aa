// Makes files on disk survive a power cut. Other stores answer a write only once it is safe.

import { statSync } from "node:fs";
import { open } from "node:fs/promises";
import { dirname, join } from "node:path";
import { inLanes, STORE_LANES } from "../concurrency.js";
import { at } from "../errors.js";
import { RECORD_NAME } from "../metadata/write-record.js";
import { fileError } from "../stores/directory.js";
import { isMemberName, joinPath, labelOf, lineageOf } from "../stores/paths.js";
import type { Place } from "../stores/store.js";

/** Some file systems cannot flush a folder, and a folder above the store may not be ours to open. */
const HARMLESS_FOR_FOLDERS = ["EINVAL", "EACCES", "EPERM", "EISDIR", "ENOTSUP", "EROFS"];

async function flushPath(path: string, harmless: readonly string[]): Promise<void> {
  try {
    // Windows flushes only a file that is open for writing.
    const file = await open(path, process.platform === "win32" ? "r+" : "r");
    await file.sync().finally(() => file.close());
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    if (code !== "ENOENT" && !harmless.includes(code)) throw fileError("flush", error);
  }
}

/** Flushes those of the `keys` under `place` that are there, and every folder that leads to them. */
export function flush(place: Place, keys: readonly string[]): Promise<void> {
  const { folder } = place.store;
  return at(labelOf(place), async () => {
    if (folder === undefined) return;
    const files = keys.map((key) => join(folder, place.path, key));
    await inLanes(files, STORE_LANES, (file) => flushPath(file, []));
    const folders = new Set<string>();
    for (const file of files) {
      for (let above = dirname(file); !folders.has(above); above = dirname(above))
        folders.add(above);
    }
    await inLanes(folders, STORE_LANES, (own) => flushPath(own, HARMLESS_FOR_FOLDERS));
  });
}

export async function flushTree(place: Place): Promise<void> {
  if (place.store.folder !== undefined)
    await flush(place, (await place.store.listing?.keys(place.path)) ?? []);
}

const METADATA_NAMES = ["zarr.json", ".zarray", ".zattrs", ".zgroup", ".zmetadata", RECORD_NAME];

/** Flushes the metadata of the members of `group`, and of the groups at and above it. */
export async function flushMetadata(group: Place): Promise<void> {
  const { store, path } = group;
  if (store.folder === undefined) return;
  const members = ((await store.listing?.children(path)) ?? []).filter(isMemberName);
  const paths = [...lineageOf(path), ...members.map((name) => joinPath(path, name))];
  const isFolder = (own: string) =>
    statSync(join(store.folder as string, own), { throwIfNoEntry: false })?.isDirectory();
  await flush(
    { store, path: "" },
    paths.filter(isFolder).flatMap((own) => METADATA_NAMES.map((name) => joinPath(own, name))),
  );
}
