import { Buffer } from "node:buffer";
import { createHash, randomUUID } from "node:crypto";
import { decodeComponent, encodePath, joinPath } from "../paths.js";
import type { HttpRecipe } from "../recipe.js";
import { holdsSecrets, publicStorage } from "../reference.js";
import { requestSettings, type StorageSettings } from "../settings.js";
import type { Store } from "../store.js";
import { type ClientContext, HttpClient } from "./client.js";
import { ObjectReader, type ObjectServer, usualMeaningOf } from "./objects.js";
import { serverVersionIn, versionsBy } from "./version.js";

/**
 * The recipe for the files under `root`, an escaped path on `url`'s server. Each request gets `url`'s login and query.
 */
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
    settings: { ...requestSettings(settings), headers },
  };
}

export function httpStore(recipe: HttpRecipe, context?: ClientContext): Store {
  const { root, query, settings } = recipe;
  const client = new HttpClient(settings, context);
  const labelOf = (path: string) => joinPath(root, encodePath(path));
  const server: ObjectServer = {
    read: (key, request) => client.send({ ...request, url: labelOf(key) + query }),
    meaningOf: usualMeaningOf,
  };
  const objects = new ObjectReader(server, settings.forbiddenIsAbsent, recipe.findings);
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
    recipe: () => ({ ...recipe, findings: objects.findings }),
    versionOf: versionsBy(server.read, serverVersionIn),
    get: (key, request) => objects.get(key, request),
    sizeOf: (key) => objects.sizeOf(key),
  };
}
