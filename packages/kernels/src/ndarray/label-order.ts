// Whether labels are sorted, and which way. Missing labels take no part.
import { isMissingTime } from "../time/scale.js";
import { timeUnitsOf } from "../time/units.js";
import type { Coordinate } from "./ndarray.js";

export type Ordered = number | bigint | string;

/** The labels as they are stored, with undefined for a missing one. */
export function rawReader(labels: Coordinate): (index: number) => Ordered | undefined {
  const { data } = labels;
  const isMissing = timeUnitsOf(labels) ? isMissingTime : Number.isNaN;
  return (index) => (isMissing(data[index] as number) ? undefined : data[index]);
}

/** `direction` is that of the labels that are not missing, and 0 if they are not sorted. */
interface Order {
  readonly direction: 1 | -1 | 0;
  readonly present: number;
}

const orders = new WeakMap<object, Order>();

export function orderOf(labels: Coordinate): Order {
  const known = orders.get(labels);
  if (known) return known;
  const at = rawReader(labels);
  let [rises, falls, present] = [false, false, 0];
  let previous: Ordered | undefined;
  for (let index = 0; index < labels.data.length; index++) {
    const label = at(index);
    if (label === undefined) continue;
    rises ||= previous !== undefined && label > previous;
    falls ||= previous !== undefined && label < previous;
    previous = label;
    present++;
  }
  const order: Order = { direction: falls ? (rises ? 0 : -1) : 1, present };
  orders.set(labels, order);
  return order;
}
