// How the labels for the blocks of a function travel in a plan. Their numbers are listed as arrays.

import { type Attrs, checkString, contiguousView, isRecord, type TypedArray } from "#kernels";
import { formatJson, parseJson } from "#zarr-io";
import { type Described, type Listed, type Listing, need } from "../../ir/serial/form.js";
import {
  dtypeReader,
  list,
  natural,
  optional,
  type Reader,
  record,
} from "../../ir/serial/readers.js";
import { listPerAxis } from "../../ir/serial/settings.js";
import type { PlainCoordinate, PlainLabels } from "./routines/plain-labels.js";

export type ListedLabels = PlainLabels<number, string>;

export const listLabels = (
  { dims, attrs, coords }: PlainLabels,
  listing: Listing,
): ListedLabels => ({
  dims,
  attrs: formatJson(attrs),
  coords: coords.map(({ data, ...coord }) => ({
    ...coord,
    attrs: formatJson(coord.attrs),
    data: coord.dtype
      ? listing.array(contiguousView(data as TypedArray, coord.dtype, [data.length]))
      : (data as string[]),
  })),
});

const dimsReader = listPerAxis((value, what) => (value === null ? null : checkString(value, what)));

const numbersOrText: Reader<number | string[]> = (value, what) =>
  Array.isArray(value) ? list(checkString)(value, what) : natural(value, what);

export const labelsReader = record<ListedLabels>({
  dims: dimsReader,
  attrs: checkString,
  coords: list(
    record<PlainCoordinate<number, string>>({
      name: checkString,
      dims: dimsReader,
      attrs: checkString,
      dtype: optional(dtypeReader),
      data: numbersOrText,
    }),
  ),
});

export function checkLabels({ dims, coords }: ListedLabels, { own, arrays }: Described): void {
  const fits = ({ dims: along, dtype, data }: ListedLabels["coords"][number]) => {
    const values =
      typeof data === "number" ? arrays[data] : { dtype: undefined, length: data.length };
    const length = along.length === 0 ? 1 : own.shape[dims.lastIndexOf(along[0])];
    return along.length <= 1 && values?.length === length && values?.dtype === dtype;
  };
  need(dims.length === own.shape.length && coords.every(fits), "its labels do not fit it");
}

function attrsFrom(text: string): Attrs {
  const attrs = parseJson(text);
  need(isRecord(attrs), "its attributes are not an object");
  return attrs;
}

export const labelsFrom = (
  { dims, attrs, coords }: ListedLabels,
  { arrays }: Listed,
): PlainLabels => ({
  dims,
  attrs: attrsFrom(attrs),
  coords: coords.map(({ data, ...coord }) => ({
    ...coord,
    attrs: attrsFrom(coord.attrs),
    data: typeof data === "number" ? arrays[data] : data,
  })),
});
