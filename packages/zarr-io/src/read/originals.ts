// Opens arrays for a copy that keeps their values, types and attributes as they are stored.
import { LazarrError } from "#kernels";
import { visibleAttributes } from "../cf/decoding.js";
import type { StoredArray } from "../contract/arrays.js";
import type { CopySource, Original } from "../contract/labels.js";
import { at } from "../errors.js";
import { parseArrayMetadata } from "../metadata/array-metadata.js";
import { isText } from "../metadata/data-type.js";
import type { Source } from "../options.js";
import { childOf, labelOf, nameOf } from "../stores/paths.js";
import { findNode, readerAround, readGroup } from "./open.js";
import { identityOf, storedArray } from "./stored-array.js";

const AS_STORED = { decode: false } as const;

/** The numbers of an array, with float16 as its bits, since no dtype holds it. */
export const storedBits = ({ place, node }: Original): Promise<StoredArray> =>
  at(labelOf(place), () => storedArray(place, node, false, { keepsFloat16: true }));

type Reader = Awaited<ReturnType<typeof readerAround>>;

async function copySource(original: Original, reader: Reader): Promise<CopySource> {
  const { place, node } = original;
  const label = labelOf(place);
  const { type, dims, shape, objectShape } = await at(label, () => parseArrayMetadata(node));
  const common = {
    label,
    original,
    dims,
    shape,
    ...(await at(label, () => identityOf(place, node, false))),
  };
  if (isText(type)) {
    const attrs = visibleAttributes(node);
    return { ...common, attrs, chunkShape: objectShape, coordinates: [], numbers: undefined };
  }
  const numbers = reader
    ? await reader.array(nameOf(place.path), node)
    : { ...(await at(label, () => storedArray(place, node, false))), coordinates: [] };
  const { attrs, chunkShape, coordinates } = numbers;
  return { ...common, attrs, chunkShape, coordinates, numbers };
}

export async function openOriginal(source: Source): Promise<CopySource> {
  const found = await findNode(source, AS_STORED, "open");
  return copySource({ place: found.place, node: found.node }, readerAround(found));
}

/** The members of the group at `path`. One that cannot be read is an error in place of an array. */
export async function openOriginals(source: Source, path: string) {
  const { place, node, nodes, reader } = await readGroup(source, { path, ...AS_STORED }, "open");
  const arrays = new Map<string, CopySource | LazarrError>();
  const groups: string[] = [];
  for (const [name, member] of nodes) {
    try {
      if (member instanceof LazarrError) throw member;
      if (member.kind === "group") groups.push(name);
      else
        arrays.set(name, await copySource({ place: childOf(place, name), node: member }, reader));
    } catch (error) {
      if (!(error instanceof LazarrError)) throw error;
      arrays.set(name, error);
    }
  }
  return { attrs: visibleAttributes(node), arrays, groups };
}
