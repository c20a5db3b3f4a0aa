// The options of `toArrow` and `toParquet`.
import type { StorageOptions } from "#zarr-io";
import type { RunOptions } from "../../../exec/options.js";

/** How to run an expression into the rows of a table. */
export interface ToArrowOptions extends RunOptions {
  /** Leaves out the rows in which no variable has a value. */
  dropNaN?: boolean;
  /** For an array: the name of the column of its values, which is "value" by default. */
  name?: string;
}

/** The options of `toParquet`: those of `toArrow`, and how to store the table. */
export interface ToParquetOptions extends ToArrowOptions {
  /** "create", the default, refuses to replace a file. */
  mode?: "create" | "overwrite";
  /** How the pages are compressed: by "zstd" unless you say otherwise. */
  codec?: "zstd" | "snappy" | "gzip" | "none";
  /** The file's path within the target. A store object needs it. */
  path?: string;
  /** How to reach a bucket. */
  storage?: StorageOptions;
}

/**
 * The commonest members of the tables that `toArrow` gives. They are `Table`s of `@uwdata/flechette`,
 * whose own declarations do not pass a strict check. For all members, write `toArrow<Table>()`.
 */
export interface ArrowBatch {
  /** Its fields and metadata. */
  readonly schema: unknown;
  /** The names of its columns. */
  readonly names: string[];
  /** How many rows it has. */
  readonly numRows: number;
  /** One of its columns, by name. */
  getChild(name: string): Iterable<unknown> & { toArray(): ArrayLike<unknown> };
  /** One of its columns, by position. */
  getChildAt(index: number): Iterable<unknown> & { toArray(): ArrayLike<unknown> };
  /** An object for each row. */
  toArray(): Record<string, unknown>[];
  /** A list or a typed array for each column. */
  toColumns(): Record<string, ArrayLike<unknown>>;
}
