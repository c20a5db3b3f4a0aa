import { at, unsupported } from "../errors.js";
import type { Place, WritableStore } from "../stores/store.js";
import { type KeyEncoding, keyEncodingField } from "./chunk-keys.js";
import { readDocument, writeDocument } from "./documents.js";
import { badField, choiceField, integerField, listField, textField } from "./fields.js";

/** In the array's own folder, where other readers do not look. */
export const RECORD_NAME = ".lazarr";
const VERSION = 1;

const STATES = ["writing", "staging", "replacing", "done"] as const;

/**
 * Marks an auxiliary coordinate or bounds, which an overwrite deletes once nothing names it.
 * - `yielding`: it only came along with an array, and gives up its name to any later write.
 * - `member`: it was written as a part of a dataset.
 */
export type Auxiliary = "yielding" | "member";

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

export async function readRecord(place: Place): Promise<WriteRecord | undefined> {
  const document = await readDocument(place, RECORD_NAME);
  if (document === undefined) return undefined;
  return at(RECORD_NAME, () => {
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
    };
  });
}

export const writeRecord = (place: Place<WritableStore>, record: WriteRecord) =>
  writeDocument(place, RECORD_NAME, { version: VERSION, ...record });
