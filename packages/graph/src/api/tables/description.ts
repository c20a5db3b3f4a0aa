// What a table says of the dataset that it was made from, in JSON under the metadata key "lazarr".
// It lets `fromTable` and `openParquet` give that dataset back. Other programs may have changed the
// rows and columns since, so a reader follows it only as far as the table agrees.
import { type Attrs, type Dims, DTYPES, type DType, isRecord, LazarrError, quote } from "#kernels";
import { formatJson, parseJson, spelt } from "#zarr-io";
import type { ColumnType } from "./column.js";

const KEY = "lazarr";
const VERSION = 1;

const ROLES = ["dimension", "position", "coordinate", "variable"] as const;
const ORDERS = ["ascending", "descending", "rows"] as const;

export type Label = number | bigint | string;

/** The edges of a dimension's cells, which have no column. */
export interface BoundsDescription {
  readonly name: string;
  readonly dtype: DType;
  /** The dimension and one more. */
  readonly dims: Dims;
  readonly attrs: Attrs;
  /** The attributes by which the labels name them. */
  readonly references: Attrs;
  /** In C order. */
  readonly values: readonly (number | bigint)[];
}

export interface ColumnDescription {
  readonly name: string;
  /** A "position" counts along a dimension that has no labels. */
  readonly role: (typeof ROLES)[number];
  /** The kind of the column as it was written. */
  readonly kind: ColumnType["kind"];
  /** The dtype of the array. Text has none. */
  readonly dtype?: DType;
  readonly dims: readonly string[];
  readonly attrs: Attrs;
  /** The order of a dimension's labels. "rows" is the order in which they first occur in the rows. */
  readonly order?: (typeof ORDERS)[number];
  /** All of a dimension's labels, where the rows may lack some or hold them rounded. */
  readonly labels?: readonly Label[];
  /** Set only together with `labels`, and only if the table is the whole dataset. */
  readonly bounds?: BoundsDescription;
  /** The length of a dimension without labels. */
  readonly length?: number;
  /** As in `Coord` and `Labels`. */
  readonly isUnlisted?: boolean;
  readonly gridMapping?: string;
}

export interface Description {
  readonly columns: readonly ColumnDescription[];
  readonly attrs: Attrs;
  /** The number of rows, if the table is the whole dataset. If the table now has another number, it has been edited. */
  readonly rows?: number;
}

export function metadataOf({ columns, attrs, rows }: Description): Map<string, string> {
  const spelled = columns.map(({ bounds, ...column }) => ({
    ...column,
    attrs: spelt(column.attrs),
    bounds: bounds && rows !== undefined ? { ...bounds, attrs: spelt(bounds.attrs) } : undefined,
  }));
  const document = { version: VERSION, rows, attrs: spelt(attrs), columns: spelled };
  // A line break within a string is escaped, so this removes only the indentation.
  const text = formatJson(document).replace(/\n */g, "");
  return new Map([[KEY, text]]);
}

const isOneOf = (choices: readonly unknown[], value: unknown) => choices.includes(value);
const isCount = (value: unknown) => Number.isSafeInteger(value) && (value as number) >= 0;
const isListOf = (value: unknown, ...types: string[]) =>
  Array.isArray(value) && value.every((item) => types.includes(typeof item));

function areBounds(value: unknown, dimension: unknown): boolean {
  if (!isRecord(value)) return false;
  const { name, dtype, dims, attrs, references, values } = value;
  return (
    typeof name === "string" &&
    isOneOf(DTYPES, dtype) &&
    Array.isArray(dims) &&
    dims.length === 2 &&
    dims.filter((dim) => dim === dimension).length === 1 &&
    dims.every((dim) => dim === null || typeof dim === "string") &&
    isRecord(attrs) &&
    isRecord(references) &&
    isListOf(values, "number", "bigint")
  );
}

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
    (value.bounds === undefined || areBounds(value.bounds, name)) &&
    isCount(length)
  );
}

/** Reads and checks the description in a table's metadata. Undefined for a table that lazarr did not make. */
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
