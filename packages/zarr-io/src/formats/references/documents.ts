// What both forms of references share: the Zarr metadata among their keys.

import { Buffer } from "node:buffer";
import { corrupt } from "../../errors.js";
import { formatJson, spelt } from "../../metadata/json.js";
import { nameOf, parentOf } from "../../stores/paths.js";
import { childrenAmong } from "../manifest.js";

const NODE_DOCUMENTS = [".zarray", ".zgroup", "zarr.json"];

/** `Manifest.children`, for references that have these keys. */
export function childrenByKeys(keys: Iterable<string>) {
  const paths: string[] = [];
  for (const key of keys) if (NODE_DOCUMENTS.includes(nameOf(key))) paths.push(parentOf(key));
  return childrenAmong(paths);
}

/** The bytes of an object that is held within the references: as text, as base64 or as JSON itself. */
export function inlineBytes(value: string | object): Uint8Array {
  if (typeof value !== "string") return Buffer.from(formatJson(spelt(value)));
  if (!value.startsWith("base64:")) return Buffer.from(value);
  const text = value.slice("base64:".length);
  const bytes = Buffer.from(text, "base64");
  if (bytes.toString("base64") !== text.replace(/\s/g, "")) throw corrupt("its base64 is damaged");
  return bytes;
}
