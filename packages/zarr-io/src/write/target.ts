// Where a write goes, and what can be checked of that before its arrays are known.

import { checkBoolean, checkChoice, invalid, quote, warnOnce } from "#kernels";
import type { WriteOptions } from "../contract/writes.js";
import { at, unsupported } from "../errors.js";
import { readNode } from "../metadata/documents.js";
import { readRecord, recordIfReadable } from "../metadata/write-record.js";
import type { Source, WriteMode, ZarrFormat } from "../options.js";
import { checkFormat } from "../read/open.js";
import { storedArray } from "../read/stored-array.js";
import { childOf, isMemberName, labelOf, parentOf } from "../stores/paths.js";
import { resolveTarget, widerTargets } from "../stores/resolve.js";
import type { Place, Store, WritableStore } from "../stores/store.js";
import { existingFormat, withinOutermostGroup } from "./groups/groups.js";

const MODES: readonly WriteMode[] = ["create", "overwrite", "resume", "update"];

export function checkName(name: string, what: string): void {
  if (!isMemberName(name)) {
    throw invalid(`${quote(name)} cannot be the name of ${what} in a Zarr group`);
  }
}

/** The checks of a write that need neither its arrays nor a look at the store. */
export function checkTarget(target: Source, options: WriteOptions) {
  const mode = checkChoice(options.mode ?? "create", MODES, "mode");
  const asked = checkFormat(options.format);
  const isDurable = checkBoolean(options.durable ?? false, "durable");
  const place = resolveTarget(target, options);
  if (asked === 2 && place.store.isTransactional) throw unsupported("Icechunk holds only format 3");
  if (typeof target === "string" && /\.nc4?$/i.test(target))
    warnOnce(
      "LAZARR_NOT_NETCDF",
      `${labelOf(place)} will be a Zarr store, since lazarr only reads NetCDF`,
    );
  for (const name of place.path === "" ? [] : place.path.split("/")) checkName(name, "a member");
  return { place, mode, asked, isDurable };
}

/** The group that an array at `place` is in. One at a store's root is in none. */
export const groupAround = <Kind extends Store>(place: Place<Kind>): Place<Kind> | undefined =>
  place.path === "" ? undefined : { ...place, path: parentOf(place.path) };

/**
 * The format of a write to `place`. `group` is the group around it, and `outer` is the same group as seen from the
 * outermost group that holds it. A group above the store's root overrules neither the `format` option nor an unfinished
 * array's own format.
 */
export async function formatOfWrite(
  place: Place,
  group: Place<WritableStore> | undefined,
  outer: Place<WritableStore> | undefined,
  options: WriteOptions,
): Promise<ZarrFormat> {
  const chosen =
    (group && (await existingFormat(group, options.signal))) ?? checkFormat(options.format);
  if (chosen !== undefined || outer === undefined) return chosen ?? 3;
  const keys =
    options.mode === "resume" ? (await recordIfReadable(place))?.chunkKeys.at(-1) : undefined;
  return keys?.prefixed ? 3 : ((await existingFormat(outer, options.signal)) ?? 3);
}

/** The format that a write of one array to `target` would have. */
export async function formatAt(target: Source, options: WriteOptions): Promise<ZarrFormat> {
  const place = resolveTarget(target, options);
  const outer = await withinOutermostGroup(place, widerTargets(target, options));
  return formatOfWrite(place, groupAround(place), groupAround(outer), options);
}

/** For each of `names`, the chunk shape of that array at `target`, or undefined unless an update wrote it. */
export async function updatedChunks(
  target: Source,
  options: WriteOptions,
  names: readonly (string | undefined)[],
) {
  const { place } = checkTarget(target, options);
  const chunksAt = async (own: Place) => {
    const [node, record] = await Promise.all([readNode(own), readRecord(own)]);
    if (node?.kind !== "array" || record?.ledger === undefined) return undefined;
    return (await storedArray(own, node, false)).chunkShape;
  };
  return Promise.all(
    names
      .map((name) => childOf(place, name ?? ""))
      .map((own) => at(labelOf(own), () => chunksAt(own))),
  );
}
