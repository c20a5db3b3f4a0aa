import { allocateView } from "../../array/allocate.js";
import { type DType, floatFor } from "../../array/dtype.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { reversed, type View } from "../../array/view.js";
import { invalid } from "../../check/errors.js";
import { checkNumber, checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import { interpolate } from "../../operations/bits.js";
import { asFloat, isMissing, narrowed, not } from "../../operations/convert.js";
import { distanceSlack } from "../../operations/distances.js";
import { ELEMENTWISE } from "../../operations/elementwise.js";
import { onlyWhere } from "../../operations/samples.js";
import { scan } from "../../operations/scans.js";
import { constant, input, type Term } from "../../program/term.js";
import { KernelCache } from "../calls/cache.js";
import { type PlacedOptions, placesIn } from "../calls/lanes.js";
import { annotationsOf, axisOf } from "../calls/operands.js";
import { produce } from "../calls/result.js";

/** The options of `interpolateNaN`. */
export interface InterpolateOptions extends PlacedOptions {
  /** Gaps longer than this stay NaN. A gap's length is the distance in `x` between the valid values on either side. */
  maxGap?: number;
}

const [X, PLACES, NEXT, END] = [0, 1, 2, 3];
const [backwards, forwards] = [new KernelCache("outputs"), new KernelCache("outputs")];

/** The latest valid value, and its place. */
function latestOf(dtype: DType): Term[] {
  const values = asFloat(input(X, dtype));
  const places = onlyWhere(not(isMissing(values)), input(PLACES, "float64"));
  return [values, places].map((x) => scan("fill", { x }, {}));
}

function bridged(dtype: DType, maxGap: number): Term {
  const { sub, div, abs, le } = ELEMENTWISE;
  const [low, start] = latestOf(dtype);
  const length = sub(input(END, "float64"), start);
  const between = interpolate(
    low,
    input(NEXT, "float64"),
    div(sub(input(PLACES, "float64"), start), length),
  );
  return narrowed(
    onlyWhere(le(abs(length), constant(maxGap, "float64")), between),
    floatFor(dtype),
  );
}

/** Fills each gap on the straight line between the valid values on both sides. Gaps at the ends stay. */
export function interpolateNaN(a: ArrayInput, options: InterpolateOptions = {}): NDArray {
  checkOptions(options, ["axis", "x", "maxGap", "out"], "interpolateNaN");
  const x = toView(a, "the array");
  const { shape } = x;
  const axis = axisOf(a, x, options.axis);
  const maxGap = checkNumber(options.maxGap ?? Infinity, "maxGap", 0);
  const { list, view: places, origin, dtype: given } = placesIn(x, axis, options.x);
  const sign = Math.sign(list[list.length - 1] - list[0]);
  const fault = list.findIndex(
    (place, at) =>
      !Number.isFinite(place) || (at > 0 && ![0, sign].includes(Math.sign(place - list[at - 1]))),
  );
  if (fault >= 0)
    throw invalid(`x must be finite and sorted, but position ${fault} has ${origin + list[fault]}`);
  const ahead = [allocateView("float64", shape), allocateView("float64", shape)];
  const flipped = (views: View[]) => views.map((view) => reversed(view, axis));
  backwards
    .get([x.dtype], () => latestOf(x.dtype))
    .program.run({ shape, axes: [axis], inputs: flipped([x, places]), outputs: flipped(ahead) });
  const longest = maxGap + distanceSlack(list, given, maxGap);
  const { program, dtype } = forwards.get([x.dtype, longest], () => bridged(x.dtype, longest));
  return produce({ dtype, shape, annotations: annotationsOf(a) }, options.out, [x], (result) =>
    program.run({ shape, axes: [axis], inputs: [x, places, ...ahead], outputs: [result] }),
  );
}
