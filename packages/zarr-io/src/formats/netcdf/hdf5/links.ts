// The members of an HDF5 group: in a symbol table, in its header, or in a fractal heap.

import { checkLimit, LIMITS } from "../../../limits.js";
import { terminatedText, textOf } from "../cursor.js";
import { walkBtree1 } from "./btree1.js";
import type { Fields, Hdf5File } from "./file.js";
import { denseObjects } from "./fractal-heap.js";
import type { ObjectHeader } from "./object-header.js";

const LINK_RECORD = 5;
const SOFT_ENTRY = 2;

export interface Link {
  readonly name: string;
  /** The address of an object's header, or the kind of link that has none. */
  readonly target: number | "soft link" | "external link";
  /** When it was made, if the file tracks that. */
  readonly order: number;
}

function parseLink(fields: Fields): Link {
  const [version, flags] = [fields.uint(1), fields.uint(1)];
  fields.check(version === 1);
  const [kind, order] = [fields.uint(flags & 8 ? 1 : 0), fields.uint(flags & 4 ? 8 : 0)];
  const name = textOf(fields.take(fields.skip(flags & 16 ? 1 : 0).uint(1 << (flags & 3))));
  const target = kind === 0 ? fields.requiredAddress() : kind === 1 ? "soft link" : "external link";
  return { name, target, order };
}

/** A B-tree leads to nodes of entries, whose names are in a local heap. */
async function symbolTable(file: Hdf5File, message: Fields): Promise<Link[]> {
  const { addressBytes, lengthBytes } = file;
  const [tree, heapAddress] = [message.requiredAddress(), message.requiredAddress()];
  const heap = await file.at(heapAddress, 8 + 2 * lengthBytes + addressBytes, "a local heap");
  const size = heap.expect("HEAP").skip(4).length();
  const { bytes: names } = await file.at(heap.skip(lengthBytes).requiredAddress(), size, heap.what);
  const nodes: number[] = [];
  await walkBtree1(file, tree, "members", lengthBytes, (_, address) =>
    checkLimit(nodes.push(address), LIMITS.members, "members"),
  );
  const lists = nodes.map(async (address) => {
    const count = (await file.at(address, 8, "a symbol table")).expect("SNOD").skip(2).uint(2);
    const node = await file.at(
      address + 8,
      count * (lengthBytes + addressBytes + 24),
      "a symbol table",
    );
    return node.list(count, (): Link => {
      const [start, header, kind] = [node.length(), node.address(), node.uint(4)];
      node.skip(20).check(start < size && (header !== undefined || kind === SOFT_ENTRY));
      const name = terminatedText(names.subarray(start, names.indexOf(0, start) + 1));
      return { name, target: kind === SOFT_ENTRY ? "soft link" : (header as number), order: 0 };
    });
  });
  return (await Promise.all(lists)).flat();
}

export const isGroup = (header: ObjectHeader) =>
  header.has("symbolTable") || header.has("linkInfo");

/** In the order in which they were made, or else by name. */
export async function readLinks(file: Hdf5File, header: ObjectHeader): Promise<Link[]> {
  const [table, info] = [await header.find("symbolTable"), await header.find("linkInfo")];
  // A record has the hash of the name, and then the id.
  const idIn = (record: Fields) => record.skip(4).take(record.left);
  const dense = info
    ? await denseObjects(file, info.skip(info.bytes[1] & 1 ? 10 : 2), LINK_RECORD, idIn)
    : [];
  const links = [
    ...(table ? await symbolTable(file, table) : []),
    ...header.all("link").map(({ body }) => parseLink(body)),
    ...dense.map(({ object }) => parseLink(object)),
  ];
  return links.sort((a, b) => a.order - b.order || (a.name < b.name ? -1 : 1));
}
