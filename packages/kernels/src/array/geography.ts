// Tells which labels are places on the Earth: by CF's attributes, or failing those by their name.
import { type Attrs, textOf } from "./attrs.js";

export type Angle = "latitude" | "longitude";

/** A dimension's name, and the attributes of its labels. */
export interface NamedLabels {
  readonly name: string | null;
  readonly attrs: Attrs;
}

/** `word` matches "lat", "rlat" and "nav_lat", but neither "simulation" nor "lateral". `whole` matches only the first. */
const SIGNS = {
  latitude: {
    units: /^(deg(rees?)?|°)[_ ]?n/,
    whole: /^lat(itude)?(_?\d+)?$/,
    word: /lat(itude)?s?(?![a-z])|^y$/,
    part: /lat|^y$/,
    axis: "y",
    planar: /^((projection_)?y(_coordinate)?|northing|(grid_|[rn])?lat(itude)?)$/,
  },
  longitude: {
    units: /^(deg(rees?)?|°)[_ ]?e/,
    whole: /^lon(g|gitude)?(_?\d+)?$/,
    word: /lon(g|gitude)?s?(?![a-z])|^x$/,
    part: /lon|^x$/,
    axis: "x",
    planar: /^((projection_)?x(_coordinate)?|easting|(grid_|[rn])?lon(gitude)?)$/,
  },
} as const;

const ANGLES = ["latitude", "longitude"] as const;

const PLAIN_DEGREES = /^(deg(rees?)?|°)$/;

function textsOf({ name, attrs }: NamedLabels) {
  const lowered = (text: unknown) => textOf(text).toLowerCase();
  return {
    name: lowered(name),
    units: lowered(attrs.units),
    standard: lowered(attrs.standard_name),
    axis: lowered(attrs.axis),
  };
}

/** Whether the labels are such angles about any pole, so that a rotated grid counts. So do "x" and "y" without units. */
export function holdsAngles(angle: Angle, labels: NamedLabels): boolean {
  const signs = SIGNS[angle];
  const { name, units, standard } = textsOf(labels);
  if (signs.units.test(units)) return true;
  if (standard.endsWith(angle)) return /^(deg|°|$)/.test(units);
  return units ? PLAIN_DEGREES.test(units) && signs.part.test(name) : signs.word.test(name);
}

/** Which of the Earth's own angles the labels are. Undefined for any others, a rotated grid's included. */
export function geographicAngleOf(labels: NamedLabels): Angle | undefined {
  const { name, units, standard } = textsOf(labels);
  const isNamed = (angle: Angle) => (standard ? standard === angle : SIGNS[angle].whole.test(name));
  return ANGLES.find(
    (angle) =>
      SIGNS[angle].units.test(units) || ((!units || PLAIN_DEGREES.test(units)) && isNamed(angle)),
  );
}

/** Which way the labels run on a map, be they angles or a projection's lengths. */
export function mapAxisOf(labels: NamedLabels): "x" | "y" | undefined {
  const { name, standard, axis } = textsOf(labels);
  const angle =
    ANGLES.find((own) => SIGNS[own].axis === axis) ??
    geographicAngleOf(labels) ??
    ANGLES.find((own) => SIGNS[own].planar.test(name) || SIGNS[own].planar.test(standard));
  return angle && SIGNS[angle].axis;
}
