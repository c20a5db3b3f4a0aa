import { quote, type Shape } from "#kernels";
import { unsupported } from "../errors.js";
import type { ZarrNode } from "./documents.js";
import { choiceField, extensionField, integerField, listField, objectField } from "./fields.js";

/** How an array names its chunks. It is part of the stored record of a write. */
export interface KeyEncoding {
  /** Whether keys start with "c", as they do by default in format 3. */
  readonly prefixed: boolean;
  readonly separator: "." | "/";
  readonly rank: number;
}

const separatorField = (value: unknown) => choiceField(value, "the separator", [".", "/"] as const);

export function keyEncodingOf({ format, document }: ZarrNode): KeyEncoding {
  const rank = listField(document.shape, "shape").length;
  const { name, configuration } =
    format === 2
      ? { name: "v2", configuration: { separator: document.dimension_separator } }
      : extensionField(document.chunk_key_encoding ?? "default", "chunk_key_encoding");
  if (name !== "default" && name !== "v2") {
    throw unsupported(`the chunk key encoding ${quote(name)} is not supported`);
  }
  const prefixed = name === "default";
  const given = configuration.separator ?? (prefixed ? "/" : ".");
  return { prefixed, separator: separatorField(given), rank };
}

/** Parses a key encoding as the record of a write stores it. */
export function keyEncodingField(value: unknown): KeyEncoding {
  const { prefixed, separator, rank } = objectField(value, "a key encoding");
  return {
    prefixed: choiceField(prefixed, "prefixed", [true, false]),
    separator: separatorField(separator),
    rank: integerField(rank, "the rank", 0),
  };
}

/**
 * Before format 2 had `dimension_separator`, an array could use "/" without saying so. This is
 * the encoding that such an array may have instead of its stated one.
 */
export function legacyKeyEncodingOf(node: ZarrNode): KeyEncoding | undefined {
  const keys = keyEncodingOf(node);
  const isSilent = node.format === 2 && (node.document.dimension_separator ?? null) === null;
  return isSilent && keys.rank > 1 ? { ...keys, separator: "/" } : undefined;
}

export function chunkKey({ prefixed, separator }: KeyEncoding, index: readonly number[]): string {
  if (index.length === 0) return prefixed ? "c" : "0";
  return (prefixed ? `c${separator}` : "") + index.join(separator);
}

/** Whether `key` names a chunk: one of `grid`, if that is given. */
export function isChunkKey(encoding: KeyEncoding, key: string, grid?: Shape): boolean {
  const parts = encoding.rank === 0 ? [] : key.split(encoding.separator).slice(-encoding.rank);
  const index = parts.map(Number);
  return (
    index.length === encoding.rank &&
    index.every((at, axis) => Number.isInteger(at) && at >= 0 && at < (grid?.[axis] ?? Infinity)) &&
    chunkKey(encoding, index) === key
  );
}
