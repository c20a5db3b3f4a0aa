// The store for S3, Google Cloud Storage and Azure.

import { LazarrError, printable } from "#kernels";
import { joinPath } from "../paths.js";
import { publicStorage } from "../reference.js";
import type { Editing, Listing, RequestContext, WritableStore } from "../store.js";
import type { BucketAccess } from "./access.js";
import type { Service } from "./service.js";
import { uploadInParts } from "./upload.js";

type Take = (key: string, version: string | undefined) => void;

/** Calls `take` with each key in `folder`, relative to the folder, from all the pages of a listing. */
async function list(
  service: Service,
  folder: string,
  isShallow: boolean,
  take: Take,
  { signal, counts }: RequestContext = {},
): Promise<void> {
  const prefix = folder && `${folder}/`;
  const seen = new Set([""]);
  for (let after: string | undefined; ; ) {
    const { entries, next } = await service.list({ prefix, isShallow, after, signal, counts });
    for (const { key, version } of entries) {
      if (key.startsWith(prefix) && key !== prefix) take(key.slice(prefix.length), version);
    }
    if (next === undefined) return;
    if (seen.has(next)) throw new LazarrError("IO", "the server's listing breaks off");
    seen.add(next);
    after = next;
  }
}

function listingIn(service: Service, root: string): Listing {
  const versions = (path: string, take: Take, context?: RequestContext) => {
    // Consoles mark a folder with an empty object whose key ends in a slash.
    const takeObject: Take = (key, version) => key.endsWith("/") || take(key, version);
    return list(service, joinPath(root, path), false, takeObject, context);
  };
  return {
    versions,
    async children(path) {
      const names = new Set<string>();
      await list(service, joinPath(root, path), true, (name) => names.add(name.replace(/\/$/, "")));
      return [...names];
    },
    async keys(path) {
      const keys: string[] = [];
      await versions(path, (key) => keys.push(key));
      return keys;
    },
  };
}

function editingIn({ service, objects }: BucketAccess, root: string): Editing {
  const copy = (from: string, to: string) => service.copy(joinPath(root, from), joinPath(root, to));
  const remove = (key: string) => {
    objects.readable.delete(joinPath(root, key));
    return service.delete(joinPath(root, key));
  };
  return { copy, delete: remove, move: (from, to) => copy(from, to).then(() => remove(from)) };
}

/** The objects under `root` in a bucket. */
export function bucketStore(access: BucketAccess, root: string): WritableStore {
  const { service, objects } = access;
  const { scheme, name, endpoint, settings } = service.bucket;
  const urlOf = (path: string) => `${scheme}://${joinPath(name, root, path)}`;
  return {
    remote: true,
    readsInPlace: true,
    concurrency: settings.concurrency,
    listing: listingIn(service, root),
    editing: editingIn(access, root),
    recipe: () => access.recipe(root),
    labelOf: (path) => printable(urlOf(path)),
    locationOf: async (path) => joinPath(endpoint ?? `${scheme}:`, name, root, path),
    referenceTo(path) {
      const { region, addressing, requesterPays, putHeaders } = service.bucket;
      const own = { endpoint, region, addressing, requesterPays, putHeaders };
      return { root: urlOf(""), path, storage: { ...publicStorage(settings), ...own } };
    },
    async versionOf(key, context) {
      // The top of a bucket is no object, and a request for it would mean something else.
      const whole = joinPath(root, key);
      return whole === "" ? undefined : service.versionOf(whole, context);
    },
    get: (key, request) => objects.get(joinPath(root, key), request),
    sizeOf: (key) => objects.sizeOf(joinPath(root, key)),
    set: (key, parts, { signal, counts } = {}) =>
      service.put(joinPath(root, key), parts, { signal, counts }),
    upload: (key, parts, mostBytes, context) =>
      uploadInParts(service, joinPath(root, key), parts, mostBytes, context),
  };
}
