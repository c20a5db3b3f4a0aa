import { parse, resolve, sep } from "node:path";
import { checkString, invalid, quote, within } from "#kernels";
import type { PlaceRecipe } from "./recipe.js";
import type { PlaceReference } from "./reference.js";
import type { Place, Store } from "./store.js";

/** Whether `name` is one segment of a path, and so cannot lead out of its group. */
export const isPlainName = (name: string) =>
  !/^\.{0,2}$|[/\0]|\p{Cs}/u.test(name) && !name.includes(sep);

/** Whether a new array or group may have this name, which must not be that of a metadata file. */
export const isMemberName = (name: string) =>
  isPlainName(name) && !/^(zarr\.json$|\.z|\.lazarr)/.test(name);

/** Drops needless slashes and dots, and refuses a path that would leave the store. */
export function cleanPath(path: unknown): string {
  const segments = checkString(path, "path").split("/");
  const kept = segments.filter((segment) => segment !== "" && segment !== ".");
  if (!kept.every(isPlainName)) throw invalid(`the path ${quote(path)} is not one within a store`);
  return kept.join("/");
}

/** A path on disk as the root of its file system, such as "/" or a Windows drive, and the names below that. */
export function splitFilePath(path: string): { root: string; segments: string[] } {
  const absolute = resolve(path);
  const { root } = parse(absolute);
  return { root, segments: absolute.slice(root.length).split(sep).filter(Boolean) };
}

export const joinPath = (...parts: string[]) => parts.filter((part) => part !== "").join("/");

export const parentOf = (path: string) => path.slice(0, Math.max(path.lastIndexOf("/"), 0));

export const nameOf = (path: string) => path.slice(path.lastIndexOf("/") + 1);

/** From the root down to `path` itself. */
export const lineageOf = (path: string): string[] =>
  path === "" ? [""] : [...lineageOf(parentOf(path)), path];

/** `path` as seen from `ancestor`. */
export const relativeTo = (ancestor: string, path: string) =>
  ancestor === "" ? path : path.slice(ancestor.length + 1);

export const childOf = <Kind extends Store>({ store, path }: Place<Kind>, name: string) => ({
  store,
  path: joinPath(path, name),
});

export const labelOf = ({ store, path }: Place) => store.labelOf(path);

export function referenceTo(place: Place): PlaceReference {
  try {
    return place.store.referenceTo(place.path);
  } catch (error) {
    throw within(labelOf(place), error);
  }
}

/** Escapes all but the unreserved characters of RFC 3986, as S3's signatures demand. */
export const encodeComponent = (text: string) =>
  encodeURIComponent(text).replace(
    /[!'()*]/g,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
  );

export const encodePath = (path: string) => path.split("/").map(encodeComponent).join("/");

/** A "%" that starts no escape stands for itself. */
export function decodeComponent(text: string): string {
  try {
    return decodeURIComponent(text.replace(/%(?![0-9a-f]{2})/gi, "%25"));
  } catch {
    return text;
  }
}

/** Undefined for a user's store object, which exists on one thread only. */
export function recipeOf({ store, path }: Place): PlaceRecipe | undefined {
  const recipe = store.recipe?.();
  return recipe && { store: recipe, path };
}
