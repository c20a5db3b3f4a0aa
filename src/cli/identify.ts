// Finds out what a source on the command line is.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { openParquetFile, type ParquetFile, probe } from "#zarr-io";

type Identified = Awaited<ReturnType<typeof probe>> | { kind: "table"; file: ParquetFile };

const PARQUET_NAME = /\.(parquet|parq|pq)($|\?)/i;

/** Zarr comes first, since a folder of kerchunk's references is named as a Parquet file is. */
export async function identify(source: string): Promise<Identified> {
  try {
    return await probe(source);
  } catch (asZarr) {
    try {
      return { kind: "table", file: await openParquetFile(source, {}) };
    } catch (asTable) {
      const isOfReferences = existsSync(join(source, ".zmetadata"));
      throw PARQUET_NAME.test(source) && !isOfReferences ? asTable : asZarr;
    }
  }
}
