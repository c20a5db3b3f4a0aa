// Finds out what a source on the command line is.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { openParquetFile, type ParquetFile, probe } from "#zarr-io";

type Identified = Awaited<ReturnType<typeof probe>> | { kind: "table"; file: ParquetFile };

const PARQUET_NAME = /\.(parquet|parq|pq)($|\?)/i;

/** Tries Zarr before Parquet, since a folder of kerchunk's references has a name like a Parquet file's. */
export async function identify(source: string): Promise<Identified> {
  try {
    return await probe(source);
  } catch (asZarr) {
    // A server that cannot be reached is not tried a second time.
    if (Object(asZarr).code === "IO" && !PARQUET_NAME.test(source)) throw asZarr;
    try {
      return { kind: "table", file: await openParquetFile(source, {}) };
    } catch (asTable) {
      const isOfReferences = existsSync(join(source, ".zmetadata"));
      throw PARQUET_NAME.test(source) && !isOfReferences ? asTable : asZarr;
    }
  }
}
