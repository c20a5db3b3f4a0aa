import { checkOptions } from "#kernels";
import type { AxisOption } from "../axes.js";
import type { Labelled } from "../labelled.js";
import { differentiate, type IntegrateOptions, integrate } from "../numeric/calculus.js";
import {
  type InterpOptions,
  interpTo,
  periodicDim,
  type RegridOptions,
  regrid,
} from "../numeric/regrid.js";
import { type ApplyWeightsOptions, applyWeights, type SparseWeights } from "../numeric/sparse.js";
import type { Label, List } from "../shape/selection.js";
import { inOrderAlong } from "../statistics/distribution.js";
import { Selecting } from "./selecting.js";
import { namedIn, type Reach, statedAxes, statedAxis } from "./subject.js";

/** The methods of arrays and datasets that work along a coordinate, or put values in order. */
export abstract class Numeric<Self> extends Selecting<Self> {
  /** The derivative along an axis, per unit of its coordinate, as NumPy's `gradient`. */
  differentiate(options: AxisOption = {}): Self {
    return this.along(options, differentiate);
  }

  /** The integral along the coordinate, in its units, by trapezoids. A NaN makes it NaN. */
  integrate(options: IntegrateOptions = {}): Self {
    return this.along(options, integrate);
  }

  /**
   * Interpolates to new labels. The result is NaN outside the old labels, and next to a NaN. A single label in
   * place of a list drops its dimension.
   */
  interp(labels: NewLabels, options: InterpOptions = {}): Self {
    return this.subject
      .over(movedBy(labels))
      .map((x, own) => interpTo(x, own.entries(labels), options));
  }

  /** Regrids onto another rectilinear grid, given by its labels. */
  regrid(labels: NewLabels, options: RegridOptions = {}): Self {
    checkOptions(options, ["method", "periodic"], "regrid");
    const periodic = periodicDim(this.subject.values().state, labels, options);
    return this.subject
      .over(movedBy(labels))
      .map((x, own) => regrid(x, own.entries(labels), options, periodic));
  }

  /** Multiplies by a sparse matrix of weights, such as ESMF's. A NaN spreads to each result that it has a weight in. */
  applyWeights(weights: SparseWeights, options: ApplyWeightsOptions): Self {
    return this.subject
      .over(statedAxes({ axis: options?.from }))
      .map((x) => applyWeights(x, weights, options));
  }

  /** Each lane in ascending order, with NaN last. The axis loses its labels. */
  sort(options: AxisOption = {}): Self {
    return this.along(options, (x, own) => inOrderAlong(x, "sort", own));
  }

  /** The positions that sort each lane, as int64. Ties keep their order. */
  argsort(options: AxisOption = {}): Self {
    return this.along(options, (x, own) => inOrderAlong(x, "argsort", own));
  }

  /** @internal */
  protected along<Options extends object>(
    options: Options,
    step: (x: Labelled, options: Options) => Labelled,
  ): Self {
    return this.subject.over(statedAxis(options)).map((x, own) => step(x, own.options(options)));
  }
}

/** The reach of `interp` and `regrid`. It leaves out a dimension whose new labels are null or undefined. */
const movedBy =
  (labels: NewLabels): Reach =>
  (x) =>
    namedIn(labels)(x)?.filter(
      (name) => typeof name !== "string" || (labels[name] ?? null) !== null,
    );

/** By dimension: a list of labels, another array's coordinate, or one label. */
type NewLabels = Readonly<Record<string, List<Label | null> | Label>>;
