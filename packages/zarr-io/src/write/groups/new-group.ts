import { isDeepStrictEqual } from "node:util";
import { type Attrs, mergeAttrs, quote, removalOf } from "#kernels";
import { visibleAttributes } from "../../cf/decoding.js";
import { alreadyExists, at } from "../../errors.js";
import { readNode } from "../../metadata/documents.js";
import { formatJson } from "../../metadata/json.js";
import type { Source, ZarrFormat } from "../../options.js";
import { labelOf } from "../../stores/paths.js";
import { resolveTarget } from "../../stores/resolve.js";
import type { Place } from "../../stores/store.js";
import { createGroups, existingFormat, refreshConsolidated } from "./groups.js";

/**
 * The changes that give a group these attributes. With `replaces` they are then all that it has.
 * Otherwise they are added to its own, and one that it has with another value is an error.
 */
export function groupChanges(group: Place, attrs: Attrs, replaces: boolean): Promise<Attrs> {
  return at(labelOf(group), async () => {
    const node = await readNode(group);
    const old = node ? visibleAttributes(node) : {};
    const isSame = (key: string) => formatJson(old[key]) === formatJson(attrs[key]);
    const same = Object.keys(attrs).filter((key) => Object.hasOwn(old, key) && isSame(key));
    const changes = mergeAttrs(attrs, removalOf(same));
    const others = Object.keys(old).filter((key) => !Object.hasOwn(attrs, key));
    if (replaces) return Object.assign(changes, removalOf(others));
    const clash = Object.keys(changes).find((key) => Object.hasOwn(old, key));
    if (clash === undefined) return changes;
    throw alreadyExists(
      `the group has the attribute ${quote(clash)} with another value. Remove it from the dataset with assignAttrs, or pass mode: "overwrite"`,
    );
  });
}

/** Makes a group with these attributes. One that is there already must have the same. */
export async function writeGroup(
  target: Source,
  attrs: Attrs,
  options: { path: string; format: ZarrFormat },
): Promise<void> {
  const group = resolveTarget(target, options);
  const format = (await existingFormat(group)) ?? options.format;
  await at(labelOf(group), async () => {
    const old = await readNode(group);
    if (old !== undefined && !isDeepStrictEqual(visibleAttributes(old), attrs)) {
      throw alreadyExists("a group with other attributes is there already");
    }
  });
  await createGroups(group, format, attrs);
  await refreshConsolidated({ group, format, names: [] });
}
