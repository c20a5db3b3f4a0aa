import { checkBoolean, checkOptions, invalid } from "#kernels";
import type { AxisOption } from "../axes.js";
import { datasetOperand, type Labelled } from "../labelled.js";
import { type Operand, toLabelled } from "../operands.js";
import { byLabel, nearnessIn, type SelOptions, tolerancesIn } from "../shape/label-selection.js";
import { type PointsOptions, pointsByIndex, pointsByLabel } from "../shape/points.js";
import { type ReindexOptions, reindex } from "../shape/reindexing.js";
import { type PadOptions, pad, roll, sortBy, sortKey } from "../shape/reordering.js";
import { byIndex, type Label, type List, type Selection } from "../shape/selection.js";
import { broadcastLike } from "../shape/shaping.js";
import { takeAlong } from "../shape/take-along.js";
import { convertCalendar, datedAxis } from "../time/calendar-conversion.js";
import { Elementwise } from "./elementwise.js";
import { refuseExtraArguments, warnOfExtraArguments } from "./extra-arguments.js";
import { namedIn, type Reach, statedAxis } from "./subject.js";

/** A setting for each axis: a list with an entry for each, or `{ name: entry }`. */
type ByAxis<Entry> = readonly (Entry | null)[] | Readonly<Record<string, Entry>>;

/** The methods of arrays and datasets that pick positions, or put them in another order. */
export abstract class Selecting<Self> extends Elementwise<Self> {
  /**
   * Selects by index. Each axis takes one index, a range, a list or a mask. Lists on several axes select every
   * combination of their indices.
   */
  slice(selection: Selection): Self {
    return this.subject
      .over(namedIn(selection))
      .map((x, own) => byIndex(x, own.entries(selection)));
  }

  /** Selects by coordinate: a label, a range or a list. A range includes both ends, and "2013-06" is the whole month. */
  sel(selection: Selection<Label>, options: SelOptions = {}): Self {
    checkOptions(options, ["nearest", "tolerance"], "sel");
    const nearness = nearnessIn(this.#whole, selection, options);
    return this.subject
      .over(namedIn(selection))
      .map((x, own) => byLabel(x, own.entries(selection), nearness));
  }

  /**
   * Selects points by equally long lists of indices: point `i` takes entry `i` of each list. A new dimension
   * replaces the listed ones, in the place of the first.
   */
  slicePoints(selection: ByAxis<List>, options: PointsOptions = {}): Self {
    return this.subject
      .over(namedIn(selection))
      .map((x, own) => pointsByIndex(x, own.entries(selection), options));
  }

  /**
   * Selects points by equally long lists of labels: point `i` takes entry `i` of each list. A new dimension
   * replaces the listed ones, in the place of the first.
   */
  selPoints(selection: ByAxis<List<Label>>, options: PointsOptions & SelOptions = {}): Self {
    checkOptions(options, ["name", "labels", "nearest", "tolerance"], "selPoints");
    const nearness = nearnessIn(this.#whole, selection, options);
    return this.subject
      .over(namedIn(selection))
      .map((x, own) => pointsByLabel(x, own.entries(selection), options, nearness));
  }

  /** The values at lazy indices along an axis, such as an `argmax`. -1 gives NaN, so integers become float64. */
  takeAlong(indices: Self | Operand, options: AxisOption = {}): Self {
    return this.subject
      .over(statedAxis(options))
      .map((x, own) => takeAlong(x, own.operand(indices), own.options(options)), [indices]);
  }

  /** Sorts by a coordinate's labels. Further names break ties, or sort other dimensions. */
  sortBy(name: string | readonly string[], options: { descending?: boolean } = {}): Self {
    checkOptions(options, ["descending"], "sortBy");
    const descending = checkBoolean(options.descending ?? false, "descending");

    const keys = [name].flat().map((own) => sortKey(this.#whole, own));
    if (keys.length === 0) throw invalid("sortBy needs the name of a coordinate");
    return this.subject
      .over(() => keys.map(({ dims }) => dims[0]))
      .map((x) => sortBy(x, keys, descending));
  }

  /** Moves the values along axes, wrapping around from the end to the start. With `coords`, the labels move too. */
  roll(shifts: ByAxis<number>, options: { coords?: boolean } = {}): Self {
    return this.subject
      .over(namedIn(shifts))
      .map((x, own) => roll(x, own.entries(shifts), options));
  }

  /** Adds positions before and after along axes. Their labels are missing, or follow `mode` as the values do. */
  pad(
    widths: ByAxis<number | readonly [before: number, after: number]>,
    options: PadOptions = {},
  ): Self {
    return this.subject.over(namedIn(widths)).map((x, own) => pad(x, own.entries(widths), options));
  }

  /** Looks the values up at new labels, such as another array's `coords.time`. Absent labels give NaN by default. */
  reindex(labels: ByAxis<List<Label | null>>, options: ReindexOptions = {}): Self {
    checkOptions(options, ["method", "tolerance", "fillValue"], "reindex");
    const tolerances = tolerancesIn(this.#whole, labels, options.tolerance);
    return this.subject
      .over(namedIn(labels))
      .map((x, own) => reindex(x, own.entries(labels), options, tolerances));
  }

  /** Repeats the values along those dimensions of `other` that are not there yet. */
  broadcastLike(other: Self | Operand): Self {
    const like = datasetOperand(other)?.frame ?? toLabelled(other, "the array to broadcast like");
    return this.subject.over(() => undefined).map((x) => broadcastLike(x, like));
  }

  /** Converts the dates of a dimension to another calendar. Days that the new calendar lacks are dropped. */
  convertCalendar(calendar: string, options: AxisOption = {}): Self {
    const reach: Reach = (x) => [options?.axis ?? x.dims[datedAxis(x, {})]];
    return this.subject.over(reach).map((x) => convertCalendar(x, calendar, options));
  }

  /** The array, or a dataset's frame, which has all of its labels. */
  get #whole(): Labelled {
    return this.subject.values().state;
  }
}

refuseExtraArguments(Selecting.prototype, ["broadcastLike"]);
warnOfExtraArguments(Selecting.prototype, ["slice"]);
