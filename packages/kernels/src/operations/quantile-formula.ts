// The native quantile formula, for callers that find the order statistics themselves.
import { addon } from "#native";

export interface QuantileRanks {
  /** Ranks from 0 among the sorted values. They are equal when `weight` is 0. */
  readonly lower: number;
  readonly upper: number;
  /** The share of the value at `upper`, from 0 to below 1. */
  readonly weight: number;
}

/** Where quantile `q` of `count` values lies, by one of NumPy's methods. */
export function quantileRanks(count: number, q: number, method: string): QuantileRanks {
  const position = addon.quantilePosition(count, q, method);
  const lower = Math.floor(position);
  return { lower, upper: Math.ceil(position), weight: position - lower };
}

/** The quantile, from the values at its two ranks. */
export const interpolateQuantile = (low: number, high: number, weight: number): number =>
  addon.interpolateQuantile(low, high, weight);
