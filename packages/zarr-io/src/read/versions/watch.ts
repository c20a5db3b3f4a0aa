// Makes sure that a run reads one version of an array.
//
// The chunks that the run needs are surveyed before it and after it. Where the store cannot tell their
// versions, the record of lazarr's last write stands in for them.

import type { ArrayWatch, WatchOptions } from "../../contract/arrays.js";
import { conflict } from "../../errors.js";
import { indexOfNumber, type ObjectGrid, objectStart } from "../../grid.js";
import type { WriteRecord } from "../../metadata/write-record.js";
import { recordIfReadable } from "../../metadata/write-record.js";
import type { StoredObjects } from "./survey.js";
import { keyOfObject, survey } from "./survey.js";

export interface Watched extends StoredObjects, ObjectGrid {
  checkMetadata(signal: AbortSignal | undefined): Promise<void>;
}

const changedDuringRun = (what: string) =>
  conflict(`${what} while it was being read, so the result could mix two versions. Run again`);

/** The axis along which lazarr has appended to the array since it had this shape, if that was its last write. */
function appendedAxis({ shape }: Watched, record: WriteRecord | undefined): number | undefined {
  const growth = record?.growth;
  return growth?.lengths.includes(shape[growth.axis]) && !growth.hasRegion
    ? growth.axis
    : undefined;
}

async function checkVersions(
  array: Watched,
  numbers: Float64Array,
  before: Float64Array,
  after: Float64Array,
) {
  const changed = numbers.filter((_, at) => before[at] < after[at] || before[at] > after[at]);
  if (changed.length === 0) return;
  // An append fills up the last chunks, and keeps the values that they had.
  const axis = appendedAxis(array, await recordIfReadable(array.place));
  const isFilledUp = (number: number) =>
    axis !== undefined &&
    objectStart(array, axis, indexOfNumber(number, array.grid)[axis] + 1) > array.shape[axis];
  const other = changed.find((number) => !isFilledUp(number));
  if (other !== undefined) throw changedDuringRun(`chunk ${keyOfObject(array, other)} changed`);
}

const summaryOf = (record: WriteRecord | undefined) =>
  JSON.stringify([record?.state, record?.fingerprint, record?.sources]);

function checkRecords(
  array: Watched,
  before: WriteRecord | undefined,
  after: WriteRecord | undefined,
): void {
  // The old array is untouched while another is staged beside it.
  if (after?.state === "staging" || appendedAxis(array, after) !== undefined) return;
  if (summaryOf(before) !== summaryOf(after)) throw changedDuringRun("it was written again");
}

export async function watchObjects(
  array: Watched,
  numbers: Float64Array | undefined,
  options: WatchOptions,
): Promise<ArrayWatch> {
  const { effort, checksFirst, signal } = options;
  // A single object is read as one version or another, whatever happens to it.
  const mayMix = effort !== "read" || numbers?.length !== 1;
  const look = async (own: WatchOptions) =>
    mayMix && numbers ? survey(array, numbers, own) : undefined;
  if (checksFirst) await array.checkMetadata(signal);
  const versions = await look(options);
  const usesRecord = mayMix && (versions === undefined || versions.some(Number.isNaN));
  const record = usesRecord ? await recordIfReadable(array.place, signal) : undefined;
  return {
    versions,
    lastWrite: record?.state === "done" ? summaryOf(record) : undefined,
    async check() {
      // These versions are not kept, so the files on disk need not settle first.
      const after =
        versions &&
        (await look(array.place.store.folder ? { ...options, effort: "read" } : options));
      await array.checkMetadata(signal);
      if (numbers && versions && after) await checkVersions(array, numbers, versions, after);
      if (usesRecord) checkRecords(array, record, await recordIfReadable(array.place, signal));
    },
  };
}
