import { timeScaleOf } from "../time/units.js";
import type { Coordinate, NDArray } from "./ndarray.js";

type Field = number | bigint | string | Date | null;

/** One value of an array, with a field for each dimension. */
export type DataRecord = Record<string, Field> & { value: number | bigint };

type Converter = (value: number | bigint) => number | bigint;

function fieldsOf({ data, attrs }: Coordinate, convert: Converter): Field[] {
  const scale = timeScaleOf(attrs);
  return Array.from<number | bigint | string, Field>(data, (label) => {
    if (typeof label === "string") return label;
    if (!scale) return convert(label);
    return Number.isNaN(label) ? null : scale.toDate(label);
  });
}

export function recordsOf(
  { data, shape, stride, dims, coords }: NDArray,
  convert: Converter,
): DataRecord[] {
  const columns = dims.map((name, axis) => ({
    name: name === "value" ? "value_label" : (name ?? `dim_${axis}`),
    fields:
      name !== null && Object.hasOwn(coords, name) ? fieldsOf(coords[name], convert) : undefined,
  }));
  return Array.from<number | bigint, DataRecord>(data, (value, flat) => {
    const entries = columns.map(({ name, fields }, axis) => {
      const index = Math.floor(flat / stride[axis]) % shape[axis];
      return [name, fields ? fields[index] : index];
    });
    return Object.fromEntries([...entries, ["value", convert(value)]]);
  });
}
