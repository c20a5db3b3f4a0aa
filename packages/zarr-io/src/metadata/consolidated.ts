import { isRecord } from "#kernels";
import { joinPath, nameOf, parentOf } from "../stores/paths.js";
import type { Place, WritableStore } from "../stores/store.js";
import {
  documentName,
  nodeOfFormat3,
  readDocument,
  writeDocument,
  type ZarrNode,
} from "./documents.js";
import { objectField } from "./fields.js";
import { formatJson, type JsonObject } from "./json.js";

const inline = (metadata: JsonObject) => ({ kind: "inline", must_understand: false, metadata });

const FORMAT_2_NAMES = [".zarray", ".zgroup", ".zattrs"];

/** A group's copy of the metadata of everything under it. Paths are relative to the group. */
export class Consolidated {
  readonly #place: Place;
  readonly #group: ZarrNode;
  /** The documents, by the node's path in format 3, and by the file's key in format 2. */
  readonly #entries: Map<string, unknown>;

  private constructor(place: Place, group: ZarrNode, entries: JsonObject) {
    this.#place = place;
    this.#group = group;
    this.#entries = new Map(Object.entries(entries));
  }

  /** Undefined if the group has none. */
  static async read(place: Place, group: ZarrNode, verbatim = false) {
    const holder =
      group.format === 3
        ? group.document.consolidated_metadata
        : await readDocument(place, ".zmetadata", verbatim);
    if (!isRecord(holder) || (holder.kind ?? "inline") !== "inline") return undefined;
    return new Consolidated(place, group, objectField(holder.metadata, "consolidated metadata"));
  }

  /** For a group that has no members yet. */
  static empty(place: Place, group: ZarrNode): Consolidated {
    const own = { ".zgroup": group.document, ".zattrs": group.attributes };
    return new Consolidated(place, group, group.format === 3 ? {} : own);
  }

  children(path: string): string[] {
    const keys = [...this.#entries.keys()];
    const paths = this.#group.format === 3 ? keys : keys.map(parentOf);
    return [...new Set(paths.filter((at) => at !== "" && parentOf(at) === path).map(nameOf))];
  }

  get(path: string): ZarrNode | undefined {
    const entry = (key: string) =>
      this.#entries.has(key)
        ? objectField(this.#entries.get(key), `the copy of ${key}`)
        : undefined;
    if (this.#group.format === 3) {
      const document = entry(path);
      return document && nodeOfFormat3(document);
    }
    const array = entry(joinPath(path, ".zarray"));
    const document = array ?? entry(joinPath(path, ".zgroup"));
    const attributes = entry(joinPath(path, ".zattrs")) ?? {};
    return document && { format: 2, kind: array ? "array" : "group", document, attributes };
  }

  /** Puts `node` at `path`, or removes what is there. Returns whether that changed anything. */
  set(path: string, node: ZarrNode | undefined): boolean {
    const summary = (of: ZarrNode | undefined) =>
      of && formatJson([{ ...of.document, consolidated_metadata: undefined }, of.attributes]);
    if (summary(this.get(path)) === summary(node)) return false;

    const own = [path, ...FORMAT_2_NAMES.map((name) => joinPath(path, name))];
    for (const key of this.#entries.keys()) {
      const stale = node?.kind === "group" ? own.includes(key) : `${key}/`.startsWith(`${path}/`);
      if (stale) this.#entries.delete(key);
    }
    if (node?.format === 2) {
      this.#entries.set(joinPath(path, documentName(node)), node.document);
      this.#entries.set(joinPath(path, ".zattrs"), node.attributes);
    } else if (node !== undefined) {
      const members = node.kind === "group" ? inline({}) : undefined;
      this.#entries.set(path, { ...node.document, consolidated_metadata: members });
    }
    return true;
  }

  write(store: WritableStore): Promise<void> {
    // zarr-python needs the members of each group to be next to each other.
    const order = (key: string) => `${parentOf(key)}\0${nameOf(key)}`;
    const sorted = [...this.#entries].sort(([a], [b]) => (order(a) < order(b) ? -1 : 1));
    const metadata = Object.fromEntries(sorted);
    const place = { store, path: this.#place.path };
    return this.#group.format === 2
      ? writeDocument(place, ".zmetadata", { zarr_consolidated_format: 1, metadata })
      : writeDocument(place, "zarr.json", {
          ...this.#group.document,
          consolidated_metadata: inline(metadata),
        });
  }
}
