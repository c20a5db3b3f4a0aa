// Walks the groups of an HDF5 file, and reads the header of everything in them.

import { printable, quote } from "#kernels";
import { inLanes, STORE_LANES } from "../../../concurrency.js";
import { at, corrupt } from "../../../errors.js";
import { checkLimit, LIMITS } from "../../../limits.js";
import { isPlainName, joinPath } from "../../../stores/paths.js";
import type { SourceFile } from "../../source-file.js";
import type { Attributes } from "../model.js";
import { readAttributes } from "./attributes.js";
import { type Dataset, readDataset, refused } from "./dataset.js";
import type { Hdf5File } from "./file.js";
import { isGroup, type Link, readLinks } from "./links.js";
import { ObjectHeader } from "./object-header.js";

export interface Hdf5Dataset extends Dataset {
  readonly name: string;
  /** The address of its header, by which other objects point at it. */
  readonly address?: number;
  readonly attributes: Attributes;
}

export interface Hdf5Group {
  readonly path: string;
  readonly attributes: Attributes;
  readonly datasets: readonly Hdf5Dataset[];
}

interface Found {
  readonly path: string;
  /** The addresses of the headers from the root down to its own. */
  readonly lineage: readonly number[];
}

const NO_SPACE = { shape: [], largest: [], isNull: true };

/** Parents come before their children. */
export async function readTree(source: SourceFile, file: Hdf5File): Promise<Hdf5Group[]> {
  async function readMember({ name, target }: Link, { path, lineage }: Found) {
    if (typeof target === "string")
      return { ...refused(NO_SPACE, `HDF5 ${target}`), name, attributes: new Map() };
    const header = await ObjectHeader.read(file, target);
    if (isGroup(header)) {
      // A link may lead back to a group above, which is listed already.
      return lineage.includes(target)
        ? undefined
        : { path: joinPath(path, name), lineage: [...lineage, target] };
    }
    const isNamedType = header.has("datatype") && !header.has("layout") && !header.has("dataspace");
    if (isNamedType) return undefined;
    const attributes = await readAttributes(file, header);
    return { ...(await readDataset(source, file, header)), name, address: target, attributes };
  }

  const groups: Hdf5Group[] = [];
  const found: Found[] = [{ path: "", lineage: [file.superblock.root] }];
  let count = 0;
  for (const group of found) {
    const { path, lineage } = group;
    checkLimit(lineage.length - 1, LIMITS.groupDepth, "levels of groups");
    const header = await ObjectHeader.read(file, lineage[lineage.length - 1]);
    if (!isGroup(header)) throw corrupt("the root group is damaged");
    const [links, attributes] = await Promise.all([
      readLinks(file, header),
      readAttributes(file, header),
    ]);
    count += links.length;
    checkLimit(count, LIMITS.members, "variables and groups");
    const members: (Hdf5Dataset | Found | undefined)[] = [];
    await inLanes(links.entries(), STORE_LANES, async ([index, link]) => {
      if (!isPlainName(link.name))
        throw corrupt(`a member cannot have the name ${quote(link.name)}`);
      members[index] = await at(printable(joinPath(path, link.name)), () =>
        readMember(link, group),
      );
    });
    for (const member of members) if (member && "lineage" in member) found.push(member);
    groups.push({
      path,
      attributes,
      datasets: members.flatMap((own) => (own && "name" in own ? own : [])),
    });
  }
  return groups;
}
