// A table as `DatasetBuilder` takes it, whichever format it came in.
import type { Attrs } from "#kernels";
import type { ColumnPart } from "#zarr-io";
import type { ColumnType } from "../column.js";

/** One column of the table. Only a column of text has `codes`, and its `values` list no text twice. */
export interface InputColumn extends ColumnPart {
  readonly type: ColumnType;
  /** From the metadata of its field. */
  readonly attrs?: Attrs;
}

/** Stands for a column that cannot be an array. */
export interface Refusal {
  /** Such as "it holds lists". */
  readonly reason: string;
}

export const isRefusal = (value: object): value is Refusal => "reason" in value;

export interface InputTable {
  readonly rows: number;
  readonly names: readonly string[];
  readonly metadata: ReadonlyMap<string, string>;
}

/** Decimals of up to this many digits keep their identity as float64. */
export const MOST_DECIMAL_DIGITS = 15;

export const LONG_DECIMALS: Refusal = {
  reason: `it holds decimals of more than ${MOST_DECIMAL_DIGITS} digits`,
};

/** The attributes in a field's metadata, without the private keys of Arrow, Parquet and Polars. */
export function attrsOfField(metadata: ReadonlyMap<string, string> | null | undefined): Attrs {
  const isOwn = ([key]: [string, string]) => !/^(ARROW:|PARQUET:|_PL_)/.test(key);
  return Object.fromEntries([...(metadata ?? [])].filter(isOwn));
}

export function halfToFloat(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 0x1f, (bits & 0x3ff) / 1024];
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent === 0x1f) return fraction === 0 ? sign * Number.POSITIVE_INFINITY : Number.NaN;
  return sign * (exponent === 0 ? 2 ** -14 * fraction : 2 ** (exponent - 15) * (1 + fraction));
}
