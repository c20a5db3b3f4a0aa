// Decides whether a source is Zarr, or leads into a NetCDF file or kerchunk's references.

import { hasCode, LazarrError, within } from "#kernels";
import { at } from "../errors.js";
import type { OpenOptions, Source } from "../options.js";
import { cleanPath, labelOf } from "../stores/paths.js";
import type { ManifestKind, PlaceReference } from "../stores/reference.js";
import type { Container, SourcePlace } from "../stores/resolve.js";
import { containersOf, resolveReference, resolveSource } from "../stores/resolve.js";
import { checkStorage, type StorageSettings, settingsFromPlan } from "../stores/settings.js";
import type { Place } from "../stores/store.js";
import { openManifest } from "./manifest-store.js";
import { OtherFormat } from "./source-file.js";

const EXTENSIONS: Record<ManifestKind, RegExp> = {
  netcdf: /\.(nc[34]?|cdf|netcdf|h5|hdf5|he5)$/i,
  json: /(?<!^zarr)\.json(\.gz)?$/i,
  parquet: /\.parq(uet)?$/i,
};

const NOUNS: Record<ManifestKind, string> = {
  netcdf: "NetCDF file",
  json: "file of references",
  parquet: "folder of references. If this is a table, use openParquet",
};

const KINDS = Object.keys(EXTENSIONS) as ManifestKind[];
const kindOf = (name: string) => KINDS.find((kind) => EXTENSIONS[kind].test(name));

/** If no extension shows the format, only this many segments from the end of the source's path are tried as files. */
const MOST_GUESSES = 3;

type Inside = Awaited<ReturnType<Container["open"]>>;

async function enter({ file, inside }: Inside, of: ManifestKind, settings: StorageSettings) {
  const isNoFile = file.store.folder && (await file.store.sizeOf?.(file.path)) === undefined;
  const absent = new LazarrError("NOT_FOUND", `there is no such ${NOUNS[of]}`);
  if (isNoFile && of !== "parquet") throw absent;
  const store = await openManifest(of, file, settings).catch((error) => {
    throw hasCode(error, "NOT_FOUND") ? absent : error;
  });
  return { store, path: inside };
}

/** Tries to open containers that have no known extension. Most of them are absent, or are of some other format. */
async function guess(containers: readonly Container[], settings: StorageSettings) {
  for (const container of containers.slice(0, MOST_GUESSES)) {
    const own = await container.open();
    for (const of of ["netcdf", "parquet"] as const) {
      try {
        return await enter(own, of, settings);
      } catch (error) {
        const isOther =
          error instanceof OtherFormat || hasCode(error, "NOT_FOUND") || hasCode(error, "IO");
        if (!isOther) throw within(labelOf(own.file), error);
      }
    }
  }
  return undefined;
}

/** The place that a source names, with what `nodeAt` finds there. */
export async function findSource<Node>(
  source: Source,
  options: OpenOptions,
  nodeAt: (place: Place) => Promise<Node | undefined>,
): Promise<{ place: SourcePlace; node: Node | undefined }> {
  const found = async (place: SourcePlace) => ({ place, node: await nodeAt(place) });
  const inZarr = async () => found(await resolveSource(source, options));
  const all = containersOf(source, options);
  const settings = checkStorage(options.storage);
  const root = all.findIndex(({ name }) => name.endsWith(".zarr"));
  const containers = root < 0 ? all : all.slice(0, root);
  const named = containers.find(({ name }) => kindOf(name) !== undefined);
  if (named === undefined) {
    const zarr = await inZarr();
    const guessed = zarr.node === undefined && root < 0 && (await guess(containers, settings));
    return guessed ? found(guessed) : zarr;
  }
  const own = await named.open();
  const of = kindOf(named.name) as ManifestKind;
  return at(labelOf(own.file), () => enter(own, of, settings)).then(found, async (failure) => {
    if (!(failure instanceof LazarrError)) throw failure;
    // A Zarr store may have any name, and a server may answer anything for its folder.
    const zarr = await (failure.code === "NOT_FOUND" ? inZarr() : inZarr().catch(() => undefined));
    if (zarr?.node === undefined) throw failure;
    return zarr;
  });
}

/** The place that another process has opened. */
export async function findReference(reference: PlaceReference): Promise<Place> {
  const { manifest, path, storage } = reference;
  if (manifest === undefined) return resolveReference(reference);
  const file = await resolveReference({ ...reference, path: manifest.path });
  const store = await at(labelOf(file), () =>
    openManifest(manifest.of, file, settingsFromPlan(storage)),
  );
  return { store, path: cleanPath(path) };
}
