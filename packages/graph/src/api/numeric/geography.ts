// Tells which coordinates hold latitudes or longitudes: by CF's attributes, or failing those by name.

import { invalid, type NDArray } from "#kernels";

/** `word` matches "lat", "rlat" and "lat_0", but neither "simulation" nor "lateral". */
const SIGNS = {
  latitude: { units: /^degrees?_?n/, word: /lat(itude)?s?(?![a-z])|^y$/, part: /lat|^y$/ },
  longitude: { units: /^degrees?_?e/, word: /lon(g|gitude)?s?(?![a-z])|^x$/, part: /lon|^x$/ },
};

function holds(kind: keyof typeof SIGNS, { attrs, dims }: NDArray): boolean {
  const signs = SIGNS[kind];
  const [name, units] = [dims[0], attrs.units].map((text) => String(text).toLowerCase());
  const isStated = String(attrs.standard_name).endsWith(kind);
  if (attrs.units === undefined) return isStated || signs.word.test(name);
  if (!units.startsWith("degree")) return false;
  return isStated || signs.units.test(units) || (/^degrees?$/.test(units) && signs.part.test(name));
}

export const holdsLongitudes = (labels: NDArray) => holds("longitude", labels);

/** `places` are the labels in rising order. A "y" without units counts only if they could be latitudes. */
export function holdsLatitudes(labels: NDArray, places: Float64Array, where: string): boolean {
  if (!holds("latitude", labels)) return false;
  if (places[0] >= -90.001 && places[places.length - 1] <= 90.001) return true;
  if (labels.attrs.units === undefined && labels.dims[0]?.toLowerCase() === "y") return false;
  throw invalid(`${where} holds latitudes, but they are not all from -90 to 90`);
}
