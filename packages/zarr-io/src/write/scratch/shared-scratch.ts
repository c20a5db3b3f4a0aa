// Scratch for a run in several processes. A marker file in it lets each process check that it sees the same place.
import { randomUUID } from "node:crypto";
import { invalid, isRecord, quote } from "#kernels";
import type { SharedScratch } from "../../contract/sinks.js";
import { at } from "../../errors.js";
import { readDocument, writeDocument } from "../../metadata/documents.js";
import type { Source, StorageOptions } from "../../options.js";
import { isPlainName, labelOf, referenceTo } from "../../stores/paths.js";
import type { PlaceReference } from "../../stores/reference.js";
import { resolveReference, writable } from "../../stores/resolve.js";
import { AREA_PREFIX, type Area, areaIn, createArea, scratchIn } from "./scratch.js";

const MARKER = "scratch.json";
const VERSION = 1;

function shared(area: Area): SharedScratch {
  const label = labelOf(area);
  return {
    ...scratchIn(area),
    label,
    reference: referenceTo(area),
    exists: async () => isRecord(await at(label, () => readDocument(area, MARKER))),
  };
}

/**
 * Names a new area in `place`, and changes nothing until `create`. That also removes the areas that
 * earlier runs with the same `owner` have left, so those runs must have ended by then.
 */
export function prepareScratch(
  place: Source | undefined,
  owner: string,
  storage: StorageOptions | undefined,
): SharedScratch & { create(): Promise<void> } {
  const area = areaIn(place, `${owner}-${randomUUID()}`, storage);
  const { store } = area;
  return {
    ...shared(area),
    async create() {
      const names = await at(store.labelOf(""), () => store.listing?.children(""));
      for (const path of names ?? []) {
        if (path.startsWith(`${AREA_PREFIX}${owner}-`)) await scratchIn({ store, path }).remove();
      }
      // A place that was chosen for sharing may be meant for other users' processes too.
      await createArea(area, place === undefined ? 0o700 : undefined);
      await at(labelOf(area), () => writeDocument(area, MARKER, { version: VERSION }));
    },
  };
}

/** The area that another process has prepared. */
export async function joinScratch(reference: PlaceReference): Promise<SharedScratch> {
  const { path } = reference;
  if (!path.startsWith(AREA_PREFIX) || !isPlainName(path)) {
    throw invalid(`${quote(path)} is not the name of an area for scratch`);
  }
  return shared(writable(await resolveReference(reference)));
}
