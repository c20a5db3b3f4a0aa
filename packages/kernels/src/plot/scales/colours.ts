// The colours of a map and of lines.
import { invalid, quote } from "../../check/errors.js";
import { suggest } from "../../check/suggest.js";
import type { PlotOptions } from "../options.js";
import { type Extent, finiteExtent } from "../values.js";
import { limited } from "./axis.js";
import { schemes } from "./d3.js";

/** An odd number, so that the middle of a diverging scale has a colour of its own. */
export const LEVELS = 255;

export interface ColourScale {
  readonly extent: Extent;
  /** Whether some values lie below the extent, and above it. They get the colours of its ends. */
  readonly exceeded: readonly [below: boolean, above: boolean];
  /** Red, green and blue of each of the `LEVELS`, from the least value up. */
  readonly palette: Uint8Array;
}

type Scheme = (share: number) => string;

/** Finds one of d3's schemes by a name such as "viridis" or "RdBu_r". */
export function checkScheme(name: string): Scheme {
  const known = Object.entries(schemes()).flatMap(([key, scheme]) =>
    key.startsWith("interpolate")
      ? [[key.replace("interpolate", ""), scheme as Scheme] as const]
      : [],
  );
  const plain = name.replace(/_r$/, "");
  const [, scheme] = known.find(([own]) => own.toLowerCase() === plain.toLowerCase()) ?? [];
  if (scheme) return plain === name ? scheme : (share) => scheme(1 - share);
  const names = known.map(([own]) => own);
  throw invalid(`unknown cmap ${quote(name)}. ${suggest(plain, names)}`);
}

/** d3 writes a colour as "#rrggbb" or as "rgb(r, g, b)". */
const channelsOf = (colour: string) =>
  colour.startsWith("#")
    ? [...Buffer.from(colour.slice(1), "hex")]
    : (colour.match(/\d+/g) ?? []).map(Number);

function centralExtent(values: Float64Array): Extent {
  const sorted = values.filter(Number.isFinite).sort();
  if (sorted.length === 0) return finiteExtent(sorted);
  const [low, high] = [0.02, 0.98].map((share) => sorted[Math.round(share * (sorted.length - 1))]);
  // A field such as rain can be the same nearly everywhere.
  return low < high ? [low, high] : finiteExtent(sorted);
}

/** `isSigned` is false for values such as dates, among which zero is nothing special. */
export function colourScale(
  values: Float64Array,
  { vmin, vmax, center, robust, cmap }: PlotOptions,
  isSigned: boolean,
): ColourScale {
  const own = robust ? centralExtent(values) : finiteExtent(values);
  let [low, high] = limited(own, vmin, vmax);
  const spansZero = isSigned && (vmin ?? own[0]) < 0 && (vmax ?? own[1]) > 0;
  const middle = center === false ? undefined : (center ?? (spansZero ? 0 : undefined));
  let shareOf = (value: number) => (value - low) / (high - low);
  if (middle !== undefined) {
    // An end that is not given mirrors the other, unless that one lies on the wrong side of the middle.
    if (vmin === undefined && vmax === undefined) {
      [low, high] = [Math.min(low, 2 * middle - high), Math.max(high, 2 * middle - low)];
    } else if (vmin === undefined && high > middle) low = 2 * middle - high;
    else if (vmax === undefined && low < middle) high = 2 * middle - low;
    const reach = Math.max(middle - low, high - middle);
    shareOf = (value) => 0.5 + (value - middle) / (2 * reach);
  }
  const scheme = checkScheme(cmap ?? (middle === undefined ? "viridis" : "RdBu_r"));
  const levels = Array.from(
    { length: LEVELS },
    (_, at) => low + (high - low) * (at / (LEVELS - 1)),
  );
  return {
    extent: [low, high],
    exceeded: [values.some((value) => value < low), values.some((value) => value > high)],
    palette: Uint8Array.from(levels.flatMap((value) => channelsOf(scheme(shareOf(value))))),
  };
}

/** The level of a value, or `LEVELS` for NaN. */
export function levelOf(value: number, [low, high]: Extent): number {
  if (Number.isNaN(value)) return LEVELS;
  return Math.round(Math.min(Math.max((value - low) / (high - low), 0), 1) * (LEVELS - 1));
}

export function lineColours(count: number): readonly string[] {
  const { schemeTableau10, interpolateTurbo } = schemes();
  if (count <= schemeTableau10.length) return schemeTableau10;
  return Array.from({ length: count }, (_, at) => interpolateTurbo((at + 0.5) / count));
}
