// What a table says of the dataset that it was made from, in JSON under the metadata key "lazarr".
// It lets `fromTable` and `openParquet` give that dataset back. Other programs may have changed the
// rows and columns since, so a reader follows it only as far as the table agrees.
import { type Attrs, DTYPES, type DType, isRecord, LazarrError, quote } from "#kernels";
import { formatJson, parseJson, spelt } from "#zarr-io";
import type { ColumnType } from "./column.js";

const KEY = "lazarr";
const VERSION = 1;

const ROLES = ["dimension", "position", "coordinate", "variable"] as const;
const ORDERS = ["ascending", "descending", "rows"] as const;

export type Label = number | bigint | string;

export interface ColumnDescription {
  readonly name: string;
  /** A "position" counts along a dimension that has no labels. */
  readonly role: (typeof ROLES)[number];
  /** Of the column as it was written. */
  readonly kind: ColumnType["kind"];
  /** Of the array. Text has none. */
  readonly dtype?: DType;
  readonly dims: readonly string[];
  readonly attrs: Attrs;
  /** Of a dimension's labels. With "rows", it is the order in which the rows first have them. */
  readonly order?: (typeof ORDERS)[number];
  /** All of a dimension's labels, where the rows may lack some or hold them rounded. */
  readonly labels?: readonly Label[];
  /** Of a dimension without labels. */
  readonly length?: number;
  /** As in `Coord` and `Labels`. */
  readonly isUnlisted?: boolean;
  readonly gridMapping?: string;
}

export interface Description {
  readonly columns: readonly ColumnDescription[];
  readonly attrs: Attrs;
  /** Set if the table is the whole dataset. One with another number of rows is no longer that. */
  readonly rows?: number;
}

export function metadataOf({ columns, attrs, rows }: Description): Map<string, string> {
  const spelled = columns.map((column) => ({ ...column, attrs: spelt(column.attrs) }));
  const document = { version: VERSION, rows, attrs: spelt(attrs), columns: spelled };
  // A line break within a string is escaped, so this removes only the indentation.
  const text = formatJson(document).replace(/\n */g, "");
  return new Map([[KEY, text]]);
}

const isOneOf = (choices: readonly unknown[], value: unknown) => choices.includes(value);
const isCount = (value: unknown) => Number.isSafeInteger(value) && (value as number) >= 0;
const isListOf = (value: unknown, ...types: string[]) =>
  Array.isArray(value) && value.every((item) => types.includes(typeof item));

function isColumn(value: unknown): boolean {
  if (!isRecord(value)) return false;
  const {
    name,
    role,
    dtype,
    dims,
    attrs,
    order,
    labels = [],
    length = 0,
    gridMapping = "",
  } = value;
  return (
    isListOf([name, gridMapping], "string") &&
    isOneOf(ROLES, role) &&
    isOneOf([...DTYPES, undefined], dtype) &&
    isListOf(dims, "string") &&
    isRecord(attrs) &&
    isOneOf([...ORDERS, undefined], order) &&
    (dtype ? isListOf(labels, "number", "bigint") : isListOf(labels, "string")) &&
    isCount(length)
  );
}

/** Undefined for a table that lazarr did not make. */
export function descriptionIn(metadata: ReadonlyMap<string, string>): Description | undefined {
  const text = metadata.get(KEY);
  if (text === undefined) return undefined;
  const damaged = new LazarrError("CORRUPT_DATA", `its metadata ${quote(KEY)} is damaged`);
  const document = parseJson(text);
  if (!isRecord(document) || !isCount(document.version)) throw damaged;
  if (document.version !== VERSION) {
    const message = `its metadata has version ${document.version}, which needs a later lazarr`;
    throw new LazarrError("UNSUPPORTED", message);
  }
  const { columns, attrs, rows = 0 } = document;
  if (!(Array.isArray(columns) && columns.every(isColumn) && isRecord(attrs) && isCount(rows))) {
    throw damaged;
  }
  return document as unknown as Description;
}
