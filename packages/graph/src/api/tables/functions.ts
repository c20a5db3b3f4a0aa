// The functions of `lazarr` that make a dataset of a table.
import { checkOptions, invalid, isPlainObject, isTypedArray, quote, within } from "#kernels";
import { openParquetFile, type Source, type StorageOptions, whileOpening } from "#zarr-io";
import { Dataset } from "../dataset/dataset.js";
import {
  type ArrowSchema,
  type ArrowTable,
  arrowColumn,
  isArrowTable,
} from "./reading/arrow-columns.js";
import { arrowFieldsOf } from "./reading/arrow-schema.js";
import { DatasetBuilder } from "./reading/dataset-builder.js";
import type { InputTable } from "./reading/input.js";
import { parquetColumn } from "./reading/parquet-columns.js";
import { type ColumnInput, plainColumn } from "./reading/plain-columns.js";
import { type FromTableOptions, selectColumns, TABLE_OPTIONS } from "./reading/selection.js";

/** The options of `openParquet`. */
export interface OpenParquetOptions extends FromTableOptions {
  /** The file's path within the source. A store object needs it. */
  path?: string;
  /** How to reach a server or a bucket. */
  storage?: StorageOptions;
  /** Stops the reading, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

function arrowInput({ schema, numRows }: ArrowTable): InputTable {
  const { fields, metadata } = schema as ArrowSchema;
  return { rows: numRows, names: fields.map(({ name }) => name), metadata: metadata ?? new Map() };
}

function plainInput(table: unknown): InputTable {
  if (!isPlainObject(table)) {
    throw invalid(`fromTable takes an Arrow table or { name: column }, not ${quote(table)}`);
  }
  const names = Object.keys(table);
  const lengths = names.map((name) => {
    const column = table[name];
    if (Array.isArray(column) || isTypedArray(column)) return column.length;
    throw invalid(
      `the column ${quote(name)} must be a list or a typed array, not ${quote(column)}`,
    );
  });
  const odd = lengths.findIndex((length) => length !== lengths[0]);
  if (odd < 0) return { rows: lengths[0] ?? 0, names, metadata: new Map() };
  throw invalid(
    `the column ${quote(names[odd])} has ${lengths[odd]} rows, but ${quote(names[0])} has ${lengths[0]}`,
  );
}

/** A dataset in memory, with the `index` columns of a table as its dimensions. Absent rows are NaN. */
export function fromTable(
  table: ArrowTable | Readonly<Record<string, ColumnInput>>,
  options: FromTableOptions = {},
): Dataset {
  checkOptions(options, TABLE_OPTIONS, "fromTable");
  const input = isArrowTable(table) ? arrowInput(table) : plainInput(table);
  const selection = selectColumns(input, options);
  const builder = new DatasetBuilder(input.rows, selection);
  for (const name of builder.names) {
    const column =
      selection.pandas.columns.get(name)?.() ??
      (isArrowTable(table)
        ? arrowColumn(table, input.names.indexOf(name))
        : plainColumn(name, table[name]));
    builder.add(name, column);
  }
  return new Dataset(builder.finish());
}

async function readParquet(source: Source, options: OpenParquetOptions): Promise<Dataset> {
  const { path, storage, signal } = options;
  const file = await openParquetFile(source, { path, storage, signal });
  const { rows, columns, metadata, label } = file;
  const inFile = <Result>(work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      throw within(label, error);
    }
  };
  const names = columns.map(({ name }) => name);
  const selection = inFile(() => selectColumns({ rows, names, metadata }, options));
  const builder = inFile(() => new DatasetBuilder(rows, selection));
  const fields = arrowFieldsOf(file);
  for (const name of builder.names) {
    const column =
      selection.pandas.columns.get(name)?.() ??
      (await parquetColumn(file, columns[names.indexOf(name)], fields.get(name)));
    inFile(() => builder.add(name, column));
  }
  return new Dataset(inFile(() => builder.finish()));
}

/** Reads a Parquet file into memory, as `fromTable` does a table. */
export async function openParquet(
  source: Source,
  options: OpenParquetOptions = {},
): Promise<Dataset> {
  checkOptions(options, [...TABLE_OPTIONS, "path", "storage", "signal"], "openParquet");
  return whileOpening(options, (own) => readParquet(source, own));
}
