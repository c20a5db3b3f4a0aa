// Tells which labels are places on the Earth: by CF's attributes, or failing those by their name.
import type { Attrs } from "./attrs.js";

export type Angle = "latitude" | "longitude";

/** A dimension's name, and the attributes of its labels. */
export interface NamedLabels {
  readonly name: string | null;
  readonly attrs: Attrs;
}

/** How one of the two angles is recognised. The patterns are for text in lower case. */
interface Signs {
  /** Units that leave no doubt. */
  readonly units: RegExp;
  /** A name for the Earth's own angle, such as "lat" or "latitude_1". */
  readonly whole: RegExp;
  /** A name that is enough without units, such as "rlat" or "nav_lat", but not "flat" or "lateral". */
  readonly word: RegExp;
  /** A name that is enough if the units are degrees, such as "latu". */
  readonly part: RegExp;
  /** The axis of a map that runs the same way. */
  readonly axis: "x" | "y";
  /** A name or a standard name for that axis. */
  readonly planar: RegExp;
}

const SIGNS: Record<Angle, Signs> = {
  latitude: {
    units: /^(deg(rees?)?|°)[_ ]?n(orth)?$/,
    whole: /^lat(itude)?(_?\d+)?$/,
    word: /(^|[^a-z])([cgnrstuvx]|geo|grid)?lat(itude)?s?(?![a-z])/,
    part: /lat|^y$/,
    axis: "y",
    planar: /^((projection_)?y(_coordinate)?|northing|(grid_|[rn])?lat(itude)?)$/,
  },
  longitude: {
    units: /^(deg(rees?)?|°)[_ ]?e(ast)?$/,
    whole: /^lon(g|gitude)?(_?\d+)?$/,
    word: /(^|[^a-z])([cgnrstuvx]|geo|grid)?lon(g|gitude)?s?(?![a-z])/,
    part: /lon|^x$/,
    axis: "x",
    planar: /^((projection_)?x(_coordinate)?|easting|(grid_|[rn])?lon(gitude)?)$/,
  },
};

const ANGLES = ["latitude", "longitude"] as const;

/** Degrees, whatever follows the word. */
const DEGREES = /^((decimal[_ ])?deg(rees?)?|°)/;
/** Degrees, with no direction or anything else after them. */
const PLAIN_DEGREES = new RegExp(`${DEGREES.source}$`);

function textsOf({ name, attrs }: NamedLabels) {
  const lowered = (value: unknown) =>
    String(value ?? "")
      .trim()
      .toLowerCase();
  return {
    name: lowered(name),
    units: lowered(attrs.units),
    standard: lowered(attrs.standard_name),
    axis: lowered(attrs.axis),
  };
}

/**
 * Whether the labels are such angles about any pole, so that a rotated grid counts. It is "perhaps" for an "x" or a "y"
 * of which nothing else is known.
 */
export function holdsAngles(angle: Angle, labels: NamedLabels): boolean | "perhaps" {
  const signs = SIGNS[angle];
  const { name, units, standard } = textsOf(labels);
  if (signs.units.test(units)) return true;
  if (standard.endsWith(angle)) return !units || DEGREES.test(units);
  if (units) return PLAIN_DEGREES.test(units) && signs.part.test(name);
  if (standard.startsWith("projection_")) return false;
  return name === signs.axis ? "perhaps" : signs.word.test(name);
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
