import { Buffer } from "node:buffer";
import { createHash, randomUUID } from "node:crypto";
import { LazarrError } from "#kernels";
import { HttpClient, type Reply } from "./http-client.js";
import { serverVersionIn, stampIn, versionsByHead } from "./http-version.js";
import { decodeComponent, encodePath, joinPath } from "./paths.js";
import type { HttpRecipe } from "./recipe.js";
import { holdsSecrets, publicStorage } from "./reference.js";
import type { StorageSettings } from "./settings.js";
import type { ReadRequest, Store } from "./store.js";

/** What a store's `get` gives for a reply. It tells `onStamp` which object that is. */
export function stampedContent(client: HttpClient, reply: Reply, { onStamp }: ReadRequest) {
  const content = client.contentOf(reply);
  const stamp = onStamp && reply.status < 300 ? stampIn(reply) : undefined;
  if (stamp !== undefined) onStamp?.(stamp);
  return content;
}

/** The size that the answer to a HEAD request states, or undefined if there is no such key. */
export function statedSize(client: HttpClient, reply: Reply): number | undefined {
  if (client.contentOf(reply) === undefined) return undefined;
  const length = reply.headers["content-length"];
  if (length === undefined) throw new LazarrError("IO", "the server does not tell the file's size");
  return Number(length);
}

/** The files under `root`, an escaped path on `url`'s server. Its login and query go with each. */
export function httpRecipe(url: URL, root: string, settings: StorageSettings): HttpRecipe {
  const headers = { ...settings.headers };
  if (url.username !== "" || url.password !== "") {
    const login = `${decodeComponent(url.username)}:${decodeComponent(url.password)}`;
    headers.authorization ??= `Basic ${Buffer.from(login).toString("base64")}`;
  }
  return {
    kind: "http",
    client: randomUUID(),
    root: joinPath(url.origin, root),
    query: url.search,
    settings: { ...settings, headers },
  };
}

/** `slots` replaces the settings' limit on requests in flight. */
export function httpStore(recipe: HttpRecipe, slots?: number): Store {
  const { root, query, settings } = recipe;
  const client = new HttpClient(settings, slots);
  const labelOf = (path: string) => joinPath(root, encodePath(path));
  const urlOf = (key: string) => labelOf(key) + query;
  return {
    remote: true,
    concurrency: settings.concurrency,
    readsInPlace: true,
    labelOf,
    locationOf: async (path) => labelOf(path),
    variant: createHash("sha256")
      .update(JSON.stringify([query, settings.headers]))
      .digest("hex"),
    referenceTo(path) {
      if (query !== "") throw holdsSecrets();
      return { root: labelOf(""), path, storage: publicStorage(settings) };
    },
    recipe: () => recipe,
    versionOf: versionsByHead(
      (key, request) => client.send({ ...request, url: urlOf(key) }),
      serverVersionIn,
    ),
    get: async (key, request) =>
      stampedContent(client, await client.send({ ...request, url: urlOf(key) }), request),
    sizeOf: async (key) =>
      statedSize(client, await client.send({ method: "HEAD", url: urlOf(key) })),
  };
}
