// The members of a group, from the store itself or from consolidated metadata.

import { Consolidated } from "../metadata/consolidated.js";
import { readNode, type ZarrNode } from "../metadata/documents.js";
import { beingReplaced, isPlaceholder } from "../metadata/placeholder.js";
import type { ZarrFormat } from "../options.js";
import { childOf, joinPath, lineageOf, relativeTo } from "../stores/paths.js";
import type { Place } from "../stores/store.js";

/** A way to learn a group's members. */
export interface Members {
  /** Undefined where they cannot be listed. Some of the names may turn out to be no node. */
  readonly names: () => Promise<string[] | undefined>;
  readonly node: (name: string) => Promise<ZarrNode | undefined>;
}

function unlessReplaced(node: ZarrNode | undefined): ZarrNode | undefined {
  if (isPlaceholder(node)) throw beingReplaced();
  return node;
}

/** Asks the store about each member. */
export const storedMembers = (group: Place, format: ZarrFormat): Members => ({
  names: async () => group.store.listing?.children(group.path),
  node: async (name) =>
    unlessReplaced(await readNode(childOf(group, name), { format, keepsPlaceholder: true })),
});

/** From the consolidated metadata of the group or its nearest ancestor, if any has it. */
export async function consolidatedMembers(
  { store, path }: Place,
  group: ZarrNode,
): Promise<Members | undefined> {
  for (const ancestor of lineageOf(path).reverse()) {
    const place = { store, path: ancestor };
    const node = ancestor === path ? group : await readNode(place, { format: group.format });
    if (node?.kind !== "group") return undefined;
    const copy = await Consolidated.read(place, node);
    const own = relativeTo(ancestor, path);
    if (copy === undefined || (own !== "" && copy.get(own) === undefined)) continue;
    return {
      names: async () => copy.children(own),
      node: async (name) => unlessReplaced(copy.get(joinPath(own, name))),
    };
  }
  return undefined;
}
