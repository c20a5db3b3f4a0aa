// Finds the files that references name, and decides what each may be sent.
//
// Whoever wrote references on another machine chooses where they point. So unless the user trusts
// them, they may name no local file, and only their own server or bucket gets the user's credentials.

import { existsSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";
import { invalid, quote } from "#kernels";
import { corrupt } from "../../errors.js";
import {
  cleanPath,
  decodeComponent,
  joinPath,
  parentOf,
  splitFilePath,
} from "../../stores/paths.js";
import type { StoreRecipe } from "../../stores/recipe.js";
import { storeAt } from "../../stores/resolve.js";
import type { StorageSettings } from "../../stores/settings.js";
import type { Place, Store } from "../../stores/store.js";

/** fsspec's other names for the same services. */
const ALIASES: Record<string, string | undefined> = {
  s3a: "s3",
  gcs: "gs",
  abfs: "az",
  local: "file",
};

function originOf(recipe: StoreRecipe | undefined): string | undefined {
  if (recipe?.kind === "zip") return originOf(recipe.file.store);
  if (recipe?.kind === "bucket") return `${recipe.bucket.scheme}://${recipe.bucket.name}`;
  return recipe?.kind === "http" ? new URL(recipe.root).origin : undefined;
}

/** The URL of a server's or a bucket's top, and the path below that. */
function splitUrl(scheme: string, rest: string) {
  if (!scheme.startsWith("http")) {
    const [bucket, ...path] = rest.split("/");
    const origin = `${scheme}://${bucket}`;
    return { origin, root: origin, path: path.join("/") };
  }
  const text = `${scheme}://${rest.replaceAll("#", "%23")}`;
  if (!URL.canParse(text)) throw corrupt(`a reference has an ${scheme}: URL that is not valid`);
  const url = new URL(text);
  const path = decodeComponent(url.pathname);
  url.pathname = "/";
  return { origin: url.origin, root: url.href, path };
}

export class Targets {
  readonly #references: Place;
  readonly #settings: StorageSettings;
  readonly #isTrusted: boolean;
  readonly #origin: string | undefined;
  /** Those of one server share its connections and its limit on requests. */
  readonly #stores = new Map<string, Store>();
  readonly #places = new Map<string, Place>();

  /** `references` is the file or the folder that holds them. */
  constructor(references: Place, settings: StorageSettings) {
    this.#references = references;
    this.#settings = settings;
    this.#isTrusted = !references.store.remote || settings.trustReferences === true;
    this.#origin = originOf(references.store.recipe?.());
  }

  /** Whether any that has been asked for is on another machine. */
  get hasRemote(): boolean {
    return [...this.#places.values()].some(({ store }) => store.remote);
  }

  place(url: string): Place {
    if (!this.#places.has(url)) this.#places.set(url, this.#find(url));
    return this.#places.get(url) as Place;
  }

  #find(given: string): Place {
    // On Windows, a file URL has a slash before the drive.
    const url =
      process.platform === "win32" ? given.replace(/^file:\/\/\/(?=[a-z]:)/i, "file://") : given;
    const [, spelt, rest = url] = /^([a-z][a-z\d+.-]+):\/\/(.*)$/is.exec(url) ?? [];
    const scheme = spelt && (ALIASES[spelt.toLowerCase()] ?? spelt.toLowerCase());
    const { store, path: own } = this.#references;
    if (scheme && scheme !== "file") {
      const { origin, root, path } = splitUrl(scheme, rest);
      return { store: this.#store(root, this.#settingsFor(origin)), path: cleanPath(path) };
    }
    if (!scheme && !isAbsolute(rest) && store.folder === undefined)
      return { store, path: cleanPath(joinPath(parentOf(own), rest)) };
    if (!this.#isTrusted) {
      throw invalid(
        `these references come from a remote store, and name the local file ${quote(rest)}. To allow that, pass storage: { trustReferences: true }`,
      );
    }
    // fsspec takes a relative path from the working folder. Beside the references is the likelier place.
    const beside = store.folder && resolve(join(store.folder, parentOf(own)), rest);
    const path = beside && (existsSync(beside) || !existsSync(rest)) ? beside : resolve(rest);
    const { root, segments } = splitFilePath(path);
    return { store: this.#store(root, this.#settings), path: cleanPath(segments.join("/")) };
  }

  #settingsFor(origin: string): StorageSettings {
    if (this.#isTrusted || origin === this.#origin) return this.#settings;
    const { timeout, retries, concurrency, endpoint, region, addressing } = this.#settings;
    // An endpoint that was given for the references' own bucket is no use to another service.
    const [own] = /^(s3|gs|az):/.exec(this.#origin ?? "") ?? [];
    const isOtherService = own !== undefined && !origin.startsWith(own);
    const service = isOtherService ? {} : { endpoint, region, addressing };
    return { timeout, retries, concurrency, ...service, headers: {}, anonymous: true };
  }

  #store(root: string, settings: StorageSettings): Store {
    if (!this.#stores.has(root)) this.#stores.set(root, storeAt(root, settings));
    return this.#stores.get(root) as Store;
  }
}
