// What a Parquet file holds, for the command line.
import { type Attrs, mergeAttrs, within } from "#kernels";
import type { ParquetFile } from "#zarr-io";
import type { ColumnType } from "../column.js";
import { type Description, descriptionIn } from "../description.js";
import { attrsOfField, isRefusal } from "./input.js";
import { arrowFieldsOf, parquetType } from "./parquet-columns.js";
import { ownIndex } from "./selection.js";

interface ColumnSummary {
  readonly name: string;
  /** Such as "float32", "timestamp[ms]" or "string". Null if it cannot be read, for this `reason`. */
  readonly type: string | null;
  readonly reason?: string;
  readonly attrs: Attrs;
}

function typeName(type: ColumnType): string {
  if (type.kind === "number") return type.dtype;
  if (type.kind === "text") return "string";
  return type.tick === "day" ? "date" : `${type.kind}[${type.tick}]`;
}

export async function summariseParquet(file: ParquetFile) {
  const { rows, metadata, label } = file;
  const fields = await arrowFieldsOf(file);
  let description: Description | undefined;
  try {
    description = descriptionIn(metadata);
  } catch (error) {
    throw within(label, error);
  }
  const columns = file.columns.map((column): ColumnSummary => {
    const { name } = column;
    const type = parquetType(column, fields.get(name));
    const described = description?.columns.find((own) => own.name === name);
    const attrs = described?.attrs ?? attrsOfField(fields.get(name)?.metadata);
    if (isRefusal(type)) return { name, type: null, reason: type.reason, attrs };
    // The units of times are those of the array, which the column no longer counts in.
    const isConverted = type.kind !== "number" && described?.dtype !== undefined;
    const own = isConverted ? mergeAttrs(attrs, { units: undefined }) : attrs;
    return { name, type: typeName(type), attrs: own };
  });
  const names = columns.map(({ name }) => name);
  const index = ownIndex({ rows, names, metadata }, description);
  return { columns, index, attrs: description?.attrs ?? {} };
}
