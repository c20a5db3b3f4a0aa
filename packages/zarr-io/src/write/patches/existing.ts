// Looks at the target of an append or a region write.

import type { Coordinate } from "#kernels";
import { invalid, mergeAttrs, within } from "#kernels";
import { BOUNDS_ATTRIBUTES, referencesIn } from "../../cf/references.js";
import type { ExistingArray, ExistingTarget } from "../../contract/patches.js";
import type { WriteOptions } from "../../contract/writes.js";
import { at } from "../../errors.js";
import { dimsOf, parseArrayMetadata } from "../../metadata/array-metadata.js";
import { isChunkKey, keyEncodingOf } from "../../metadata/chunk-keys.js";
import { isText } from "../../metadata/data-type.js";
import type { ZarrNode } from "../../metadata/documents.js";
import { asRead, readNode } from "../../metadata/documents.js";
import { shapeField } from "../../metadata/fields.js";
import { beingReplaced, isPlaceholder } from "../../metadata/placeholder.js";
import { readRecord } from "../../metadata/write-record.js";
import type { Source } from "../../options.js";
import { isStillStored, readCoordinate } from "../../read/coordinates.js";
import { isCoordinateOf } from "../../read/group.js";
import { storedArray } from "../../read/stored-array.js";
import { childOf, labelOf, nameOf } from "../../stores/paths.js";
import { widerTargets } from "../../stores/resolve.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { isHalfCreated } from "../arrays/inspect.js";
import { sweepClaims } from "../claims/claim.js";
import { labelsNamedBy, readMembers } from "../groups/group-contents.js";
import { withinOutermostGroup } from "../groups/groups.js";
import { keysAt } from "../keys.js";
import { checkTarget, groupAround } from "../target.js";
import { ArrayPatch } from "./array-patch.js";
import { pendingPatches } from "./pending-patches.js";

/** `owner` is the coordinate whose bounds it is, if there is one. */
function existingArray(
  place: Place<WritableStore>,
  verbatim: ZarrNode,
  isLabel: boolean,
  owner: ZarrNode | undefined,
): ExistingArray & { hasSameLabels(): Promise<boolean> } {
  const [label, node] = [labelOf(place), asRead(verbatim)];
  const metadata = () => {
    try {
      return parseArrayMetadata(node);
    } catch (error) {
      throw within(label, error);
    }
  };
  let labels: Promise<Coordinate> | undefined;
  return {
    label,
    isLabel,
    dims: dimsOf(node),
    shape: shapeField(node.document.shape, "shape"),
    get objectShape() {
      return metadata().objectShape;
    },
    inheritedAttrs: mergeAttrs(
      {},
      { units: owner?.attributes.units, calendar: owner?.attributes.calendar },
    ),
    labelNames: labelsNamedBy(node),
    sweep: (signal) => at(label, () => sweepClaims(place, signal)),
    isUnwritten: () =>
      at(
        label,
        async () => !(await keysAt(place)).some((key) => isChunkKey(keyEncodingOf(node), key)),
      ),
    async lastPiece() {
      const growth = (await at(label, () => readRecord(place)))?.growth;
      // The piece is recorded just before the array grows, so it counts only if the array has really grown.
      return growth?.lengths.every((length) => length < metadata().shape[growth.axis])
        ? growth.piece
        : undefined;
    },
    async numbers() {
      if (isText(metadata().type)) return undefined;
      const [decoded, stored] = await Promise.all(
        [true, false].map((decode) => at(label, () => storedArray(place, node, decode))),
      );
      return { decoded, stored };
    },
    labels() {
      labels ??= readCoordinate(place, node, true);
      return labels;
    },
    hasSameLabels: async () =>
      labels === undefined || isStillStored({ place, node }, await labels, true),
  };
}

/** Reads the metadata at `target`, which is a group if `isGroup` and else an array. It may be absent. */
export async function openExisting(
  target: Source,
  options: WriteOptions,
  isGroup: boolean,
): Promise<ExistingTarget> {
  const { place: named, isDurable } = checkTarget(target, options);
  const place = await withinOutermostGroup(named, widerTargets(target, options));
  const [label, ownName] = [labelOf(named), isGroup ? "" : nameOf(place.path)];
  const group = isGroup ? place : groupAround(place);
  const placeOf = (name: string) => (group ? childOf(group, name) : place);
  const [own, holder] = await at(label, () =>
    Promise.all([
      readNode(place, { verbatim: true, keepsPlaceholder: true }),
      group && readNode(group),
    ]),
  );
  if (own !== undefined && (own.kind === "group") !== isGroup) {
    throw invalid(
      `${label} is ${isGroup ? "an array, so it can hold no other" : "a group. Name one of its arrays, or write a dataset"}`,
    );
  }
  const format = own?.format ?? holder?.format ?? 3;
  const members =
    group && holder
      ? await at(label, () => readMembers(group, format, [], true))
      : new Map<string, ZarrNode | undefined>();
  if (!isGroup) members.set(ownName, own);
  const nodes = new Map(
    [...members].filter((entry): entry is [string, ZarrNode] => entry[1]?.kind === "array"),
  );
  for (const [name, node] of nodes) {
    if (!isPlaceholder(node)) continue;
    if (!isHalfCreated(await readRecord(placeOf(name))))
      throw within(labelOf(placeOf(name)), beingReplaced());
    nodes.delete(name);
  }

  const labels = new Set([holder, ...nodes.values()].flatMap(labelsNamedBy));
  const owners = new Map(
    [...nodes.values()].flatMap((node) =>
      referencesIn(node.attributes, BOUNDS_ATTRIBUTES).map((name) => [name, node]),
    ),
  );
  const isLabel = (name: string) => labels.has(name) || isCoordinateOf(name, nodes.get(name));
  const arrays = new Map(
    [...nodes].map(([name, node]) => [
      name,
      existingArray(placeOf(name), node, isLabel(name), owners.get(name)),
    ]),
  );
  // Scalar coordinates and those of dimensions decide where a patch goes. Region writers may change the others.
  const placing = [...arrays].filter(
    ([name, { dims }]) => dims.length === 0 || isCoordinateOf(name, nodes.get(name)),
  );
  const hasSameLabels = async () =>
    (await Promise.all(placing.map(([, array]) => array.hasSameLabels()))).every(Boolean);
  return {
    label,
    ownName,
    isInGroup: group !== undefined,
    arrays,
    isHalfCreated: async (name) => isHalfCreated(await at(label, () => readRecord(placeOf(name)))),
    prepare: (patches) =>
      pendingPatches(
        patches.map(
          (patch) => new ArrayPatch(placeOf(patch.name), nodes.get(patch.name) as ZarrNode, patch),
        ),
        { group, format, isLabel, isDurable, hasSameLabels },
      ),
  };
}
