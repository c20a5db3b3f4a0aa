import * as lz from "lazarr";
import { lazarrError } from "../support/errors.js";

export const DAYS = { units: "days since 2000-01-01", calendar: "proleptic_gregorian" };

export const range = (length, step = 1) => Array.from({ length }, (_, index) => index * step);

/** Daily noise from 2000-01-01, over (time, y, x), with a tenth of it NaN. */
export function cube(shape, chunks) {
  const coords = {
    time: { data: range(shape[0]), attrs: DAYS },
    y: range(shape[1]),
    x: range(shape[2]),
  };
  const noise = lz.random(shape, { seed: 1, chunks, dims: ["time", "y", "x"], coords });
  return noise.where(noise.gt(0.1));
}

export function anomaly(x, by = "time.month") {
  const groups = x.groupBy(by);
  return x.sub(groups.expand(groups.mean()));
}

export const chain = (x, method = "auto") =>
  x
    .mul(2)
    .ffill({ axis: "time", limit: 3, method })
    .rolling(7, { axis: "time", minCount: 1, method })
    .mean();

export const listOf = async (array, options) => (await array.compute(options)).toArray();

export const labelsAlong = (array, name) => [...array.coords[name].data];

export const invalid = (text) => lazarrError("INVALID_ARGUMENT", text);
