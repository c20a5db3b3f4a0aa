// What pandas says of a table in its metadata. Whatever of that is absent or damaged is ignored.
import { type Attrs, isPlainObject, itemsOf } from "#kernels";
import { numberType } from "../column.js";
import type { InputColumn, InputTable, Refusal } from "./input.js";

/** pandas gives such a name to an index that had none. */
export const UNNAMED_INDEX = /^__index_level_(\d+)__$/;

const PERIODS: Refusal = { reason: "it holds pandas' periods. Convert them with to_timestamp()" };

export interface PandasFacts {
  readonly index: string[] | undefined;
  readonly attrs: Attrs;
  /** Replacements for the columns that the table lacks, or whose stored values would mislead. */
  readonly columns: ReadonlyMap<string, () => InputColumn | Refusal>;
}

function recordIn(text: string | undefined): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text ?? "");
    return isPlainObject(value) ? value : {};
  } catch {
    return {};
  }
}

/** An index of evenly spaced integers, such as years, is described and not stored. */
function rangeColumn({ start, stop, step }: Record<string, unknown>, rows: number) {
  const [first, end, spacing] = [start, stop, step] as number[];
  const fits =
    [first, end, spacing].every(Number.isSafeInteger) &&
    Math.ceil((end - first) / spacing) === rows;
  const values = () => new BigInt64Array(rows).map((_, row) => BigInt(first + row * spacing));
  return fits ? () => ({ type: numberType("int64"), values: values() }) : undefined;
}

export function pandasFacts({ metadata, rows, names }: InputTable): PandasFacts {
  const stated = recordIn(metadata.get("pandas"));
  const columns = new Map<string, () => InputColumn | Refusal>();
  for (const { field_name: name, numpy_type: type } of itemsOf(stated.columns).filter(
    isPlainObject,
  ))
    if (String(type).startsWith("period[") && names.includes(String(name)))
      columns.set(String(name), () => PERIODS);
  const index = itemsOf(stated.index_columns).flatMap((entry) => {
    if (!isPlainObject(entry)) return typeof entry === "string" ? entry : [];
    const { name } = entry;
    const column = rangeColumn(entry, rows);
    if (typeof name !== "string" || column === undefined || names.includes(name)) return [];
    columns.set(name, column);
    return name;
  });
  const attrs = isPlainObject(stated.attributes)
    ? stated.attributes
    : recordIn(metadata.get("PANDAS_ATTRS"));
  return { index: index.length > 0 ? index : undefined, attrs, columns };
}

/** The name of the dimension that a column becomes, as in xarray. */
export function dimensionName(
  column: string,
  { length }: readonly string[],
  taken: readonly string[],
): string {
  const name = column.replace(UNNAMED_INDEX, length > 1 ? "level_$1" : "index");
  return taken.includes(name) ? column : name;
}
