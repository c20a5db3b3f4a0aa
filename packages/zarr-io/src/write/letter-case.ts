// The usual file systems of macOS and Windows take names that differ only in case for one.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { invalid, quote } from "#kernels";
import { labelOf } from "../stores/paths.js";
import type { Place } from "../stores/store.js";

const folded = (name: string) => name.normalize("NFD").toLowerCase();

/** Asks the nearest folder at or above `folder` that is there and has letters in its name. */
function ignoresCase(folder: string): boolean {
  if (folder === dirname(folder)) return process.platform !== "linux";
  const name = basename(folder);
  const other = name === name.toLowerCase() ? name.toUpperCase() : name.toLowerCase();
  if (other === name || !existsSync(folder)) return ignoresCase(dirname(folder));
  const [own, twin] = [name, other].map((spelling) =>
    statSync(join(dirname(folder), spelling), { bigint: true, throwIfNoEntry: false }),
  );
  return own?.ino === twin?.ino;
}

/** Refuses to write arrays into `group` that would share a folder with each other, or with what is there. */
export async function checkLetterCase(group: Place, names: readonly string[]): Promise<void> {
  const { folder, listing } = group.store;
  if (folder === undefined || !ignoresCase(join(folder, group.path))) return;
  const taken = [...names, "zarr.json", ...((await listing?.children(group.path)) ?? [])];
  const spellings = new Map(taken.map((name) => [folded(name), name.normalize()]));
  const name = names.find((own) => spellings.get(folded(own)) !== own.normalize());
  if (name === undefined) return;
  const pair = [name, spellings.get(folded(name))].map(quote).join(" and ");
  throw invalid(
    `${labelOf(group)}: this file system cannot tell the names ${pair} apart. Rename one`,
  );
}
