import { Buffer } from "node:buffer";
import type { SchemaElement } from "hyparquet";
import { checkBoolean, checkChoice, type DType, sizeOf } from "#kernels";
import {
  PARQUET_CODECS,
  type ParquetCodec,
  parquetBytes,
  type Source,
  writeSingleFile,
} from "#zarr-io";
import { joinReports, type Report } from "../../../exec/metrics.js";
import { runSettings } from "../../../exec/options.js";
import type { Variables } from "../../labelled.js";
import type { ColumnType } from "../column.js";
import { metadataOf } from "../description.js";
import { arrowTable } from "./arrow-table.js";
import { Batches, rowBytesIn } from "./batches.js";
import { type Column, tableSourceOf } from "./columns.js";
import type { ToParquetOptions } from "./options.js";

type ParquetTypes = Omit<SchemaElement, "name">;

const NUMBER_TYPES: Record<DType, ParquetTypes> = {
  bool: { type: "BOOLEAN" },
  int8: { type: "INT32", converted_type: "INT_8" },
  int16: { type: "INT32", converted_type: "INT_16" },
  int32: { type: "INT32" },
  int64: { type: "INT64" },
  uint8: { type: "INT32", converted_type: "UINT_8" },
  uint16: { type: "INT32", converted_type: "UINT_16" },
  uint32: { type: "INT32", converted_type: "UINT_32" },
  uint64: { type: "INT64", converted_type: "UINT_64" },
  float32: { type: "FLOAT" },
  float64: { type: "DOUBLE" },
};

const CODEC_NAMES = Object.keys(PARQUET_CODECS) as ParquetCodec[];
/** The share of the budget that may hold the file itself, for a store that takes only whole files. */
const HELD_SHARE = 1 / 8;

function parquetTypes(type: ColumnType): ParquetTypes {
  if (type.kind === "number") return NUMBER_TYPES[type.dtype];
  if (type.kind === "text") {
    return { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } };
  }
  if (type.kind === "duration") return { type: "INT64" };
  const unit = type.tick === "ms" ? "MILLIS" : type.tick === "us" ? "MICROS" : "NANOS";
  return { type: "INT64", logical_type: { type: "TIMESTAMP", isAdjustedToUTC: false, unit } };
}

/**
 * The value of the metadata "ARROW:schema". Arrow's readers take from it all metadata, and durations, which
 * Parquet lacks.
 */
async function arrowSchemaText(
  columns: readonly Column[],
  metadata: Map<string, string>,
): Promise<string> {
  const library = await import("@uwdata/flechette");
  const table = arrowTable(library, columns, undefined, metadata);
  const stream = Buffer.from(library.tableToIPC(table, { format: "stream" }) as Uint8Array);
  // The schema is the stream's first message, whose length follows a marker of four bytes.
  return stream.toString("base64", 0, 8 + stream.readUInt32LE(4));
}

export async function toParquet(
  variables: Variables,
  target: Source,
  options: ToParquetOptions,
  others: readonly "name"[] = [],
): Promise<Report> {
  const known = ["dropNaN", "mode", "codec", "path", "storage", ...others] as const;
  const settings = runSettings(options, "toParquet", known);
  const dropsRows = checkBoolean(options.dropNaN ?? false, "dropNaN");
  const mode = checkChoice(options.mode ?? "create", ["create", "overwrite"], "mode");
  const codec = checkChoice(options.codec ?? "zstd", CODEC_NAMES, "codec");
  const { signal, threads, memory } = settings;
  signal?.throwIfAborted();
  const began = performance.now();

  const source = await tableSourceOf(variables, dropsRows, settings);
  const { columns, attrs, shape } = source;
  const described = { columns: columns.map(({ description }) => description), attrs };
  const arrowSchema = await arrowSchemaText(columns, metadataOf(described));
  let report = joinReports([]);
  async function* content() {
    const groups = new Batches(source, settings, { dropsRows, isKept: false });
    let bytesWritten = 0;
    for await (const parts of parquetBytes({
      columns: columns.map(({ description: { name }, type }) => ({ name, ...parquetTypes(type) })),
      groups,
      metadata: (rows) => metadataOf({ ...described, rows }).set("ARROW:schema", arrowSchema),
      codec,
      threads,
    })) {
      for (const part of parts) bytesWritten += part.length;
      yield parts;
    }
    report = { ...groups.report, bytesWritten };
  }

  const { path, storage } = options;
  const sizes = {
    mostBytes: 2 * sizeOf(shape) * rowBytesIn(source),
    heldBytes: HELD_SHARE * memory,
  };
  const writing = { path, storage, signal, replaces: mode === "overwrite", ...sizes };
  await writeSingleFile(target, writing, content);
  report.seconds = (performance.now() - began) / 1000;
  await settings.onReport?.(report);
  return report;
}
