// What a group holds before a write changes it, and which of its arrays depend on which coordinates.

import { hasCode } from "#kernels";
import { BOUNDS_ATTRIBUTES, referencesIn } from "../../cf/references.js";
import { inLanes, STORE_LANES } from "../../concurrency.js";
import { at } from "../../errors.js";
import { dimsOf } from "../../metadata/array-metadata.js";
import { readNode, type ZarrNode } from "../../metadata/documents.js";
import { type Auxiliary, readRecord } from "../../metadata/write-record.js";
import type { ZarrFormat } from "../../options.js";
import { isCoordinateOf } from "../../read/group.js";
import { childOf, isPlainName, labelOf } from "../../stores/paths.js";
import type { Place } from "../../stores/store.js";

/**
 * The nodes of the members called `names`, and of all others if the store can list them; undefined
 * for one that is not there. A member whose metadata is damaged is left out.
 */
export async function readMembers(
  group: Place,
  format: ZarrFormat,
  names: readonly string[],
  keepsPlaceholder = false,
) {
  const listed = (await group.store.listing?.children(group.path)) ?? [];
  const candidates = [...new Set([...names, ...listed])].filter(
    (name) => isPlainName(name) && !/^(\.z|zarr\.json$)/.test(name),
  );
  const members = new Map<string, ZarrNode | undefined>();
  await inLanes(candidates, STORE_LANES, async (name) => {
    try {
      members.set(
        name,
        await readNode(childOf(group, name), { format, verbatim: true, keepsPlaceholder }),
      );
    } catch (error) {
      if (!hasCode(error, "CORRUPT_DATA") && !hasCode(error, "UNSUPPORTED")) throw error;
    }
  });
  // By name, not in the order in which the store answered.
  return new Map([...members].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Set if lazarr wrote the array at `place` as an auxiliary coordinate or as bounds. */
export const roleAt = async (place: Place): Promise<Auxiliary | undefined> =>
  (await at(labelOf(place), () => readRecord(place)))?.auxiliary;

/** Whether an array, other than an auxiliary coordinate, has been begun here and not finished. */
export async function isUnfinished(place: Place): Promise<boolean> {
  const record = await readRecord(place).catch((error) => {
    if (hasCode(error, "CORRUPT_DATA")) return undefined;
    throw error;
  });
  return record?.state === "writing" && record.auxiliary === undefined;
}

const LABEL_ATTRIBUTES = ["coordinates", "grid_mapping", ...BOUNDS_ATTRIBUTES] as const;

/** The auxiliary coordinates and bounds that an array or a group names. */
export const labelsNamedBy = (node: ZarrNode | undefined) =>
  referencesIn(node?.attributes ?? {}, LABEL_ATTRIBUTES);

/** The arrays of a group. They are read once, when they are first asked for. */
export class GroupContents {
  readonly #group: Place;
  readonly #format: ZarrFormat;
  #arrays: Promise<Map<string, ZarrNode>> | undefined;

  constructor(group: Place, format: ZarrFormat) {
    this.#group = group;
    this.#format = format;
  }

  arrays(): Promise<Map<string, ZarrNode>> {
    this.#arrays ??= readMembers(this.#group, this.#format, []).then(
      (members) =>
        new Map(
          [...members].filter((entry): entry is [string, ZarrNode] => entry[1]?.kind === "array"),
        ),
    );
    return this.#arrays;
  }

  /** Whether the group, or one of its arrays, has `name` as an auxiliary coordinate or as bounds. */
  async isLabel(name: string): Promise<boolean> {
    const holders = [...(await this.arrays()).values(), await readNode(this.#group)];
    return holders.some((node) => labelsNamedBy(node).includes(name));
  }

  /**
   * Finds an array that has the dimension `name` or, if `isDimension` is false, whose attributes name that variable.
   * Arrays that `isExempt` accepts do not count.
   */
  async userOf(
    name: string,
    isDimension: boolean,
    isExempt: (sibling: string) => Promise<boolean>,
  ): Promise<string | undefined> {
    for (const [sibling, node] of await this.arrays()) {
      const uses = isDimension ? dimsOf(node) : referencesIn(node.attributes);
      if (!isDimension && isCoordinateOf(sibling, node)) continue;
      if (sibling !== name && uses.includes(name) && !(await isExempt(sibling))) return sibling;
    }
    return undefined;
  }
}
