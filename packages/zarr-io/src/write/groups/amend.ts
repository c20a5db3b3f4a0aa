// Changes to arrays and groups that are whole already.
import { type Attrs, mergeAttrs, quote, warn } from "#kernels";
import { BOUNDS_ATTRIBUTES, referencesIn, renamedReferences } from "../../cf/references.js";
import { inLanes, STORE_LANES } from "../../concurrency.js";
import { at } from "../../errors.js";
import { readNode, withAttributes, writeNode } from "../../metadata/documents.js";
import { spelt } from "../../metadata/json.js";
import { RECORD_NAME } from "../../metadata/write-record.js";
import type { ZarrFormat } from "../../options.js";
import { childOf, isMemberName, joinPath, labelOf, nameOf, parentOf } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { readMembers, roleAt } from "./group-contents.js";

/** Applies `changes` to the attributes at `place`. `undefined` removes one. */
export function amendAttrs(place: Place<WritableStore>, changes: Attrs): Promise<void> {
  return at(labelOf(place), async () => {
    if (Object.keys(changes).length === 0) return;
    const node = await readNode(place, { verbatim: true });
    if (node === undefined) return;
    await writeNode(place, withAttributes(node, mergeAttrs(node.attributes, spelt(changes))));
  });
}

/** Makes the group's arrays stop naming a coordinate that is about to become something else. */
export async function unlink(group: Place<WritableStore>, format: ZarrFormat, name: string) {
  for (const [sibling, node] of await readMembers(group, format, [])) {
    if (node?.kind !== "array" || sibling === name) continue;
    const changes = renamedReferences(node.attributes, (own) => (own === name ? undefined : own));
    if (Object.keys(changes).length === 0) continue;
    await amendAttrs(childOf(group, sibling), changes);
    warn(
      "LAZARR_COORDINATE_LEFT_OUT",
      `${labelOf(childOf(group, sibling))} loses its coordinate ${quote(name)}, since something else takes that name`,
    );
  }
}

/** Deletes an array that lazarr wrote: its metadata first, and its record last. */
export function removeArray(place: Place<WritableStore>): Promise<void> {
  const { store, path } = place;
  const remove = (key: string) => store.editing?.delete(joinPath(path, key));
  return at(labelOf(place), async () => {
    for (const name of ["zarr.json", ".zarray"]) await remove(name);
    const keys = ((await store.listing?.keys(path)) ?? []).filter((key) => key !== RECORD_NAME);
    await inLanes(keys, STORE_LANES, async (key) => remove(key));
    await remove(RECORD_NAME);
    await store.editing?.prune?.(path);
  });
}

/**
 * Deletes the array at `place` if its role is "yielding", to make room for a group or a dimension of the same name.
 * Returns whether it did.
 */
export async function removeIfYielding(
  place: Place<WritableStore>,
  format: ZarrFormat,
): Promise<boolean> {
  if ((await roleAt(place)) !== "yielding") return false;
  const group = { ...place, path: parentOf(place.path) };
  const [bounds] = referencesIn((await readNode(place))?.attributes ?? {}, BOUNDS_ATTRIBUTES);
  await unlink(group, format, nameOf(place.path));
  await removeArray(place);
  if (bounds !== undefined && isMemberName(bounds))
    await removeIfYielding(childOf(group, bounds), format);
  return true;
}
