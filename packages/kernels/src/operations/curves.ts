// Linear interpolation along a curve that each lane has for itself. See cpp/kernels/numeric/curves.hpp.

import { type DType, floatFor } from "../array/dtype.js";
import { Program } from "../program/program.js";
import { input, type Term, term } from "../program/term.js";
import { asFloat, narrowed } from "./convert.js";

const UNSORTED = "the values of xp in some lane neither rise nor fall. Sort them first";

/** The two programs of an interpolation. They must be run in turn, with one state between them. */
export interface CurvePrograms {
  /** Reads xp and fp, with a row for each point. It has no output. */
  readonly keep: Program;
  /** Reads x, and gives the result. */
  readonly follow: Program;
}

/** The result has the dtype of a mean of `fp`. */
export function curvePrograms(points: number, x: DType, xp: DType, fp: DType): CurvePrograms {
  const step = (op: string, ...dtypes: DType[]): Term => ({
    ...term(op, "float64", ...dtypes.map((dtype, slot) => asFloat(input(slot, dtype)))),
    state: "scan",
    settings: { points },
    text: UNSORTED,
  });
  return {
    keep: new Program({ outputs: [step("curves.keep", xp, fp)] }),
    follow: new Program({ outputs: [narrowed(step("curves.follow", x), floatFor(fp))] }),
  };
}
