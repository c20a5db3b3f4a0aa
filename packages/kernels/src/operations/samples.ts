import { type DType, floatFor, isBigInt, isFloat, promote } from "../array/dtype.js";
import { constant, type Scalar, type StateKind, type Term, term } from "../program/term.js";
import { and, asFloat, choose, isMissing, narrowed, or, orderKey } from "./convert.js";

/** The terms that a statistic is taken of. */
export interface Samples {
  readonly x: Term;
  /** The second series of a covariance or a correlation. */
  readonly other?: Term;
  /** Samples where this is false are left out. */
  readonly where?: Term;
  readonly weights?: Term;
  /** Each sample's position along the axes, for the statistics that need it. */
  readonly position?: Term;
  /** For a window whose extent varies: the part of it that each result covers. See `coverageOf`. */
  readonly spans?: Term;
}

/** A polynomial fit against `other`. See cpp/kernels/numeric/polyfit.hpp for what the results are. */
export interface Fit {
  readonly degree: number;
  readonly centred: boolean;
  readonly origin: number;
  readonly unit: number;
}

/** Divides abscissae by a power of two, which it returns, so that their powers in a fit cannot overflow. */
export function scaleDown(places: Float64Array): number {
  const largest = places.reduce((most, place) => Math.max(most, Math.abs(place) || 0), 0);
  const power = largest > 0 && largest < Infinity ? 2 ** Math.floor(Math.log2(largest)) : 1;
  for (let at = 0; at < places.length; at++) places[at] /= power;
  return power;
}

/** The normal equations of a higher degree would leave too few digits. */
export const MOST_DEGREE = 12;

/** The settings of any statistic, already checked. Plain data, so that a plan can hold them. */
export interface Settings {
  /** True unless given. */
  readonly skipNaN?: boolean;
  readonly minCount?: number;
  readonly ddof?: number;
  /** Whether the rows' labels split the samples into groups. */
  readonly grouped?: boolean;
  /** The result for a group with too few values. */
  readonly fillValue?: Scalar;
  readonly quantiles?: readonly number[];
  readonly quantileMethod?: string;
  readonly k?: number;
  readonly limit?: number;
  readonly window?: number;
  readonly alpha?: number;
  readonly minWeight?: number;
  /** For a weighted window: the weight of each of its rows, oldest first. */
  readonly taps?: readonly number[];
  /** The edges of a histogram's bins. */
  readonly edges?: readonly number[];
  readonly fit?: Fit;
  /** For a slope: whether the places are evenly spaced. */
  readonly even?: boolean;
  /** For the window "bridge", which interpolates over gaps: the length of the longest gap that is filled. */
  readonly longest?: number;
  /** For `countDigits`: how many bits are known, and how many make a digit. */
  readonly digit?: { readonly known: number; readonly bits: number };
  /** Makes a scan keep its state but give nothing. */
  readonly totals?: boolean;
}

/** Samples in the forms that the native states take, and a way to apply those. */
export class Series {
  readonly samples: Samples;
  readonly settings: Settings;
  /** The samples as floats, NaN where they are left out. */
  readonly floats: Term;
  /**
   * A float that is NaN exactly where `samples.where` leaves the sample out, whether or not the sample is NaN itself.
   */
  readonly selected: Term;
  readonly #kind: StateKind;

  constructor(kind: StateKind, samples: Samples, settings: Settings) {
    this.#kind = kind;
    this.samples = samples;
    this.settings = settings;
    this.floats = this.#masked(asFloat(samples.x));
    this.selected = this.#masked(constant(0, "float64"));
  }

  get dtype(): DType {
    return this.samples.x.dtype;
  }

  /** The dtype of a mean and the like. */
  get floatDType(): DType {
    const { x, other } = this.samples;
    return floatFor(other ? promote(x.dtype, other.dtype) : x.dtype);
  }

  /** A float that is NaN exactly where the sample does not count. */
  get presence(): Term {
    return isFloat(this.dtype) ? this.floats : this.selected;
  }

  /** Both series of a covariance. */
  get pair(): Term[] {
    return [this.floats, asFloat(this.samples.other ?? this.samples.x)];
  }

  /** Whether a NaN among the samples must reach the result. */
  get propagatesNaN(): boolean {
    const { x, other = x } = this.samples;
    return this.settings.skipNaN === false && (isFloat(x.dtype) || isFloat(other.dtype));
  }

  /**
   * A float that is 0 where a selected sample is NaN, and NaN elsewhere. A count of it gives the number of such
   * samples.
   */
  get gaps(): Term {
    const { x, other, where } = this.samples;
    const missing = other ? or(isMissing(x), isMissing(other)) : isMissing(x);
    return onlyWhere(where ? and(missing, where) : missing, constant(0, "float64"));
  }

  /** The native state `op` over `inputs`, with the settings that it knows of. */
  state(op: string, dtype: DType, inputs: Term[], extra: Partial<Term> = {}): Term {
    const { minCount, ddof, grouped, k, limit, window, alpha, minWeight, totals } = this.settings;
    const flags = { grouped: Number(grouped ?? 0), totals: Number(totals ?? 0) };
    const settings = { minCount, ddof, k, limit, window, alpha, minWeight, ...flags };
    const { spans } = this.samples;
    const step = spans
      ? term(op.replace("window.", "span."), dtype, ...inputs, spans)
      : term(op, dtype, ...inputs);
    return { ...step, state: this.#kind, settings, ...extra };
  }

  /** A state that computes in float64, rounded to the samples' own precision. */
  floatState(op: string, inputs: Term[] = [this.floats], extra: Partial<Term> = {}): Term {
    return narrowed(this.state(op, "float64", inputs, extra), this.floatDType);
  }

  /**
   * A state that only compares samples, as `op` for floats or `op.int` for integers. With
   * `floatsWillDo`, integers that a float64 holds exactly take the first form.
   */
  orderState(op: string, dtype: DType, extra: Partial<Term> = {}, floatsWillDo = false): Term {
    const asFloats = isFloat(this.dtype) || (floatsWillDo && !isBigInt(this.dtype));
    const { x, position } = this.samples;
    const inputs = asFloats ? [this.floats] : [orderKey(x), this.selected];
    if (position) inputs.push(...(asFloats ? [this.floats, position] : [position]));
    return this.state(asFloats ? op : `${op}.int`, dtype, inputs, extra);
  }

  #masked(value: Term): Term {
    return this.samples.where ? onlyWhere(this.samples.where, value) : value;
  }
}

/** A float where `condition` holds, and NaN elsewhere. */
export const onlyWhere = (condition: Term, value: Term): Term =>
  choose(condition, value, constant(Number.NaN, value.dtype));

export const isLess = (a: Term, b: number): Term =>
  term("lt.float", "bool", a, constant(b, "float64"));
