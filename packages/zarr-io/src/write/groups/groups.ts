// The groups above the arrays of a write, and their consolidated metadata.

import { alreadyExists, at, conflict } from "../../errors.js";
import { Consolidated } from "../../metadata/consolidated.js";
import type { ZarrNode } from "../../metadata/documents.js";
import { readNode, writeNode } from "../../metadata/documents.js";
import type { ZarrFormat } from "../../options.js";
import { isTemporary } from "../../stores/directory.js";
import { childOf, joinPath, labelOf, lineageOf, relativeTo } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { groupNode } from "../array-spec.js";
import { isClaimed, sweepClaims } from "../claims/claim.js";
import { CLAIMS } from "../claims/claim-file.js";
import { removeIfYielding } from "./amend.js";
import { isUnfinished, readMembers, roleAt } from "./group-contents.js";

/** How often to write consolidated metadata that other processes keep changing. */
const MAX_ROUNDS = 8;

const lineage = <Kind extends Place["store"]>({ store, path }: Place<Kind>) =>
  lineageOf(path).map((ancestor) => ({ store, path: ancestor }));

/** The format of the nearest group that exists at or above `group`. Throws if an array is, or is being made, there. */
export async function existingFormat(
  group: Place<WritableStore>,
  signal?: AbortSignal,
): Promise<ZarrFormat | undefined> {
  let format: ZarrFormat | undefined;
  for (const place of lineage(group)) {
    await at(labelOf(place), async () => {
      const node = await readNode(place);
      if (node === undefined && (await isUnfinished(place)) && (await isClaimed(place, signal)))
        throw conflict("another writer is making an array of it");
      if (node?.kind === "array" && (await roleAt(place)) !== "yielding") {
        throw alreadyExists("it is an array, so it can hold no other");
      }
      format = node?.format ?? format;
    });
  }
  return format;
}

/**
 * The place of a target within the outermost group that holds it. A store's root is guessed from
 * its name, but xarray trusts a group's consolidated metadata whatever that is called.
 */
export async function withinOutermostGroup(
  place: Place<WritableStore>,
  wider: Iterable<Place<WritableStore>>,
) {
  let found = place;
  for (const own of wider) {
    // The user named nothing up there, so what cannot be read is no group.
    const node = await readNode({ store: own.store, path: "" }).catch(() => undefined);
    if (node?.kind !== "group") break;
    found = own;
  }
  return found;
}

/** Makes the groups that are missing. A new root gets consolidated metadata. */
export async function createGroups(group: Place<WritableStore>, format: ZarrFormat, attrs = {}) {
  for (const place of lineage(group)) {
    await at(labelOf(place), async () => {
      const old = await readNode(place);
      if (old !== undefined && !(old.kind === "array" && (await removeIfYielding(place, format))))
        return;
      const node = groupNode(format, place.path === group.path ? attrs : {});
      // Icechunk lists its arrays in one request, and every commit would clash over such a copy.
      const hasCopy = place.path === "" && !place.store.isTransactional;
      if (hasCopy) await Consolidated.empty(place, node).write(place.store);
      if (!hasCopy || format === 2) await writeNode(place, node);
    });
  }
}

/** Deletes what a killed process left of its atomic writes to the groups and these members. */
export async function sweepTemporaries(
  group: Place<WritableStore>,
  members: readonly string[],
): Promise<void> {
  const { folder, listing, editing } = group.store;
  if (folder === undefined || listing === undefined || editing === undefined) return;
  const sweep = (place: Place, list: "children" | "keys") =>
    at(labelOf(place), async () => {
      for (const key of (await listing[list](place.path)).filter(isTemporary)) {
        await editing.delete(joinPath(place.path, key));
      }
    });
  for (const place of lineage(group)) await sweep(place, "children");
  for (const name of [...members, CLAIMS]) await sweep(childOf(group, name), "keys");
}

/**
 * On disk, deletes the claims that a killed process had on these members. The next write claims a coordinate only if
 * that is still to be written, and so may never come across them.
 */
export async function sweepMemberClaims(
  group: Place<WritableStore>,
  members: readonly string[],
  signal: AbortSignal | undefined,
): Promise<void> {
  if (group.store.folder === undefined) return;
  for (const place of members.map((name) => childOf(group, name))) {
    await at(labelOf(place), () => sweepClaims(place, signal));
  }
}

interface Refresh {
  readonly group: Place<WritableStore>;
  readonly format: ZarrFormat;
  /** The members that this write is about. */
  readonly names: readonly string[];
  /** The placeholders of the members that are about to be replaced, by name. */
  readonly hidden?: ReadonlyMap<string, ZarrNode>;
}

/** Updates the consolidated metadata of the group `holder`, and returns whether it had to change. */
async function refreshOnce(holder: Place<WritableStore>, refresh: Refresh): Promise<boolean> {
  const { group, format, names, hidden } = refresh;
  const options = { format, verbatim: true };
  const node = await readNode(holder, options);
  const copy = node && (await Consolidated.read(holder, node, true));
  if (copy === undefined) return false;

  // Only format 2 keeps a copy of the holder's own attributes.
  let changed = format === 2 && copy.set("", node);
  const own = relativeTo(holder.path, group.path);
  for (const path of lineageOf(own).slice(1)) {
    changed = copy.set(path, await readNode(childOf(holder, path), options)) || changed;
  }
  for (const [name, member] of await readMembers(
    group,
    format,
    [...names, ...copy.children(own)],
    true,
  )) {
    // A group's entry would claim that it has no members but those in the copy.
    if (member?.kind === "group") continue;
    changed = copy.set(joinPath(own, name), hidden?.get(name) ?? member) || changed;
  }
  if (changed) await copy.write(holder.store);
  return changed;
}

/**
 * Makes every consolidated copy at or above the group agree with the group's arrays. It checks
 * again after writing, in case another process wrote its own, older view in between. With `hidden`
 * it does not: readers are kept waiting meanwhile, and another refresh follows.
 */
export async function refreshConsolidated(refresh: Refresh): Promise<void> {
  const rounds = refresh.hidden ? 1 : MAX_ROUNDS;
  for (const holder of lineage(refresh.group)) {
    await at(labelOf(holder), async () => {
      for (let round = 0; round < rounds && (await refreshOnce(holder, refresh)); ) round++;
    });
  }
}
