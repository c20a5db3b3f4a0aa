// Finds the Parquet file that a user names.
import { LazarrError } from "#kernels";
import { at, unsupported } from "../errors.js";
import { ParquetFile } from "../formats/parquet.js";
import type { OpenOptions, Source } from "../options.js";
import { labelOf } from "../stores/paths.js";
import { resolveSource } from "../stores/resolve.js";

type FileOptions = Pick<OpenOptions, "path" | "storage" | "signal">;

export async function openParquetFile(source: Source, options: FileOptions): Promise<ParquetFile> {
  const place = await resolveSource(source, options);
  const { store, path } = place;
  await at(labelOf(place), async () => {
    if (store.folder !== undefined && (await store.listing?.children(path))?.length) {
      throw unsupported("it is a folder, and only a single Parquet file can be read as a table");
    }
  });
  const file = await ParquetFile.open(place, { signal: options.signal });
  if (file) return file;
  throw new LazarrError("NOT_FOUND", `${labelOf(place)}: there is no such file`);
}
