// The nearest valid values on either side of each position, and where along the axis they lie.

import { invalid } from "#kernels";
import type { Node } from "../../ir/node.js";
import { apply } from "../../ops/map/index.js";
import { constantNode } from "../../ops/source/constant.js";
import {
  directionAlong,
  distanceAlong,
  evenStep,
  type Places,
  placesAlong,
  placesNode,
} from "../coordinates/places.js";
import { shared } from "../coordinates/sharing.js";
import { type Grouping, requireDisjoint } from "../statistics/grouping.js";
import { checkCrossing, checkUnbounded, type MethodOption, scanNode } from "../statistics/scans.js";

/** The options of the operations on gaps. */
export interface GapOptions extends MethodOption {
  /**
   * Gaps longer than this are not filled at all. A gap runs between the valid values on either side, or to the end
   * of the axis. It is measured in the coordinate's units, or as a duration such as "6h".
   */
  maxGap?: number | string;
}

/** "ffill" carries values forwards, and "bfill" backwards. */
export type Direction = "ffill" | "bfill";

/** Returns a function that fills the NaNs of any array of the grouping's shape, for up to `limit` steps. */
export function fillerFor(
  grouping: Grouping,
  caller: string,
  limit: number | undefined,
  method: unknown,
) {
  const { x, keys } = grouping;
  requireDisjoint(grouping, caller);
  const what = keys.length > 0 ? `a grouped ${caller}` : `${caller} without a limit`;
  const checked =
    limit === undefined || keys.length > 0 ? checkUnbounded(method, what) : checkCrossing(method);
  return (label: Direction, node: Node) =>
    scanNode(
      { ...grouping, x: { ...x, node } },
      { name: "fill", label, settings: { limit }, method: checked },
      {},
    );
}

/** The positions of an axis, measured along its coordinate. */
export class Ruler {
  /** Each element's place, rising along the axis. */
  readonly places: Node;
  /** The rising places as a list, if the axis has labels. */
  readonly rising: Float64Array | undefined;
  /** The distance between all neighbours, if that is the same. */
  readonly step: number | undefined;
  /** Whether the labels fall. */
  readonly isReversed: boolean;
  readonly #grouping: Grouping;
  readonly #axis: number;
  readonly #own: Places;

  constructor(grouping: Grouping, caller: string) {
    const { x, axes } = grouping;
    if (axes.length > 1)
      throw invalid(`${caller} measures along one axis, but the groups lie over ${axes.length}`);
    [this.#grouping, this.#axis] = [grouping, axes[0]];
    this.isReversed = directionAlong(x, this.#axis, caller, true) < 0;
    this.#own = placesAlong(x, this.#axis, caller);
    const { values } = this.#own;
    this.rising =
      values && this.isReversed
        ? shared(["negated", values], () => values.map((place) => -place))
        : values;
    this.places = placesNode(this.rising, this.#axis, x.node.shape);
    this.step = evenStep(this.rising);
  }

  /** Converts a distance that the user gave to the units of `places`. It is Infinity if none is given. */
  distance(given: unknown, what: string): number {
    return given === undefined || given === null
      ? Infinity
      : distanceAlong(this.#grouping.x, this.#axis, this.#own, given, what);
  }

  /** The most steps that a distance can span. Undefined if that is the whole axis. */
  stepsWithin(distance: number): number | undefined {
    const [places, [first, last]] = [this.rising, this.#ends()];
    if (!(last - first > distance)) return undefined;
    if (!places) return Math.floor(distance);
    let most = 0;
    for (let at = 0; at < places.length; at++)
      while (places[at + most + 1] - places[at] <= distance) most++;
    return most;
  }

  /** The place of each valid value, and NaN in the gaps. */
  placesOfValid(values: Node): Node {
    return apply("where", apply("isNaN", values), Number.NaN, this.places);
  }

  /** The place at which a gap ends if no valid value follows it in a direction: the last of its lane or group. */
  endTowards(direction: Direction): Node {
    const { x, keys } = this.#grouping;
    const isForwards = direction === "ffill";
    if (keys.length === 0)
      return constantNode(this.#ends()[Number(isForwards)], "float64", x.node.shape);
    const op = {
      name: isForwards ? "cummax" : "cummin",
      label: isForwards ? "bfill" : "ffill",
      settings: {},
      method: "auto",
    } as const;
    return scanNode({ ...this.#grouping, x: { ...x, node: this.places } }, op, {});
  }

  /** The first place and the last. */
  #ends(): [number, number] {
    const length = this.#grouping.x.node.shape[this.#axis];
    return [this.rising?.at(0) ?? 0, this.rising?.at(-1) ?? length - 1];
  }
}
