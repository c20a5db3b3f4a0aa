// The usual file systems of macOS and Windows take names that differ only in case for one.

import fs from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { invalid, quote } from "#kernels";
import { temporaryName } from "../stores/directory.js";
import { labelOf } from "../stores/paths.js";
import type { Place } from "../stores/store.js";

const folded = (name: string) => name.normalize("NFD").toLowerCase();

/** Writes a temporary file in the nearest existing folder at or above `folder`, and looks for its name in capitals. */
async function ignoresCase(folder: string): Promise<boolean> {
  if (!fs.existsSync(folder) && folder !== dirname(folder)) return ignoresCase(dirname(folder));
  const name = temporaryName();
  try {
    await writeFile(join(folder, name), "", { flag: "wx" });
  } catch {
    return false; // The write itself will fail, and say why.
  }
  const hasTwin = fs.existsSync(join(folder, name.toUpperCase()));
  await rm(join(folder, name), { force: true });
  return hasTwin;
}

/** Refuses to write arrays into `group` that would share a folder with each other, or with what is there. */
export async function checkLetterCase(group: Place, names: readonly string[]): Promise<void> {
  const { folder, listing } = group.store;
  if (folder === undefined) return;
  const taken = [...names, "zarr.json", ...((await listing?.children(group.path)) ?? [])];
  const spellings = new Map(taken.map((name) => [folded(name), name.normalize()]));
  const name = names.find((own) => spellings.get(folded(own)) !== own.normalize());
  if (name === undefined || !(await ignoresCase(join(folder, group.path)))) return;
  const pair = [name, spellings.get(folded(name))].map(quote).join(" and ");
  throw invalid(
    `${labelOf(group)}: this file system cannot tell the names ${pair} apart. Rename one`,
  );
}
