// Tells which coordinates hold latitudes or longitudes: by CF's attributes, or failing those by name.

import type { Attrs } from "./attrs.js";

/** `word` matches "lat", "rlat" and "lat_0", but neither "simulation" nor "lateral". */
const SIGNS = {
  latitude: { units: /^degrees?_?n/, word: /lat(itude)?s?(?![a-z])|^y$/, part: /lat|^y$/ },
  longitude: { units: /^degrees?_?e/, word: /lon(g|gitude)?s?(?![a-z])|^x$/, part: /lon|^x$/ },
};

export function holdsAngles(kind: keyof typeof SIGNS, given: string | null, attrs: Attrs): boolean {
  const signs = SIGNS[kind];
  const [name, units] = [given, attrs.units].map((text) => String(text).toLowerCase());
  const isStated = String(attrs.standard_name).endsWith(kind);
  if (attrs.units === undefined) return isStated || signs.word.test(name);
  if (!units.startsWith("degree")) return false;
  return isStated || signs.units.test(units) || (/^degrees?$/.test(units) && signs.part.test(name));
}
