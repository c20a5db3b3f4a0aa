// Polynomials: fitted by least squares, evaluated, and taken away.

import {
  type Attrs,
  checkInteger,
  checkNumber,
  type Fit,
  floatFor,
  invalid,
  MOST_DEGREE,
  mergeAttrs,
  quote,
  scaleDown,
  shareInstants,
  warnOnce,
} from "#kernels";
import { timeUnitsOf } from "#kernels/time";
import { axesOf, omit } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { apply, castNode } from "../../ops/map/index.js";
import { constantNode } from "../../ops/source/constant.js";
import { inChunks } from "../../ops/store/index.js";
import { spreadOver } from "../../ops/view/build.js";
import { coordsWithout } from "../coordinates/follow.js";
import { dimensionLabels } from "../coordinates/model.js";
import { numericLabels, placesAlong, placesNode } from "../coordinates/places.js";
import { shared } from "../coordinates/sharing.js";
import { numberCoordinate } from "../coordinates/values.js";
import { expand } from "../groups/expand.js";
import { LABELLED, type Labelled, withNode } from "../labelled.js";
import { broadcast, type Operand, toLabelled } from "../operands.js";
import { selectAlong } from "../shape/selection.js";
import type { Grouping } from "../statistics/grouping.js";
import { reduceGroups } from "../statistics/reductions.js";
import {
  alongAxes,
  type CountOption,
  type SampleOptions,
  withGapsAsNaN,
} from "../statistics/samples.js";
import { inUnits } from "../time/conversion.js";
import { timeAttrs, unitsOf, withNaN } from "../time/missing.js";

/** The options of `polyfit`. */
export interface FitOptions extends SampleOptions, CountOption {
  /** What to fit against: a list along the axis, or an array that broadcasts. The coordinate by default. */
  x?: Operand;
}

/** The options of `detrend`. */
export interface DetrendOptions extends FitOptions {
  /** 1 by default, which is a straight line. */
  degree?: number;
}

export const FIT_OPTIONS = ["x", "skipNaN", "where", "minCount"] as const;

/** The abscissa of each element is `origin + unit * node`. */
interface Abscissa extends Pick<Fit, "origin" | "unit"> {
  readonly node: Node;
  readonly attrs: Attrs;
}

function abscissaOf({ x, axes }: Grouping, given: unknown, caller: string): Abscissa {
  if (typeof given === "string")
    throw invalid(`x must be a list or an array. For a coordinate, pass coord(${quote(given)})`);
  if (given !== undefined) {
    const own = withGapsAsNaN(toLabelled(given, "x"));
    return {
      node: castNode(alongAxes(x, axes, own, "x"), "float64"),
      origin: 0,
      unit: 1,
      attrs: timeAttrs(own),
    };
  }
  if (axes.length > 1)
    throw invalid(`the groups lie over ${axes.length} axes, so ${caller} needs the option x`);
  const { values, origin, unit } = placesAlong(x, axes[0], caller);
  const { scale, scaled } = shared(["scaled", values], () => {
    const own = values?.slice();
    return { scale: own ? scaleDown(own) : 1, scaled: own };
  });
  const labels = numericLabels(x, axes[0], caller);
  const { units, calendar } = labels && timeUnitsOf(labels) ? labels.attrs : ({} as Attrs);
  return {
    node: placesNode(scaled, axes[0], x.node.shape),
    origin,
    unit: unit * scale,
    attrs: { units, calendar },
  };
}

const checkDegree = (given: unknown) =>
  checkNumber(checkInteger(given, "the degree"), "the degree", 0, MOST_DEGREE);

export function polyfit(grouping: Grouping, given: unknown, options: FitOptions): Labelled {
  const degree = checkDegree(given);
  const { node, origin, unit, attrs } = abscissaOf(grouping, options.x, "polyfit");
  const powers = axesOf(degree + 1).reverse();
  // These let `polyval` convert times that count in other units.
  const stated = mergeAttrs({}, { abscissa_units: attrs.units, abscissa_calendar: attrs.calendar });
  const depth = {
    name: "degree",
    length: powers.length,
    coord: { values: numberCoordinate("degree", powers, stated) },
  };
  const settings = { fit: { degree, centred: false, origin, unit } };
  return reduceGroups(grouping, { name: "polyfit", settings, depth, other: node }, options);
}

/** Evaluates a polynomial by Horner's rule. `coefficients` has the highest power first. */
const byHorner = (x: Node, coefficients: readonly Node[]) =>
  coefficients.reduce((sum, coefficient) => apply("add", apply("mul", sum, x), coefficient));

/** Subtracts the fitted polynomial. The fit is centred on each lane's abscissae, to avoid cancellation. */
export function detrend(grouping: Grouping, options: DetrendOptions): Labelled {
  const { x, axes, keys } = grouping;
  const degree = checkDegree(options.degree ?? 1);
  const { node } = abscissaOf(grouping, options.x, "detrend");
  const settings = { fit: { degree, centred: true, origin: 0, unit: 1 } };
  // The axis has no name, so that it cannot clash with one of the array's.
  const depth = { name: null, length: degree + 2 };
  const fit = reduceGroups(
    { ...grouping, fillValue: undefined },
    { name: "polyfit", settings, depth, other: node },
    options,
  );
  const results = axesOf(depth.length).map((index) => {
    const own = selectAlong(fit, 0, index);
    if (keys.length > 0) return expand(grouping, { [LABELLED]: own }).node;
    return spreadOver(own.node, omit(axesOf(x.dims.length), axes), x.node.shape);
  });
  const trend = byHorner(apply("sub", node, results[degree + 1]), results.slice(0, -1));
  const rest = castNode(apply("sub", withNaN(x), trend), floatFor(x.node.dtype));
  return withNode(x, inChunks(rest, x.node.chunks), "difference");
}

/** The power of each coefficient along `axis`: its label, or else highest first. */
function powersOf(coefficients: Labelled, axis: number): number[] {
  const labels =
    coefficients.dims[axis] === "degree" ? dimensionLabels(coefficients, "degree") : undefined;
  const powers = labels
    ? [...labels.data].map(Number)
    : axesOf(coefficients.node.shape[axis]).reverse();
  const isPower = (power: number) => Number.isInteger(power) && power >= 0 && power < 1000;
  if (powers.length > 0 && powers.every(isPower) && new Set(powers).size === powers.length)
    return powers;
  throw invalid(
    `polyval needs coefficients for distinct whole powers below 1000, not for ${quote(powers)}`,
  );
}

/** `x` as floats, counted as the abscissa of the fit was. */
function inUnitsOfFit(x: Labelled, coefficients: Labelled): Node {
  const stated = dimensionLabels(coefficients, "degree")?.attrs;
  const own = unitsOf(x);
  if (own?.kind === "date" && stated && stated.abscissa_units === undefined) {
    warnOnce(
      "LAZARR_POLYVAL_UNITS",
      `the coefficients do not say what their abscissa counts, so polyval takes the dates as ${quote(x.attrs.units)}. Those of xarray are for nanoseconds since 1970`,
    );
  }
  const fitted = timeUnitsOf({
    attrs: { units: stated?.abscissa_units, calendar: stated?.abscissa_calendar },
    dtype: "float64",
  });
  if (!own && fitted?.kind === "date" && x.dims.some((dim) => dim !== null)) {
    warnOnce(
      "LAZARR_POLYVAL_NUMBERS",
      `the coefficients were fitted against dates, so polyval takes the numbers in x as ${quote(stated?.abscissa_units)}. Give it dates, or fit against the same numbers with the option x`,
    );
  }
  const floats = castNode(withNaN(x), "float64");
  if (!own || !fitted) return floats;
  if (shareInstants(own, fitted)) return castNode(inUnits(floats, own, fitted), "float64");
  const [theirs, ours] = [fitted, own].map(({ calendar }) =>
    calendar ? `dates of the ${calendar} calendar` : "durations",
  );
  throw invalid(`the coefficients were fitted against ${theirs}, but x holds ${ours}`);
}

export function evaluatePolynomials(abscissa: unknown, given: unknown): Labelled {
  const [x, coefficients] = [toLabelled(abscissa, "x"), toLabelled(given, "the coefficients")];
  const axis = Math.max(coefficients.dims.indexOf("degree"), 0);
  if (coefficients.dims[axis] !== "degree" && coefficients.dims[axis] !== null) {
    throw invalid('the coefficients need a dimension "degree", or a first axis without a name');
  }
  const powers = powersOf(coefficients, axis);
  const others = {
    ...coefficients,
    coords: coordsWithout(coefficients.coords, [coefficients.dims[axis]]),
  };
  const {
    nodes: [places, ...terms],
    ...labels
  } = broadcast([
    { ...x, node: inUnitsOfFit(x, coefficients) },
    ...powers.map((_, index) => selectAlong(others, axis, index)),
  ]);
  const zero = constantNode(0, "float64", places.shape);
  const all = axesOf(Math.max(...powers) + 1)
    .reverse()
    .map((power) => castNode(terms[powers.indexOf(power)] ?? zero, "float64"));
  return { ...labels, node: byHorner(places, all), attrs: {} };
}
