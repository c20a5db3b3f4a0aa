// Reads a column that the user gave as a typed array or as a list.
import { types } from "node:util";
import { dtypeOfData, fits, invalid, quote, type TypedArray } from "#kernels";
import { numberType, TEXT, textPart } from "../column.js";
import type { InputColumn, Refusal } from "./input.js";

/** One column of a table. In a list, null and undefined are missing values. */
export type ColumnInput =
  TypedArray | readonly (number | bigint | boolean | string | Date | null | undefined)[];

const isMissing = (value: unknown) =>
  value === null || value === undefined || (types.isDate(value) && Number.isNaN(value.getTime()));

const kindOf = (value: unknown) => (types.isDate(value) ? "date" : typeof value);

function bigints(name: string, list: readonly (bigint | undefined)[]): InputColumn {
  const dtype = (["int64", "uint64"] as const).find((own) =>
    list.every((value) => fits(value ?? 0n, own)),
  );
  if (!dtype) throw invalid(`the column ${quote(name)} has integers that do not fit in 64 bits`);
  const filled = list.map((value) => value ?? 0n);
  const values = dtype === "int64" ? BigInt64Array.from(filled) : BigUint64Array.from(filled);
  return { type: numberType(dtype), values };
}

export function plainColumn(name: string, given: ColumnInput): InputColumn | Refusal {
  const dtype = dtypeOfData(given);
  if (dtype) return { type: numberType(dtype), values: given as TypedArray };
  const list = Array.from(given as unknown[], (value) => (isMissing(value) ? undefined : value));
  const first = list.find((value) => value !== undefined) ?? 0;
  const kind = kindOf(first);
  const stranger = list.find((value) => value !== undefined && kindOf(value) !== kind);
  if (stranger !== undefined) {
    throw invalid(`the column ${quote(name)} mixes ${quote(first)} with ${quote(stranger)}`);
  }
  const present = list.includes(undefined)
    ? Uint8Array.from(list, (value) => Number(value !== undefined))
    : undefined;
  switch (kind) {
    case "string":
      return { type: TEXT, ...textPart(list.length, (row) => list[row] as string | undefined) };
    case "number":
      return { type: numberType("float64"), values: Float64Array.from(list, Number), present };
    case "boolean":
      return { type: numberType("bool"), values: Uint8Array.from(list, Number), present };
    case "bigint":
      return { ...bigints(name, list as bigint[]), present };
    case "date": {
      const values = BigInt64Array.from(list, (date) => BigInt(Number(date ?? 0)));
      return { type: { kind: "timestamp", tick: "ms" }, values, present };
    }
    default:
      return { reason: `it holds values such as ${quote(first)}` };
  }
}
