// The side of an update that concerns one array of the target.

import { sameShape } from "#kernels";
import { codingOf } from "../../cf/coding.js";
import type { SharedTarget } from "../../contract/sinks.js";
import type { ArrayUpdate, CellDigests } from "../../contract/writes.js";
import { at } from "../../errors.js";
import { cellsOf } from "../../grid.js";
import { parseArrayMetadata } from "../../metadata/array-metadata.js";
import { chunkKey } from "../../metadata/chunk-keys.js";
import type { ZarrNode } from "../../metadata/documents.js";
import { asRead } from "../../metadata/documents.js";
import type { JsonObject } from "../../metadata/json.js";
import { storedArray } from "../../read/stored-array.js";
import type { ArraySpec } from "../array-spec.js";
import { storedDType } from "../array-spec.js";
import type { ArrayWrite } from "../arrays/array-write.js";
import { sinkOf } from "../chunks/sink.js";
import { TargetVersions } from "./target-versions.js";

export interface Updated {
  readonly write: ArrayWrite;
  readonly spec: ArraySpec;
  /** The metadata that it is to have. */
  readonly node: ZarrNode;
  readonly shared: SharedTarget;
}

/** An update of one array, with the steps that its commit takes. */
export interface PendingUpdate extends ArrayUpdate {
  /** Throws CONFLICT if another writer has changed a chunk meanwhile. */
  checkUnchanged(): Promise<void>;
  /** Gives the ledger to record. It must be called once the chunks are in their places. */
  nextLedger(): Promise<JsonObject | undefined>;
}

function whyNothingIsKept({ place, found: { old, earlier } }: ArrayWrite): string {
  if (place.store.versionOf === undefined)
    return "its store cannot tell whether a chunk has changed";
  if (old === undefined && earlier === undefined) return "it is new";
  return earlier?.ledger
    ? "its chunks, dtype, units or encoding have changed"
    : "no earlier update is on record";
}

export async function arrayUpdate({
  write,
  spec,
  node: given,
  shared,
}: Updated): Promise<PendingUpdate> {
  const {
    place,
    label,
    keys,
    chunkPlace,
    found: { earlier },
  } = write;
  const node = asRead(given);
  const stored = write.found.old && asRead(write.found.old);
  const versions = new TargetVersions(place, node, earlier?.ledger);
  const ledger = place.store.versionOf && versions.ledger;
  const isAsRecorded = (old: ZarrNode) =>
    codingOf(old) === ledger?.coding && sameShape(parseArrayMetadata(old).shape, ledger.shape);
  const old =
    ledger && stored && isAsRecorded(stored) ? await storedArray(place, stored, false) : undefined;
  const dtype = storedDType(spec);
  const format = { ...spec, dtype, packing: undefined };
  const objectShape = spec.shards ?? spec.chunks;
  let settled: CellDigests | undefined;
  return {
    recorded: ledger ? { cellShape: ledger.cellShape } : { reason: whyNothingIsKept(write) },
    old,
    packed: spec.packing && { dtype, decoding: (await storedArray(place, node, true)).decoding },
    staleCells: (digests) => at(label, () => versions.staleCells(digests)),
    partOf(box, isKept) {
      const origin = box.start.map((start, axis) => start / objectShape[axis]);
      const kept = [...cellsOf(box, objectShape)].filter(({ index }) => isKept(index));
      const finished = new Set(kept.map(({ index }) => chunkKey(keys, index)));
      const reference = () => ({ ...shared.reference(), encoding: undefined, origin });
      return {
        ...sinkOf({ label, chunkPlace, keys, origin, finished }, box.shape, format),
        shared: { ...shared, isResumed: finished.size > 0, reference },
      };
    },
    settle(digests, writesChunks) {
      settled = digests;
      if (ledger) write.keepOldChunks();
      if (!writesChunks && earlier?.state === "done" && old && sameShape(old.shape, spec.shape))
        write.keep();
    },
    checkUnchanged: async () =>
      write.isDone ? undefined : at(label, () => versions.checkUnchanged()),
    nextLedger: async () =>
      settled && !write.isDone && place.store.versionOf
        ? at(label, () => versions.nextLedger(settled as CellDigests, write.isNew))
        : undefined,
  };
}
