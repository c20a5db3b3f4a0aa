// Finds many labels at once, each by bisection, however the coordinate is ordered.
import { type Coordinate, invalid, type Ordered, orderOf, rawReader } from "#kernels";
import { labelText } from "../merge.js";
import { shared } from "../sharing.js";
import { countPassing, distanceBetween, type Search } from "./search.js";

/** Which label stands in for one that is absent: the one before it, the one after it, or the nearer of those. */
export type Matching = "ffill" | "bfill" | "nearest";

/** Sorts the positions by their labels, ascending and stably. Later keys break ties, and missing labels go last. */
export function ascendingOrder(keys: readonly Coordinate[]): Uint32Array {
  const readers = keys.map(rawReader);
  const order = new Uint32Array(keys[0].data.length).map((_, position) => position);
  const { direction, present } = orderOf(keys[0]);
  if (keys.length === 1 && direction > 0 && present === order.length) return order;
  return order.sort((a, b) => {
    for (const at of readers) {
      const [own, other] = [at(a), at(b)];
      if (own === other) continue;
      return other === undefined || (own !== undefined && own < other) ? -1 : 1;
    }
    return 0;
  });
}

export class LabelIndex {
  readonly #labels: Coordinate;
  readonly #where: string;
  /** The positions of the labels that are not missing, in ascending order of label. */
  readonly #order: Uint32Array;

  /** `where` names the labels in errors. */
  constructor(labels: Coordinate, where: string) {
    this.#labels = labels;
    this.#where = where;
    const order = shared(["order", labels], () => ascendingOrder([labels]));
    this.#order = order.subarray(0, orderOf(labels).present);
  }

  /** The positions of the labels that the search covers, ascending. */
  covered(search: Search): Uint32Array {
    const [low, order] = [this.#countBelow(search, search.first), this.#order];
    let high = low;
    while (high < order.length && (search.at(order[high]) as Ordered) <= search.last) high++;
    return high - low > 1 ? order.slice(low, high).sort() : order.subarray(low, high);
  }

  /** The position that matches `search.first`, or -1. Without a `method`, only an equal label matches. */
  match(search: Search, method?: Matching): number {
    const { at, first } = search;
    const order = this.#order;
    const place = this.#countBelow(search, first);
    const [below = -1, above = -1] = [order[place - 1], order[place]];
    if (above >= 0 && (at(above) as Ordered) <= first) return above;
    if (method === undefined) return -1;
    if (method !== "nearest") return (method === "ffill") === this.#rises(method) ? below : above;
    if (typeof first === "string")
      throw invalid(`${this.#where} has strings as labels, of which none is nearest`);
    const distanceTo = (position: number) =>
      position < 0 ? Infinity : distanceBetween(at(position) as Ordered, first);
    // If two labels are equally near, the greater one wins, as in xarray.
    if (below < 0 || (above >= 0 && distanceTo(above) <= distanceTo(below))) return above;
    return order[this.#countBelow(search, at(below) as Ordered)];
  }

  /** Throws if a label is there twice, so that `caller` could not tell which is meant. */
  requireDistinct(caller: string): void {
    const at = rawReader(this.#labels);
    const twice = this.#order.find(
      (own, place, order) => place > 0 && at(own) === at(order[place - 1]),
    );
    if (twice === undefined) return;
    throw invalid(
      `${caller} needs distinct labels, but ${this.#where} has ${labelText(this.#labels, twice)} more than once. Keep one with slice, or combine them with groupBy`,
    );
  }

  #countBelow({ at }: Search, label: Ordered): number {
    const order = this.#order;
    return countPassing(order.length, (place) => (at(order[place]) as Ordered) < label);
  }

  #rises(method: Matching): boolean {
    const { direction } = orderOf(this.#labels);
    if (direction !== 0) return direction > 0;
    throw invalid(
      `${method} needs sorted labels, and those of ${this.#where} are not. Use sortBy first`,
    );
  }
}
