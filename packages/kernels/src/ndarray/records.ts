// The values of an array as rows of a table.

import type { CoordinateData, LabelledData } from "../array/labelled.js";
import { isMissingTime, NOT_A_TIME } from "../time/scale.js";
import { timeUnitsOf } from "../time/units.js";

type Field = number | bigint | string | Date | null;

/** One value of an array, with a field for each dimension. */
export type DataRecord = Record<string, Field> & { value: number | bigint };

type Converter = (value: number | bigint) => number | bigint;

function fieldsOf(coordinate: CoordinateData, convert: Converter): Field[] {
  const units = timeUnitsOf(coordinate);
  return Array.from<number | bigint | string, Field>(coordinate.data, (label) => {
    if (typeof label === "string") return label;
    if (units?.kind === "date") return isMissingTime(label) ? null : units.toDate(label);
    return units && label === NOT_A_TIME ? Number.NaN : convert(label);
  });
}

export interface RecordOptions {
  readonly ofLabel: Converter;
  readonly ofValue: Converter;
  /** Whether the auxiliary coordinates that are in memory get fields too. */
  readonly withAuxCoords: boolean;
}

export function recordsOf(
  { data, shape, stride, dims, coords, auxCoords }: LabelledData,
  { ofLabel, ofValue, withAuxCoords }: RecordOptions,
): DataRecord[] {
  const column = (name: string, axis: number, coordinate: CoordinateData | undefined) => ({
    name: name === "value" ? "value_label" : name,
    axis,
    fields: coordinate && fieldsOf(coordinate, ofLabel),
  });
  const columns = dims.map((name, axis) => {
    const isLabelled = name !== null && Object.hasOwn(coords, name);
    return column(name ?? `dim_${axis}`, axis, isLabelled ? coords[name] : undefined);
  });
  for (const [name, own] of withAuxCoords ? Object.entries(auxCoords) : []) {
    if ("data" in own) columns.push(column(name, dims.indexOf(own.dims[0]), own));
  }
  return Array.from<number | bigint, DataRecord>(data, (value, flat) => {
    const entries = columns.map(({ name, axis, fields }) => {
      const index = axis < 0 ? 0 : Math.floor(flat / stride[axis]) % shape[axis];
      return [name, fields ? fields[index] : index];
    });
    return Object.fromEntries([...entries, ["value", ofValue(value)]]);
  });
}
