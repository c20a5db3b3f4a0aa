import { hasCode } from "#kernels";
import { at, unsupported } from "../errors.js";
import type { Place, WritableStore } from "../stores/store.js";
import { Forbidden } from "../stores/store.js";
import { type KeyEncoding, keyEncodingField } from "./chunk-keys.js";
import { RECORD_FIELD, readDocument, writeDocument } from "./documents.js";
import {
  badField,
  choiceField,
  integerField,
  listField,
  objectField,
  textField,
} from "./fields.js";
import type { JsonObject } from "./json.js";

/** The name of a write's record. The file lies in the array's own folder, where other readers do not look. */
export const RECORD_NAME = ".lazarr";
const VERSION = 1;

const STATES = ["writing", "staging", "replacing", "done"] as const;

/**
 * Marks an auxiliary coordinate or bounds, which an overwrite deletes once nothing names it.
 * - `yielding`: it only came along with an array, and gives up its name to any later write.
 * - `member`: it was written as a part of a dataset.
 */
export type Auxiliary = "yielding" | "member";

/** How an array has grown along one axis. No append changed its values within an earlier length. */
export interface Growth {
  readonly axis: number;
  /** The array's last few lengths before an append, oldest first. */
  readonly lengths: readonly number[];
  /** Names the expression that was appended last. */
  readonly piece?: string;
  /** Set if a region has been written since the last append. */
  readonly hasRegion?: true;
}

const MOST_LENGTHS = 32;

/** What is on record once an array has grown from `length` along `axis`. */
export function grownFrom(
  earlier: Growth | undefined,
  axis: number,
  length: number,
  piece?: string,
): Growth {
  const others = earlier?.axis === axis ? earlier.lengths.filter((own) => own !== length) : [];
  return { axis, lengths: [...others, length].slice(-MOST_LENGTHS), piece };
}

/** How far the writing of an array has come. */
export interface WriteRecord {
  /**
   * - `writing`: chunks go to their final keys, and the metadata follows them.
   * - `staging`: chunks go to the staging folder, and the old array is untouched.
   * - `replacing`: every chunk is finished, and the old array is giving way.
   * - `done`: the array is whole.
   */
  readonly state: (typeof STATES)[number];
  /** A hash of the expression and the metadata. */
  readonly fingerprint: string;
  /** How the chunks that may be in the folder are named, those of earlier arrays included. */
  readonly chunkKeys: readonly KeyEncoding[];
  /** The engine's plan, as JSON text. */
  readonly plan?: string;
  readonly auxiliary?: Auxiliary;
  /** A hash of the versions of the chunks that the expression read. The first release left it out. */
  readonly sources?: string;
  /** Until the last chunk is finished: those versions one by one, in a form that the engine chooses. */
  readonly sourceList?: string;
  readonly growth?: Growth;
  /** What the next update compares its digests with. It has a version of its own: see write/updates/ledger.ts. */
  readonly ledger?: JsonObject;
}

const optional = <T>(value: unknown, name: string, read: (value: unknown, name: string) => T) =>
  value === undefined ? undefined : read(value, name);

function growthField(value: unknown, name: string): Growth {
  const { axis, lengths, piece, hasRegion } = objectField(value, name);
  return {
    axis: integerField(axis, "the axis", 0),
    lengths: listField(lengths, "the lengths").map((length) => integerField(length, "a length", 0)),
    piece: optional(piece, "the piece", textField),
    hasRegion: hasRegion === true || undefined,
  };
}

function jsonText(value: unknown): string {
  const text = textField(value, "the plan");
  try {
    JSON.parse(text);
    return text;
  } catch {
    throw badField("the plan", "JSON", text);
  }
}

export async function readRecord(
  place: Place,
  signal?: AbortSignal,
): Promise<WriteRecord | undefined> {
  const stored = place.store.isTransactional
    ? (await readDocument(place, "zarr.json", false, { signal }))?.[RECORD_FIELD]
    : await readDocument(place, RECORD_NAME, false, { signal });
  if (stored === undefined) return undefined;
  return at(RECORD_NAME, () => {
    const document = objectField(stored, "its content");
    if (integerField(document.version, "the version", 1) !== VERSION) {
      throw unsupported("it was written by a newer version of lazarr");
    }
    return {
      state: choiceField(document.state, "the state", STATES),
      fingerprint: textField(document.fingerprint, "the fingerprint"),
      chunkKeys: listField(document.chunkKeys, "chunkKeys").map(keyEncodingField),
      plan: document.plan === undefined ? undefined : jsonText(document.plan),
      auxiliary: choiceField(document.auxiliary, "auxiliary", [
        undefined,
        "yielding",
        "member",
      ] as const),
      sources: optional(document.sources, "sources", textField),
      sourceList: optional(document.sourceList, "sourceList", textField),
      growth: optional(document.growth, "growth", growthField),
      ledger: optional(document.ledger, "the ledger", objectField),
    };
  });
}

/** In a transactional store, the array's metadata must be there already. */
export async function writeRecord(place: Place<WritableStore>, record: WriteRecord): Promise<void> {
  const versioned = { version: VERSION, ...record };
  if (!place.store.isTransactional) return writeDocument(place, RECORD_NAME, versioned);
  const document = await readDocument(place, "zarr.json", true);
  await writeDocument(place, "zarr.json", {
    ...document,
    [RECORD_FIELD]: { must_understand: false, ...versioned },
  });
}

/** As `readRecord`, but undefined for a record that is forbidden, damaged or too new. Readers can do without one. */
export const recordIfReadable = (place: Place, signal?: AbortSignal) =>
  readRecord(place, signal).catch((error) => {
    if (
      error instanceof Forbidden ||
      hasCode(error, "CORRUPT_DATA") ||
      hasCode(error, "UNSUPPORTED")
    )
      return undefined;
    throw error;
  });

/** Whether a write has begun and not finished. Its writer may be at work, or may have been killed. */
export const isIncomplete = (record: WriteRecord | undefined) =>
  record !== undefined && record.state !== "done";
