// From what the user calls a source or a target to a store and a path in it.
import { isAbsolute, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { invalid, LazarrError, quote } from "#kernels";
import { at, unsupported } from "../errors.js";
import type { Source, StorageOptions, ZarrStore } from "../options.js";
import { BucketAccess, bucketSetup, isBucketScheme } from "./buckets/access.js";
import { bucketStore } from "./buckets/store.js";
import { DirectoryStore } from "./directory.js";
import { folderOf, foreignStore } from "./foreign.js";
import { httpRecipe, httpStore } from "./http/store.js";
import { icechunkStore, isIcechunk } from "./icechunk.js";
import { cleanPath, decodeComponent, joinPath, labelOf, nameOf, splitFilePath } from "./paths.js";
import type { PlaceReference } from "./reference.js";
import { checkStorage, type StorageSettings, settingsFromPlan } from "./settings.js";
import type { Place, Store, WritableStore } from "./store.js";
import { openZip } from "./zip/place.js";

interface PlaceOptions {
  readonly path?: string;
  readonly storage?: StorageOptions;
}

interface SourceOptions extends PlaceOptions {
  /** The store keeps it for good, for the requests that have no signal of their own. */
  readonly signal?: AbortSignal;
}

/** A path or a URL, before it is known which of its segments is the store's root. */
interface Address {
  readonly segments: readonly string[];
  /** The store whose root is the first `depth` segments. */
  storeAt(depth: number): Store;
}

const segmentsOf = (path: string) => path.split("/").filter((segment) => segment !== "");

function fileAddress(path: string): Address {
  if (path === "" || path.includes("\0")) throw invalid(`${quote(path)} is not a path`);
  const { root, segments } = splitFilePath(path);
  const storeAt = (depth: number) => {
    const folder = resolve(root, ...segments.slice(0, depth));
    return new DirectoryStore(folder, isAbsolute(path) ? folder : relative(".", folder));
  };
  return { segments, storeAt };
}

function addressOf(
  source: string | URL,
  settings: StorageSettings,
  { signal }: { signal?: AbortSignal } = {},
): Address {
  const text = String(source);
  const scheme = /^(file(?=:\/)|[a-z][a-z\d+.-]+(?=:\/\/))/i.exec(text)?.[0].toLowerCase();
  if (scheme === undefined) return fileAddress(text);
  if (isBucketScheme(scheme)) {
    // As for the services' own tools, the keys in such a string are not escaped.
    const [bucket = "", ...rest] = segmentsOf(text.slice(`${scheme}://`.length));
    const path = cleanPath((source instanceof URL ? rest.map(decodeComponent) : rest).join("/"));
    const access = new BucketAccess(bucketSetup(scheme, bucket, settings), { signal });
    const segments = segmentsOf(path);
    return {
      segments,
      storeAt: (depth) => bucketStore(access, segments.slice(0, depth).join("/")),
    };
  }
  if (!["file", "http", "https"].includes(scheme)) {
    throw unsupported(
      `${scheme}: URLs are not supported. Use https:, s3:, gs:, az: or a zarrita store`,
    );
  }

  // A fragment means nothing to a store, so a "#" is part of a name.
  const escaped = text.replaceAll("#", "%23");
  if (!URL.canParse(escaped)) throw invalid(`the ${scheme}: URL is not valid`);
  const url = new URL(escaped);
  if (scheme === "file") {
    if (process.platform === "win32") {
      if (url.host === "" && !/^\/[a-z]:/i.test(url.pathname))
        throw invalid("on Windows, a file: URL needs a drive, as in file:///C:/data, or a host");
      return fileAddress(fileURLToPath(url));
    }
    if (url.host !== "") throw invalid("a file: URL cannot name a host");
    return fileAddress(decodeComponent(url.pathname + url.search));
  }
  const raw = segmentsOf(url.pathname.replace(/%(?![0-9a-f]{2})/gi, "%25"));
  return {
    segments: raw.map(decodeComponent),
    storeAt: (depth) =>
      httpStore(httpRecipe(url, raw.slice(0, depth).join("/"), settings), { signal }),
  };
}

/** A store object's place, or else an address and the `path` option. */
function parse(
  source: Source,
  options: PlaceOptions,
  signal?: AbortSignal,
): Place | (Address & { path: string }) {
  const settings = checkStorage(options.storage);
  const path = cleanPath(options.path ?? "");
  if (typeof source === "string" || source instanceof URL) {
    return { ...addressOf(source, settings, { signal }), path };
  }
  if (typeof (source as Partial<ZarrStore> | undefined)?.get !== "function") {
    const hint = Array.isArray(source) ? ". Several open with openMany" : "";
    throw invalid(
      `a source or target must be a path, a URL, or a store with a get method, such as an Icechunk session's store${hint}`,
    );
  }
  const folder = folderOf(source);
  const store = folder
    ? new DirectoryStore(resolve(folder), folder)
    : isIcechunk(source)
      ? icechunkStore(source, settings, signal)
      : foreignStore(source, settings, signal);
  return { store, path };
}

const zarrDepth = ({ segments }: Address) =>
  segments.findLastIndex((segment) => segment.endsWith(".zarr")) + 1;

const placeAt = (address: Address, depth: number, path: string): Place => ({
  store: address.storeAt(depth),
  path: cleanPath(joinPath(...address.segments.slice(depth), path)),
});

/** A place, and the folders above its store's root that may still be groups, from the nearest up. */
export interface SourcePlace extends Place {
  readonly outside?: readonly (() => Place)[];
}

export async function resolveSource(source: Source, options: SourceOptions): Promise<SourcePlace> {
  const parsed = parse(source, options, options.signal);
  if ("store" in parsed) return parsed;
  const { segments, path } = parsed;

  const zipAt = segments.findLastIndex((segment) => /\.zip$/i.test(segment));
  if (zipAt >= 0) {
    const file = { store: parsed.storeAt(zipAt), path: cleanPath(segments[zipAt]) };
    const inside = cleanPath(joinPath(...segments.slice(zipAt + 1), path));
    const place = await at(labelOf(file), async () => {
      const size = await file.store.sizeOf?.(file.path);
      return size === undefined ? undefined : openZip(file, size, inside);
    });
    if (place !== undefined) return place;
  }
  if (path !== "" || zarrDepth(parsed) > 0) {
    return placeAt(parsed, zarrDepth(parsed) || segments.length, path);
  }
  // Where nothing marks the root, the folders above may be groups with the array's coordinates.
  const depth = Math.max(segments.length - 1, 0);
  const outside = Array.from({ length: depth }, (_, up) => () => ({
    store: parsed.storeAt(depth - 1 - up),
    path: "",
  }));
  return { ...placeAt(parsed, depth, path), outside };
}

/** A file that a source may lead into, and the path within that. */
export interface Container {
  readonly name: string;
  open(): Promise<{ file: Place; inside: string }>;
}

/** Each segment of a source and its `path`, from the last, as if it were a file. */
export function containersOf(source: Source, options: SourceOptions): Container[] {
  const { path, ...parsed } = parse(source, options);
  const outer = "segments" in parsed ? parsed.segments : [];
  const segments = [...outer, ...segmentsOf(path)];
  const isInZip = (at: number) => outer.slice(0, at).some((segment) => /\.zip$/i.test(segment));
  const open = async (at: number) => {
    const inside = cleanPath(segments.slice(at + 1).join("/"));
    const own = parse(source, options, options.signal);
    if ("store" in own || isInZip(at)) {
      const { store, path: whole } = await resolveSource(source, options);
      const kept = segmentsOf(whole).slice(0, at + 1 - segments.length || undefined);
      return { file: { store, path: kept.join("/") }, inside };
    }
    const depth = Math.min(at, outer.length);
    const within = cleanPath(segments.slice(depth, at + 1).join("/"));
    return { file: { store: own.storeAt(depth), path: within }, inside };
  };
  return segments.map((name, at) => ({ name, open: () => open(at) })).reverse();
}

/** The store at a path or a URL. */
export function storeAt(url: string, settings: StorageSettings): Store {
  const address = addressOf(url, settings);
  return address.storeAt(address.segments.length);
}

export async function resolveReference({ root, zip, path, storage }: PlaceReference) {
  const store = storeAt(root, settingsFromPlan(storage));
  if (zip === undefined) return { store, path: cleanPath(path) };
  const file = { store, path: cleanPath(zip) };
  return at(labelOf(file), async () => {
    const size = await store.sizeOf?.(file.path);
    if (size === undefined) throw new LazarrError("NOT_FOUND", "there is no such zip file");
    return openZip(file, size, cleanPath(path));
  });
}

/** Nothing is written above the root of the store that this returns. */
export function resolveTarget(target: Source, options: PlaceOptions): Place<WritableStore> {
  const parsed = parse(target, options);
  let place: Place;
  if ("store" in parsed) {
    place = parsed;
  } else {
    const { segments } = parsed;
    const depth = (options.path === undefined && zarrDepth(parsed)) || segments.length;
    place = placeAt(parsed, depth, parsed.path);
    if (segments.slice(-2).some((segment) => /\.zip$/i.test(segment))) {
      throw unsupported(`${labelOf(place)}: zip files can only be read`);
    }
  }
  return writable(place);
}

/** The place of a target again, in stores whose roots lie ever further above that of `resolveTarget`. */
export function* widerTargets(
  target: Source,
  options: PlaceOptions,
): Generator<Place<WritableStore>> {
  const parsed = parse(target, options);
  if ("store" in parsed) return;
  const root = (options.path === undefined && zarrDepth(parsed)) || parsed.segments.length;
  for (let depth = root - 1; depth >= 0; depth--)
    yield writable(placeAt(parsed, depth, parsed.path));
}

/** The name that an array written to `target` has in its group, or "" at a store's root. */
export const targetName = (target: Source, options: PlaceOptions) =>
  nameOf(resolveTarget(target, options).path);

export function writable(place: Place): Place<WritableStore> {
  if (place.store.set !== undefined) return place as Place<WritableStore>;
  throw unsupported(`${labelOf(place)}: this store can only be read`);
}
