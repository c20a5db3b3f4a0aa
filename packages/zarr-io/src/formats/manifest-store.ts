// Shows a NetCDF file, or kerchunk's references, as a Zarr store that can only be read.

import { hash, randomUUID } from "node:crypto";
import { printable } from "#kernels";
import { inLanes, STORE_LANES } from "../concurrency.js";
import { incompleteFile, unsupported } from "../errors.js";
import { joinPath, labelOf, recipeOf } from "../stores/paths.js";
import type { ManifestRecipe } from "../stores/recipe.js";
import { type ManifestKind, publicStorage } from "../stores/reference.js";
import type { StorageSettings } from "../stores/settings.js";
import type { Extent, Place, ReadRequest, RequestContext, Store } from "../stores/store.js";
import { ABSENT, boundsOf, checkSize } from "../stores/store.js";
import { type Entry, isExtent, type Manifest } from "./manifest.js";
import { SourceFile } from "./source-file.js";

type Opened = Omit<ManifestRecipe, "kind" | "file" | "version">;

const describingFile = (of: ManifestKind, { store, path }: Place, version?: string) =>
  new SourceFile({ store, path: of === "parquet" ? joinPath(path, ".zmetadata") : path }, version);

async function readManifest(of: ManifestKind, file: SourceFile, settings: StorageSettings) {
  if (of === "netcdf") return (await import("./netcdf/index.js")).readNetcdf(file);
  if (of === "json") return (await import("./references/json.js")).readJson(file, settings);
  return (await import("./references/parquet.js")).readParquet(file, settings);
}

async function readExtent({ file, offset, length }: Extent, request: ReadRequest) {
  let { range } = request;
  if (length >= 0) {
    const [start, end] = boundsOf(range, length);
    checkSize(end - start, request.limit);
    if (start === end) return new Uint8Array();
    range = { offset: offset + start, length: end - start };
  }
  const bytes = await file.store.get(file.path, { ...request, range });
  const isShort = length >= 0 && range && "length" in range && bytes?.length !== range.length;
  if (bytes === undefined || isShort) throw incompleteFile(labelOf(file), bytes === undefined);
  return bytes;
}

async function readEntry(entry: Entry | undefined, request: ReadRequest) {
  if (entry === undefined) return undefined;
  if (isExtent(entry)) return readExtent(entry, request);
  const whole = typeof entry === "function" ? await entry(request) : entry;
  const bytes = whole.subarray(...boundsOf(request.range, whole.length));
  checkSize(bytes.length, request.limit);
  return bytes;
}

/** The version of each key. It changes with the chunk's file, its range in that file, or its inline bytes. */
async function versionsIn(
  manifest: Manifest,
  own: Place,
  keys: readonly string[],
  context: RequestContext,
) {
  const files = new Map<string, Promise<string | undefined> | undefined>();
  const versions: (string | undefined)[] = [];
  await inLanes(keys.entries(), STORE_LANES, async ([at, key]) => {
    const entry = await manifest.entry(key);
    if (entry === undefined || entry instanceof Uint8Array) {
      versions[at] = entry ? hash("sha256", entry) : ABSENT;
      return;
    }
    const { file = own, offset = 0, length = 0 } = isExtent(entry) ? entry : {};
    const label = labelOf(file);
    if (!files.has(label)) files.set(label, file.store.versionOf?.(file.path, context));
    const version = await files.get(label);
    versions[at] = version && `${version} ${offset} ${length}`;
  });
  return versions;
}

/**
 * The settings to send to another process. The user's settings decide how the files that references name are reached,
 * so they are sent along with those of the file of references itself.
 */
function travellingSettings({ of, settings }: Opened) {
  if (of === "netcdf") return {};
  const { endpoint, region, addressing, requesterPays, trustReferences } = settings;
  const stated = Object.entries({ endpoint, region, addressing, requesterPays, trustReferences });
  const given = stated.filter(([, value]) => value !== undefined);
  return { ...publicStorage(settings), ...Object.fromEntries(given) };
}

function manifestStore(
  place: Place,
  file: SourceFile,
  opened: Opened,
  manifest: () => Promise<Manifest>,
): Store {
  const { of, format, remote, settings } = opened;
  const versionsOf = async (keys: readonly string[], context: RequestContext) =>
    versionsIn(await manifest(), file.place, keys, context);
  const asksUser = [settings.credentials, settings.token].some((own) => typeof own === "function");
  return {
    remote,
    concurrency: remote ? settings.concurrency : undefined,
    readsInPlace: true,
    // Two versions of one file may have the same metadata, and their chunks in other places.
    variant: `${place.store.variant ?? ""}${file.version ?? ""}`,
    virtual: {
      format,
      versionsOf,
      checkUnchanged: (context) => file.checkUnchanged(context),
      async extentOf(key) {
        const entry = await (await manifest()).entry(key);
        return isExtent(entry) ? entry : undefined;
      },
    },
    listing: {
      children: async (path) => (await manifest()).children(path),
      keys: () => Promise.reject(unsupported(`the chunks of ${format} cannot be listed`)),
    },
    labelOf: (path) => joinPath(labelOf(place), printable(path)),
    locationOf: async (path) => joinPath(await place.store.locationOf(place.path), path),
    referenceTo(path) {
      const outer = place.store.referenceTo(place.path);
      const storage = { ...travellingSettings(opened), ...outer.storage };
      return { ...outer, manifest: { of, path: outer.path }, path, storage };
    },
    recipe() {
      // A function cannot be sent to another thread, and references may need it for any bucket.
      const outer = asksUser && of !== "netcdf" ? undefined : recipeOf(place);
      const plain = asksUser ? { ...settings, credentials: undefined, token: undefined } : settings;
      return (
        outer && {
          ...opened,
          kind: "manifest",
          file: outer,
          version: file.version,
          settings: plain,
        }
      );
    },
    versionOf: async (key, context) => (await versionsOf([key], context))[0],
    get: async (key, request) => readEntry(await (await manifest()).entry(key), request),
  };
}

/** Reads the description of the file, or of the folder of references, at `place`. */
export async function openManifest(of: ManifestKind, place: Place, settings: StorageSettings) {
  const file = describingFile(of, place);
  const manifest = await readManifest(of, file, settings);
  const { format, remote } = manifest;
  const opened = { id: randomUUID(), of, format, remote, settings };
  return manifestStore(place, file, opened, async () => manifest);
}

/** The store for a manifest that another thread has opened. The manifest is read again along with the first chunk. */
export function manifestOnThread(place: Place, recipe: ManifestRecipe): Store {
  const file = describingFile(recipe.of, place, recipe.version);
  let reading: Promise<Manifest> | undefined;
  return manifestStore(place, file, recipe, () => {
    reading ??= readManifest(recipe.of, file, recipe.settings).catch((error) => {
      reading = undefined;
      throw error;
    });
    return reading;
  });
}
