import type { Coordinate } from "#kernels";
import type { StoredArray } from "../contract.js";
import { at, hasCode } from "../errors.js";
import { dimsOf } from "../metadata/array-metadata.js";
import { Consolidated } from "../metadata/consolidated.js";
import { readNode, type ZarrNode } from "../metadata/documents.js";
import type { ZarrFormat } from "../options.js";
import { childOf, isPlainName, joinPath, labelOf, lineageOf, relativeTo } from "../stores/paths.js";
import type { Place } from "../stores/store.js";
import { readCoordinate } from "./coordinates.js";
import { storedArray } from "./stored-array.js";

/** A way to learn a group's members. */
export interface Members {
  /** Undefined where they cannot be listed. Some of the names may turn out to be no node. */
  readonly names: () => Promise<string[] | undefined>;
  readonly node: (name: string) => Promise<ZarrNode | undefined>;
}

/** Asks the store about each member. */
export const storedMembers = (group: Place, format: ZarrFormat): Members => ({
  names: async () => group.store.listing?.children(group.path),
  node: (name) => readNode(childOf(group, name), { format }),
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
      node: async (name) => copy.get(joinPath(own, name)),
    };
  }
  return undefined;
}

/** Whether `node`, which is called `name`, labels the dimension of that name. */
export function isCoordinateOf(name: string, node: ZarrNode | undefined): node is ZarrNode {
  if (node?.kind !== "array") return false;
  const dims = dimsOf(node);
  return dims.length === 1 && dims[0] === name;
}

/** Opens the arrays of one group, and loads each of their coordinates once. */
export class GroupReader {
  readonly #place: Place;
  readonly #members: Members;
  readonly #decode: boolean;
  readonly #coordinates = new Map<string, Promise<Coordinate | undefined>>();

  constructor(place: Place, members: Members, decode: boolean) {
    this.#place = place;
    this.#members = members;
    this.#decode = decode;
  }

  async array(name: string, node: ZarrNode): Promise<StoredArray> {
    const place = childOf(this.#place, name);
    const array = await at(labelOf(place), () => storedArray(place, node, this.#decode));
    const entries = await Promise.all(
      array.dims.map(async (dim, axis) => {
        const coordinate = dim === null ? undefined : await this.#coordinate(dim);
        return coordinate?.data.length === array.shape[axis] ? [[dim, coordinate] as const] : [];
      }),
    );
    return { ...array, coords: Object.fromEntries(entries.flat()) };
  }

  #coordinate(name: string): Promise<Coordinate | undefined> {
    const coordinate = this.#coordinates.get(name) ?? this.#load(name);
    this.#coordinates.set(name, coordinate);
    return coordinate;
  }

  async #load(name: string): Promise<Coordinate | undefined> {
    if (!isPlainName(name)) return undefined;
    const place = childOf(this.#place, name);
    try {
      const node = await at(labelOf(place), async () => {
        const found = await this.#members.node(name);
        return isCoordinateOf(name, found) ? found : undefined;
      });
      return node && (await readCoordinate(place, node, this.#decode));
    } catch (error) {
      // A coordinate that we cannot read does not keep the user from the values.
      if (hasCode(error, "UNSUPPORTED")) return undefined;
      throw error;
    }
  }
}
