// The JSON files that make a path an array or a group.

import type { Shape } from "#kernels";
import { within } from "#kernels";
import { unsupported } from "../errors.js";
import { LIMITS } from "../limits.js";
import type { ZarrFormat } from "../options.js";
import { joinPath } from "../stores/paths.js";
import type { ReadRequest } from "../stores/store.js";
import { Forbidden, type Place, type WritableStore } from "../stores/store.js";
import { choiceField, objectField } from "./fields.js";
import { decodeText, formatJson, type JsonObject, parseJson } from "./json.js";
import { isPlaceholder } from "./placeholder.js";

export interface ZarrNode {
  readonly format: ZarrFormat;
  readonly kind: "array" | "group";
  /** zarr.json, .zarray or .zgroup. */
  readonly document: JsonObject;
  readonly attributes: JsonObject;
}

export interface DocumentOptions {
  /** By default 3 is tried, then 2. */
  readonly format?: ZarrFormat;
  /** Keeps the spelling of numbers, for a document that will be written back. */
  readonly verbatim?: boolean;
  /** Gives the placeholder of an array that is being replaced, which otherwise counts as absent. */
  readonly keepsPlaceholder?: boolean;
  readonly request?: Pick<ReadRequest, "signal" | "onStamp">;
}

export const documentName = ({ format, kind }: Pick<ZarrNode, "format" | "kind">) =>
  format === 3 ? "zarr.json" : `.z${kind}`;

const limit = {
  bytes: LIMITS.metadataBytes,
  exceeded: () => unsupported(`it is larger than the limit of ${LIMITS.metadataBytes} bytes`),
};

export async function readDocument(
  { store, path }: Place,
  name: string,
  verbatim = false,
  request: DocumentOptions["request"] = {},
) {
  try {
    const bytes = await store.get(joinPath(path, name), { ...request, limit });
    return bytes && objectField(parseJson(decodeText(bytes), verbatim), "its content");
  } catch (error) {
    if (error instanceof Forbidden) throw new Forbidden("IO", `${name}: ${error.message}`);
    throw within(name, error);
  }
}

/** Where a store takes no side files, the record of a write is this field of zarr.json. */
export const RECORD_FIELD = "lazarr";

export async function writeDocument(place: Place<WritableStore>, name: string, value: object) {
  const keepsRecord = place.store.isTransactional && !(RECORD_FIELD in value);
  const record = keepsRecord ? (await readDocument(place, name, true))?.[RECORD_FIELD] : undefined;
  const whole = record === undefined ? value : { ...value, [RECORD_FIELD]: record };
  const bytes = new TextEncoder().encode(`${formatJson(whole)}\n`);
  await place.store.set(joinPath(place.path, name), [bytes]).catch((error) => {
    throw within(name, error);
  });
}

/** Writes last the document that makes the node visible. */
export async function writeNode(place: Place<WritableStore>, node: ZarrNode): Promise<void> {
  if (node.format === 2) await writeDocument(place, ".zattrs", node.attributes);
  await writeDocument(place, documentName(node), node.document);
}

/** The same node with other attributes. */
export function withAttributes(node: ZarrNode, attributes: JsonObject): ZarrNode {
  const document = node.format === 3 ? { ...node.document, attributes } : node.document;
  return { ...node, document, attributes };
}

export function nodeOfFormat3(document: JsonObject): ZarrNode {
  return {
    format: 3,
    kind: choiceField(document.node_type, "node_type", ["array", "group"] as const),
    document,
    attributes: objectField(document.attributes ?? {}, "attributes"),
  };
}

/** A node that is to be written, or was read verbatim, with plain numbers as a reader gets them. */
export const asRead = (node: ZarrNode) => ({
  ...node,
  ...(parseJson(formatJson({ document: node.document, attributes: node.attributes })) as object),
});

/** The same array with another shape. */
export const withShape = (node: ZarrNode, shape: Shape): ZarrNode => ({
  ...node,
  document: { ...node.document, shape },
});

/** Undefined if there is neither an array nor a group. */
export async function readNode(
  place: Place,
  options: DocumentOptions = {},
): Promise<ZarrNode | undefined> {
  const node = await readDocuments(place, options);
  return isPlaceholder(node) && !options.keepsPlaceholder ? undefined : node;
}

async function readDocuments(place: Place, { format, verbatim, request }: DocumentOptions) {
  // A 403 matters only if no other document shows that the refused one cannot exist.
  let refusal: Forbidden | undefined;
  const probe = (name: string) =>
    readDocument(place, name, verbatim, request).catch((error) => {
      if (!(error instanceof Forbidden)) throw error;
      refusal ??= error;
      return undefined;
    });

  const modern = format === 2 ? undefined : await probe("zarr.json");
  if (place.store.isTransactional) delete modern?.[RECORD_FIELD];
  if (modern !== undefined) return nodeOfFormat3(modern);
  if (format !== 3) {
    const attributes = readDocument(place, ".zattrs", verbatim, { signal: request?.signal });
    attributes.catch(() => {}); // It is fetched early, and awaited only if there is a node.
    for (const kind of ["array", "group"] as const) {
      const document = await probe(`.z${kind}`);
      if (document === undefined) continue;
      return { format: 2, kind, document, attributes: (await attributes) ?? {} } satisfies ZarrNode;
    }
  }
  if (refusal !== undefined) throw refusal;
  return undefined;
}
