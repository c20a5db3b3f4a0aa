// What a write does about the other arrays of its group, just before it is published.

import { quote, warn } from "#kernels";
import { BOUNDS_ATTRIBUTES, referencesIn } from "../../cf/references.js";
import { dimsOf } from "../../metadata/array-metadata.js";
import { readNode } from "../../metadata/documents.js";
import { listField } from "../../metadata/fields.js";
import { formatJson } from "../../metadata/json.js";
import { childOf, labelOf } from "../../stores/paths.js";
import { removeArray, removeIfYielding } from "../groups/amend.js";
import { type GroupContents, labelsNamedBy, roleAt } from "../groups/group-contents.js";
import type { LabelTarget } from "./checks.js";

/** A write whose coordinates have all been settled. */
interface SettledWrite extends LabelTarget {
  readonly contents: GroupContents;
  readonly outcomes: ReadonlyMap<string, { readonly kind: "kept" | "written" | "left out" }>;
  /** Whether the write's coordinate of this name is kept or written. */
  isInGroup(name: string): boolean;
}

/** Deletes the auxiliary coordinates that lazarr wrote, and that only the replaced arrays used. */
export async function removeUnused(
  write: SettledWrite,
  namedByNew: ReadonlySet<string>,
  isDataset: boolean,
): Promise<void> {
  const { group, arrays } = write;
  const members = await write.contents.arrays();
  const isReplaced = (name: string) =>
    arrays.has(name) || write.outcomes.get(name)?.kind === "written";
  const [candidates, used] = [new Set<string>(), new Set(namedByNew)];
  for (const own of labelsNamedBy(await readNode(group))) (isDataset ? candidates : used).add(own);
  for (const [name, node] of members) {
    for (const own of referencesIn(node.attributes))
      (isReplaced(name) ? candidates : used).add(own);
  }
  const isRemovable = async (name: string) =>
    members.has(name) &&
    !arrays.has(name) &&
    !write.isInGroup(name) &&
    (await roleAt(childOf(group, name))) !== undefined;
  for (const name of candidates) {
    if (used.has(name) || !(await isRemovable(name))) continue;
    await removeArray(childOf(group, name));
    for (const bounds of referencesIn(members.get(name)?.attributes ?? {}, BOUNDS_ATTRIBUTES)) {
      if (await isRemovable(bounds)) await removeArray(childOf(group, bounds));
    }
  }
}

/**
 * Checks the dimensions that have no coordinate to settle their name and length. A scalar of the same name, or an
 * array with another length along one, would keep xarray from opening the group. A yielding coordinate of that name
 * is removed, and another length gets a warning.
 */
export async function checkUnlabelled(write: SettledWrite): Promise<void> {
  const { group, format, arrays } = write;
  const sizes = [...arrays.values()].flatMap(({ dims, shape }) =>
    dims.map((dim, axis) => [dim, shape[axis]] as const),
  );
  const lengths = new Map(
    sizes.filter(([dim]) => dim !== null && !write.outcomes.has(dim) && !arrays.has(dim)),
  );
  if (lengths.size === 0) return;
  for (const [sibling, node] of await write.contents.arrays()) {
    const place = childOf(group, sibling);
    if (arrays.has(sibling) || write.isInGroup(sibling)) continue;
    if (lengths.has(sibling) && (await removeIfYielding(place, format))) continue;
    const dims = dimsOf(node);
    const shape = listField(node.document.shape, "shape").map((length) =>
      Number(formatJson(length)),
    );
    const axis = dims.findIndex((dim, at) => (lengths.get(dim) ?? shape[at]) !== shape[at]);
    if (axis < 0 || (await readNode(place)) === undefined) continue;
    warn(
      "LAZARR_CONFLICTING_SIZES",
      `${labelOf(place)} has length ${shape[axis]} along ${quote(dims[axis])}, and this write ${lengths.get(dims[axis])}, so the group will not open as a dataset. Rename the dimension, or write to another group`,
    );
    lengths.delete(dims[axis]);
  }
}
