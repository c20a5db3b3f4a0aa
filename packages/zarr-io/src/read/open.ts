import {
  checkBoolean,
  checkOptions,
  type Dims,
  invalid,
  LazarrError,
  quote,
  suggest,
  within,
} from "#kernels";
import { visibleAttributes } from "../cf/decoding.js";
import { inLanes, STORE_LANES } from "../concurrency.js";
import type { Hierarchy, LabelledArray } from "../contract/labels.js";
import { at, corrupt, unsupported } from "../errors.js";
import { findSource } from "../formats/find.js";
import { checkUnderstood } from "../metadata/array-metadata.js";
import { readNode, type ZarrNode } from "../metadata/documents.js";
import { isIncomplete, readRecord } from "../metadata/write-record.js";
import type { OpenOptions, Source, ZarrFormat } from "../options.js";
import { childOf, isPlainName, labelOf, lineageOf, nameOf, parentOf } from "../stores/paths.js";
import type { SourcePlace } from "../stores/resolve.js";
import type { Place } from "../stores/store.js";
import { GroupReader } from "./group.js";
import { consolidatedMembers, type Members, storedMembers } from "./members.js";
import { storedArray } from "./stored-array.js";

export function checkFormat(format: unknown): ZarrFormat | undefined {
  if (format === undefined || format === 2 || format === 3) return format;
  throw invalid(`format must be 2 or 3, not ${quote(format)}`);
}

/** Ignores a failure of work that only improves an error message. */
const ifPossible = <T>(work: Promise<T>) => work.catch(() => undefined);

async function unfinished(place: Place): Promise<LazarrError | undefined> {
  const record = await ifPossible(readRecord(place));
  if (!isIncomplete(record)) return undefined;
  const advice =
    'the array is unfinished. Wait for its writer or, if that has stopped, write it again in the mode "resume"';
  return new LazarrError("NOT_FOUND", advice);
}

/** Files of other formats, which users try to open by their name or by a path into them. */
const OTHER_FORMAT = /\.(hdf4?|grib2?|grb2?|tiff?)(?=\/|$)/i;

async function notFound(place: Place, format: ZarrFormat | undefined): Promise<LazarrError> {
  const [, extension] = OTHER_FORMAT.exec(labelOf(place)) ?? [];
  if (extension !== undefined) {
    return new LazarrError(
      "NOT_FOUND",
      `there is no Zarr array or group here, and lazarr does not read a .${extension} file. Convert it first, as with xarray's open_dataset(file).to_zarr(store)`,
    );
  }
  let message = place.store.virtual
    ? "there is no such variable or group in the file"
    : `there is no Zarr array or group${format ? ` of format ${format}` : ""} here`;
  const parent = { store: place.store, path: parentOf(place.path) };
  const group = place.path === "" ? undefined : await ifPossible(readNode(parent, { format }));
  const members = group?.kind === "group" ? await ifPossible(nodesOf(parent, group)) : undefined;
  if (members?.length)
    message += `. ${suggest(
      nameOf(place.path),
      members.map(([name]) => name),
    )}`;
  return (await unfinished(place)) ?? new LazarrError("NOT_FOUND", message);
}

export async function findNode(source: Source, options: OpenOptions, caller: string) {
  checkOptions(options, ["path", "decode", "format", "storage", "signal"], caller);
  const decode = checkBoolean(options.decode ?? true, "decode");
  const format = checkFormat(options.format);
  const nodeAt = (place: Place) =>
    at(labelOf(place), () => readNode(place, { format: place.store.virtual ? undefined : format }));
  const { place, node } = await findSource(source, options, nodeAt);
  if (node === undefined) throw within(labelOf(place), await notFound(place, format));
  return { place, node, decode };
}

/** Whether `source` is an array or a group, and in which format. */
export async function probe(source: Source) {
  const { place, node } = await findNode(source, {}, "open");
  return { kind: node.kind, format: node.format, fileFormat: place.store.virtual?.format };
}

/**
 * Chooses how to find the members. A listing is never stale. Consolidated metadata can be, but saves many round trips.
 */
async function membersOf(place: Place, group: ZarrNode): Promise<Members> {
  const { listing, remote, virtual, isTransactional } = place.store;
  const listsCheaply = listing && (!remote || virtual || isTransactional);
  const copy = listsCheaply ? undefined : await consolidatedMembers(place, group);
  return copy ?? storedMembers(place, group.format);
}

/** Each member, in the order of their names, or the error that keeps it from being read. */
async function nodesOf(place: Place, group: ZarrNode, known?: Members) {
  const members = known ?? (await membersOf(place, group));
  const names = (await members.names())?.filter((name) => !/^(\.z|zarr\.json$)/.test(name));
  if (names === undefined) {
    throw unsupported(
      "the store cannot be listed and has no consolidated metadata. Open each array by its path",
    );
  }
  const found: [string, ZarrNode | LazarrError][] = [];
  await inLanes(names, STORE_LANES, async (name) => {
    try {
      if (!isPlainName(name)) throw corrupt("this is not a name that a member can have");
      const node = (await members.node(name)) ?? (await unfinished(childOf(place, name)));
      if (node instanceof LazarrError) throw node;
      if (node !== undefined) found.push([name, node]);
    } catch (error) {
      if (!(error instanceof LazarrError)) throw error;
      found.push([name, within(labelOf(childOf(place, name)), error) as LazarrError]);
    }
  });
  return found.sort(([a], [b]) => (a < b ? -1 : 1));
}

const namesOfKind = (nodes: [string, ZarrNode | LazarrError][], kind: ZarrNode["kind"]) =>
  nodes.filter(([, node]) => "kind" in node && node.kind === kind).map(([name]) => name);

async function notAnArray(place: Place, group: ZarrNode): Promise<LazarrError> {
  const nodes = (await ifPossible(nodesOf(place, group))) ?? [];
  const lists = (["array", "group"] as const).map((kind) => {
    const names = namesOfKind(nodes, kind);
    const shown = names.length > 100 ? [...names.slice(0, 100), "…"] : names;
    return names.length === 0 ? "" : ` Its ${kind}s: ${shown.join(", ")}.`;
  });
  const advice = "Open one of its arrays, or use openGroup or openDataset.";
  return invalid(`${labelOf(place)} is a group, not an array. ${advice}${lists.join("")}`);
}

type FoundNode = Awaited<ReturnType<typeof findNode>>;

/** The places above `place`, from the nearest up. */
const placesAbove = ({ store, path, outside = [] }: SourcePlace) => [
  ...lineageOf(path)
    .slice(0, -1)
    .reverse()
    .map((ancestor) => () => ({ store, path: ancestor })),
  ...outside,
];

/** The reader of the group that an array is in. An array at a store's root is in none. */
export function readerAround({ place, node, decode }: FoundNode): GroupReader | undefined {
  if (place.path === "") return undefined;
  const [parent, ...above] = placesAbove(place);
  return new GroupReader(parent(), { format: node.format, decode, above });
}

/**
 * Reads the array's metadata and its coordinates of at most one dimension, but none of its chunks.
 * `dims` names the axes that have no names in the store.
 */
export async function openArray(
  source: Source,
  options: OpenOptions = {},
  dims?: Dims,
): Promise<LabelledArray> {
  const found = await findNode(source, options, "open");
  const { place, node, decode } = found;
  if (node.kind === "group") throw await notAnArray(place, node);
  const group = readerAround(found);
  if (group) return group.array(nameOf(place.path), node, dims);
  return { ...(await at(labelOf(place), () => storedArray(place, node, decode))), coordinates: [] };
}

export type MemberNodes = Awaited<ReturnType<typeof nodesOf>>;

/** A group, with the metadata of its members and a reader for them. `adjust` may change that metadata. */
export async function readGroup(
  source: Source,
  options: OpenOptions,
  caller: string,
  adjust = async (_: Place, nodes: MemberNodes) => nodes,
) {
  const { place, node, decode } = await findNode(source, options, caller);
  if (node.kind === "array") throw invalid(`${labelOf(place)} is an array, not a group. Use open`);
  const [listed, nodes] = await at(labelOf(place), async () => {
    checkUnderstood(node);
    const found = await membersOf(place, node);
    return [found, await adjust(place, await nodesOf(place, node, found))] as const;
  });
  const known = new Map(nodes);
  const members: Members = {
    names: listed.names,
    node: async (name) => {
      const member = known.get(name);
      return member instanceof LazarrError ? listed.node(name) : member;
    },
  };
  const above = placesAbove(place);
  const reader = new GroupReader(place, { format: node.format, decode, above, members, node });
  return { place, node, nodes, reader };
}

export const openHierarchy = async (source: Source, options: OpenOptions = {}) =>
  hierarchyOf(await readGroup(source, options, "openGroup"));

export async function hierarchyOf({
  node,
  nodes,
  reader,
}: Awaited<ReturnType<typeof readGroup>>): Promise<Hierarchy> {
  const opened = new Map<string, LabelledArray | LazarrError>();
  await inLanes(nodes, STORE_LANES, async ([name, member]) => {
    try {
      if (member instanceof LazarrError) throw member;
      if (member.kind === "array") opened.set(name, await reader.array(name, member));
    } catch (error) {
      if (!(error instanceof LazarrError)) throw error;
      opened.set(name, error);
    }
  });

  const arrays: [string, LabelledArray][] = [];
  const skipped: [string, LazarrError][] = [];
  for (const [name] of nodes) {
    const outcome = opened.get(name);
    if (outcome instanceof LazarrError) skipped.push([name, outcome]);
    else if (outcome !== undefined) arrays.push([name, outcome]);
  }
  return {
    attrs: visibleAttributes(node),
    arrays: Object.fromEntries(arrays),
    groups: namesOfKind(nodes, "group"),
    skipped: Object.fromEntries(skipped),
  };
}
