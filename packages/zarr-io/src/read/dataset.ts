// Opens a group as a dataset: tells its coordinates from its data variables, as xarray does.
import { LazarrError, mergeAttrs, quote, warn } from "#kernels";
import { visibleAttributes } from "../cf/decoding.js";
import { referencesIn } from "../cf/references.js";
import { inLanes, STORE_LANES } from "../concurrency.js";
import type { LabelledArray, StoredCoordinate, StoredDataset } from "../contract/labels.js";

import { parseArrayMetadata } from "../metadata/array-metadata.js";
import { isText } from "../metadata/data-type.js";
import type { ZarrNode } from "../metadata/documents.js";
import type { OpenOptions, Source } from "../options.js";
import { childOf, labelOf } from "../stores/paths.js";
import type { Place } from "../stores/store.js";
import { cutBack, leastSizes } from "./earlier-lengths.js";
import { isCoordinateOf } from "./group.js";
import type { MemberNodes } from "./open.js";
import { hierarchyOf, readGroup } from "./open.js";

/** Text cannot be an array's values, so a list of it is kept among the coordinates. */
function isListOfText(node: ZarrNode): boolean {
  try {
    const { type, shape } = parseArrayMetadata(node);
    return isText(type) && shape.length <= 1;
  } catch (error) {
    if (error instanceof LazarrError) return false;
    throw error;
  }
}

/** The variables of a dataset must agree on the length of each dimension. */
async function inCommonLengths(group: Place, nodes: MemberNodes): Promise<MemberNodes> {
  const sizes = leastSizes(nodes.flatMap(([, node]) => (node instanceof LazarrError ? [] : node)));
  const fitted = nodes.slice();
  await inLanes(nodes.entries(), STORE_LANES, async ([index, [name, node]]) => {
    if (!(node instanceof LazarrError))
      fitted[index] = [name, await cutBack(childOf(group, name), node, sizes)];
  });
  const cut = fitted.filter(([, node], index) => node !== nodes[index][1]).map(([name]) => name);
  if (cut.length > 0) {
    warn(
      "LAZARR_UNFINISHED_APPEND",
      `${labelOf(group)}: an append has reached only ${quote(cut)} so far, so the dataset is as it was before`,
    );
  }
  return fitted;
}

export async function openVariables(
  source: Source,
  options: OpenOptions,
  caller: string,
): Promise<StoredDataset> {
  const group = await readGroup(source, options, caller, inCommonLengths);
  const { reader, node, place, nodes } = group;
  const { arrays, groups, skipped } = await hierarchyOf(group);
  const members = nodes.flatMap(([name, own]) =>
    "kind" in own && own.kind === "array" ? [{ name, node: own }] : [],
  );
  const holders = [node, ...members.map((member) => member.node)];
  const listed = new Set(holders.flatMap((own) => referencesIn(own.attributes, ["coordinates"])));

  // Each array's coordinates are loaded already. This also finds the group's coordinates that no array uses.
  const own = new Map<string, StoredCoordinate | undefined>();
  await inLanes(members, STORE_LANES, async ({ name, node: member }) => {
    if (Object.hasOwn(skipped, name) && !isListOfText(member)) return;
    if (isCoordinateOf(name, member)) own.set(name, await reader.ownCoordinate(name, member));
    else if (listed.has(name) || isListOfText(member)) {
      own.set(name, await reader.auxiliary(name, undefined, listed.has(name)));
    }
  });
  const coordinates = members.flatMap(({ name }) => own.get(name) ?? []);
  const all = [...coordinates, ...Object.values(arrays).flatMap((array) => array.coordinates)];
  const described = new Set(
    all
      .flatMap((coordinate) => [coordinate, coordinate.bounds])
      .flatMap((each) => (each ? labelOf(each.original.place) : [])),
  );
  const isData = ([, array]: [string, LabelledArray]) => !described.has(array.label);
  const unreadable = Object.entries(skipped).filter(([name]) => own.get(name) === undefined);
  // A variable that merely failed to arrive must not be skipped, or the dataset would seem whole without it. The same
  // goes for a damaged variable of a NetCDF file or of references.
  const failure = unreadable.find(([, { code }]) =>
    place.store.virtual ? code !== "UNSUPPORTED" : code === "IO" || code === "CONFLICT",
  );
  if (failure) throw failure[1];

  const attrs = visibleAttributes(node);
  const listsCoordinates = referencesIn(attrs, ["coordinates"]).some((name) => own.get(name));
  return {
    label: labelOf(place),
    attrs: listsCoordinates ? mergeAttrs(attrs, { coordinates: undefined }) : attrs,
    variables: new Map(Object.entries(arrays).filter(isData)),
    coordinates,
    groups,
    skipped: new Map(unreadable),
  };
}
